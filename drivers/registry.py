"""From a station's `instruments` entry to its driver. Nothing here touches an instrument.

An `InputError` from here gives the problem alone: the caller knows the file and the line.
"""

from gtauto.clock import Clock
from gtauto.drivers.keysight import X_SERIES
from gtauto.drivers.protocols import AntennaController, PowerDetector
from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry

DIALECTS = (X_SERIES,)
DETECTOR_DRIVERS = ("auto", *(dialect.driver for dialect in DIALECTS))
CONTROLLER_DRIVERS = ("rotctld",)


def open_detector(name: str, entry: InstrumentEntry, clock: Clock) -> PowerDetector:
    _require(entry.driver, DETECTOR_DRIVERS, "an analyser")
    from gtauto.drivers.analyser import Analyser
    from gtauto.drivers.visa import visa_link

    link = visa_link(name, entry.resource, entry.timeout_s)
    if entry.address is not None:
        raise InputError("this driver takes a resource and no address; remove the address")
    named = [dialect for dialect in DIALECTS if dialect.driver == entry.driver]
    return Analyser(link, clock, named or DIALECTS, forced=bool(named))


def open_controller(name: str, entry: InstrumentEntry, clock: Clock) -> AntennaController:
    _require(entry.driver, CONTROLLER_DRIVERS, "an antenna controller")
    from gtauto.drivers.rotctld import Rotctld

    controller = Rotctld(name, entry.address, entry.timeout_s)
    if entry.resource is not None:
        raise InputError("this driver takes an address and no resource; remove the resource")
    return controller


def _require(driver: str, known: tuple[str, ...], kind: str) -> None:
    if driver not in known:
        raise InputError(f'"{driver}" is not a driver for {kind}; use {" or ".join(known)}')
