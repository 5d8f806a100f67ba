"""Checks on a station's `instruments` entry that several drivers share."""

from gtauto.drivers.link import Link
from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry

_COMMAND_KEYS = ("on", "off", "state", "query", "reset", "no_lock")


def visa_link_for(name: str, entry: InstrumentEntry, *commands: str) -> Link:
    from gtauto.drivers.visa import visa_link

    link = visa_link(name, entry.resource, entry.timeout_s)
    if entry.address is not None:
        raise InputError("this driver takes a resource and no address; remove the address")
    refuse_commands(entry, *commands)
    return link


def refuse_commands(entry: InstrumentEntry, *allowed: str) -> None:
    for key in _COMMAND_KEYS:
        if key not in allowed and getattr(entry, key) is not None:
            raise InputError(f'"{key}" means nothing to this instrument; remove it')
