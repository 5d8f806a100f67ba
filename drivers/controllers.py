"""The built-in antenna controllers, by driver name."""

from gtauto.clock import Clock
from gtauto.drivers.entry import refuse_commands
from gtauto.drivers.protocols import AntennaController
from gtauto.drivers.rotctld import Rotctld
from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry

DRIVERS = ("rotctld",)


def build(name: str, entry: InstrumentEntry, clock: Clock) -> AntennaController:
    controller = Rotctld(name, entry.address, entry.timeout_s)
    if entry.resource is not None:
        raise InputError("this driver takes an address and no resource; remove the resource")
    refuse_commands(entry)
    return controller
