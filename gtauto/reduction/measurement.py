"""What every reduction starts from, whether a live run, an old run or a typed table gave it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from gtauto.inputs.station import Station
from gtauto.records.entries import Entry

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Overrides:
    """Figures that the user gave in place of computed ones."""

    flux_jy: float | None = None
    k1: float | None = None
    k2: float | None = None


@dataclass(frozen=True)
class Measurement:
    """Recorded entries, and what they were recorded for.

    `name` is what messages call the record. A table has only readings; a run's entries begin with
    `Start`, and lack `End` while it is running or if it was killed.
    """

    name: str
    station: Station
    method: str
    source: str | None
    entries: Sequence[Entry]
    procedure: str | None = None
    checksum: str | None = None
    overrides: Overrides = field(default_factory=Overrides)

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [entry for entry in self.entries if isinstance(entry, kind)]
