"""Builds a station's drivers, and says who answered."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from gtauto.clock import Clock
from gtauto.drivers.protocols import Identity
from gtauto.drivers.registry import open_controller, open_detector
from gtauto.engine.rig import Rig
from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry
from gtauto.inputs.station import Station
from gtauto.records.entries import InstrumentSeen

Driver = TypeVar("Driver")
Entries = Mapping[str, InstrumentEntry]

_STAND_IN = re.compile("simulat|dummy", re.IGNORECASE)


def build_driver(
    station: Station,
    entries: Entries,
    name: str,
    opener: Callable[[str, InstrumentEntry, Clock], Driver],
    clock: Clock,
) -> Driver:
    if name not in entries:
        raise station.document.error("is missing; add it, or use --simulate", "instruments", name)
    try:
        return opener(name, entries[name], clock)
    except InputError as error:
        raise station.document.error(str(error), "instruments", name) from None


def build_rig(station: Station, entries: Entries, clock: Clock) -> Rig:
    """The drivers for `entries`, which are the station's own or a simulated bench's."""
    return Rig(
        {"analyser": build_driver(station, entries, "analyser", open_detector, clock)},
        {"acu": build_driver(station, entries, "acu", open_controller, clock)},
    )


def roll_call(
    identities: Mapping[str, Identity], entries: Entries, time_s: float
) -> list[InstrumentSeen]:
    return [
        InstrumentSeen(
            time=time_s,
            name=name,
            calibrated=str(entries[name].calibrated or "") or None,
            **vars(identity),
        )
        for name, identity in identities.items()
    ]


def any_simulated(instruments: Iterable[InstrumentSeen]) -> bool:
    """A run is marked as simulated even if the simulator was reached as a real instrument is."""
    return any(_STAND_IN.search(instrument.description) for instrument in instruments)
