"""The instruments of a run, by the names that the station gives them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from gtauto.drivers.protocols import AntennaController, Identity, Instrument, PowerDetector


@dataclass(frozen=True)
class Rig:
    detectors: Mapping[str, PowerDetector]
    controllers: Mapping[str, AntennaController]

    @property
    def instruments(self) -> list[Instrument]:
        return [*self.detectors.values(), *self.controllers.values()]

    @contextmanager
    def connected(self) -> Iterator[dict[str, Identity]]:
        try:
            yield {instrument.name: instrument.connect() for instrument in self.instruments}
        finally:
            for instrument in self.instruments:
                instrument.close()
