"""The shape of an analyser family's command table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Value = float | str


@dataclass(frozen=True)
class Setting:
    """One setting: written as `header value`, and read as `header?`."""

    key: str
    """Its name in the journal. A field of `DetectorSettings` with that name gives its value."""
    header: str
    value: Value | None = None
    """The value that every measurement needs, as it reads back."""
    auto: str | None = None
    """The header of the coupling that lets the instrument choose the value."""
    write: str = "{header} {value}"
    words: bool = False
    """True if its values are mnemonics, False if numbers."""
    slow: bool = False
    """Changing it may keep the instrument busy for long, so it is put back last."""


@dataclass(frozen=True)
class Detector:
    """The values of the settings that make up one kind of detector, and the scale that results."""

    values: Mapping[str, Value]
    averaging: Literal["log", "power"]
    narrow_vbw_note: str = ""


@dataclass(frozen=True)
class Dialect:
    driver: str
    identity: str
    """A regular expression that the family's replies to `*IDN?` begin with."""
    modes: tuple[Setting, ...]
    """Settings that decide which others exist: selected first, and put back last."""
    settings: tuple[Setting, ...]
    """In the order in which to apply them."""
    detectors: Mapping[str, Detector]
    start: str
    trace: str
    condition: str
    """The query of the register that tells whether a trace can be trusted."""
    overload: int
    """The mask in that register that tells of an overloaded input."""
    faults: Mapping[int, str]
    """The meaning of each other mask in that register."""
    complete: str = "*OPC?"
    error: str = ":SYST:ERR?"
