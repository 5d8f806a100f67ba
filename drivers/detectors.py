"""The built-in power detectors, by driver name."""

from gtauto.clock import Clock
from gtauto.drivers.analyser import Analyser
from gtauto.drivers.entry import visa_link_for
from gtauto.drivers.keysight import X_SERIES
from gtauto.drivers.protocols import PowerDetector
from gtauto.inputs.instruments import InstrumentEntry

DIALECTS = (X_SERIES,)
DRIVERS = ("auto", *(dialect.driver for dialect in DIALECTS))


def build(name: str, entry: InstrumentEntry, clock: Clock) -> PowerDetector:
    named = [dialect for dialect in DIALECTS if dialect.driver == entry.driver]
    return Analyser(visa_link_for(name, entry), clock, named or DIALECTS, forced=bool(named))
