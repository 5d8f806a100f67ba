"""From a station's `instruments` entry to its driver. Nothing here touches an instrument.

An `InputError` from here gives the problem alone: the caller knows the file and the line.
"""

from gtauto.clock import Clock
from gtauto.drivers import custom
from gtauto.drivers.generator import FAMILIES, Generator
from gtauto.drivers.keysight import X_SERIES
from gtauto.drivers.link import Link
from gtauto.drivers.protocols import (
    AntennaController,
    Emitter,
    ErrorCounter,
    PowerDetector,
    SignalGenerator,
)
from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry

DIALECTS = (X_SERIES,)
DETECTOR_DRIVERS = ("auto", *(dialect.driver for dialect in DIALECTS))
CONTROLLER_DRIVERS = ("rotctld",)
GENERATOR_DRIVERS = ("auto", *(family.driver for family in FAMILIES))
_COMMAND_KEYS = ("on", "off", "state", "query", "reset", "no_lock")


def open_detector(name: str, entry: InstrumentEntry, clock: Clock) -> PowerDetector:
    _require(entry.driver, DETECTOR_DRIVERS, "an analyser")
    from gtauto.drivers.analyser import Analyser

    link = _visa(name, entry)
    named = [dialect for dialect in DIALECTS if dialect.driver == entry.driver]
    return Analyser(link, clock, named or DIALECTS, forced=bool(named))


def open_controller(name: str, entry: InstrumentEntry, clock: Clock) -> AntennaController:
    _require(entry.driver, CONTROLLER_DRIVERS, "an antenna controller")
    from gtauto.drivers.rotctld import Rotctld

    controller = Rotctld(name, entry.address, entry.timeout_s)
    if entry.resource is not None:
        raise InputError("this driver takes an address and no resource; remove the resource")
    _refuse_commands(entry)
    return controller


def open_generator(name: str, entry: InstrumentEntry, clock: Clock) -> SignalGenerator:
    _require(entry.driver, GENERATOR_DRIVERS, "a signal generator")
    return Generator(_visa(name, entry), entry.driver)


def open_noise_source(name: str, entry: InstrumentEntry, clock: Clock) -> Emitter:
    _require(entry.driver, (custom.DRIVER,), "a noise source")
    link = _visa(name, entry, "on", "off", "state")
    if entry.on is None or entry.off is None:
        raise InputError('a noise source needs its commands; add "on" and "off" from its manual')
    if entry.on.casefold() == entry.off.casefold():
        raise InputError('"on" and "off" are the same command; give each its own')
    return custom.NoiseSource(link, entry.on, entry.off, entry.state)


def open_error_counter(name: str, entry: InstrumentEntry, clock: Clock) -> ErrorCounter:
    _require(entry.driver, (custom.DRIVER,), "an error counter")
    link = _visa(name, entry, "query", "reset", "no_lock")
    if entry.query is None:
        raise InputError('an error counter needs the query for its bit error rate; add "query"')
    return custom.Counter(link, entry.query, entry.reset, entry.no_lock)


def _visa(name: str, entry: InstrumentEntry, *commands: str) -> Link:
    from gtauto.drivers.visa import visa_link

    link = visa_link(name, entry.resource, entry.timeout_s)
    if entry.address is not None:
        raise InputError("this driver takes a resource and no address; remove the address")
    _refuse_commands(entry, *commands)
    return link


def _refuse_commands(entry: InstrumentEntry, *allowed: str) -> None:
    for key in _COMMAND_KEYS:
        if key not in allowed and getattr(entry, key) is not None:
            raise InputError(f'"{key}" means nothing to this instrument; remove it')


def _require(driver: str, known: tuple[str, ...], kind: str) -> None:
    if driver not in known:
        raise InputError(f'"{driver}" is not a driver for {kind}; use {" or ".join(known)}')
