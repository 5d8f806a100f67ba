"""The instruments of a run, by the names that the station gives them."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field

from gtauto.drivers.protocols import (
    AntennaController,
    Emitter,
    ErrorCounter,
    Identity,
    Instrument,
    PowerDetector,
    SignalGenerator,
)
from gtauto.inputs.station import Channel

Switchboard = Callable[[Channel], Future[None]]
"""Starts to connect a channel. The engine goes on steering until the future is done."""


def done() -> Future[None]:
    future: Future[None] = Future()
    future.set_result(None)
    return future


@dataclass(frozen=True)
class Rig:
    detectors: Mapping[str, PowerDetector]
    controllers: Mapping[str, AntennaController]
    switchboard: Switchboard
    noise_sources: Mapping[str, Emitter] = field(default_factory=dict)
    generator: SignalGenerator | None = None
    receiver: ErrorCounter | None = None

    @property
    def emitters(self) -> list[Emitter]:
        return [*([self.generator] if self.generator else []), *self.noise_sources.values()]

    @property
    def instruments(self) -> list[Instrument]:
        receivers = [self.receiver] if self.receiver else []
        return [*self.detectors.values(), *self.controllers.values(), *self.emitters, *receivers]

    @contextmanager
    def connected(self) -> Iterator[dict[str, Identity]]:
        try:
            yield {instrument.name: instrument.connect() for instrument in self.instruments}
        finally:
            for instrument in self.instruments:
                instrument.close()
