"""A line-by-line connection through pyvisa-py."""

import contextlib
import socket
from typing import Any

from gtauto.drivers.link import LONGEST_REPLY, Link, within
from gtauto.errors import InputError

_EXAMPLE = '"TCPIP::127.0.0.1::5025::SOCKET"'


def visa_link(name: str, resource: str | None, timeout_s: float) -> Link:
    """A link to a VISA resource, not yet opened."""
    if resource is None:
        raise InputError(f"this driver needs a VISA resource; write, say, resource: {_EXAMPLE}")
    from pyvisa.rname import parse_resource_name

    try:
        port = int(getattr(parse_resource_name(resource), "port", 1))
    except (ValueError, IndexError):
        port = 0
    if not 0 < port < 65536:
        raise InputError(f'"{resource}" is not a VISA resource; write it like {_EXAMPLE}')
    return Link(name, resource, lambda: _VisaConnection(resource, timeout_s), timeout_s)


class _VisaConnection:
    """pyvisa-py's timeout is no deadline (a trickling reply outlasts it), so `within` adds one."""

    def __init__(self, resource: str, timeout_s: float) -> None:
        import pyvisa

        manager: Any = pyvisa.ResourceManager("@py")
        self._resource: Any = manager.open_resource(resource, open_timeout=round(timeout_s * 1000))
        self._resource.read_termination = self._resource.write_termination = "\n"
        # A VXI-11 reply whose length is a multiple of the chunk size times out in pyvisa-py 0.8.1.
        self._resource.chunk_size = LONGEST_REPLY
        # Its attribute for TCP_NODELAY cannot be set, so go to the socket where there is one.
        with contextlib.suppress(AttributeError, KeyError, OSError):
            session = self._resource.visalib.sessions[self._resource.session]
            session.interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def exchange(self, command: str, timeout_s: float) -> str:
        def query() -> str:
            self._resource.timeout = timeout_s * 1000
            self._resource.write(command)
            return str(self._resource.read_raw().decode("latin-1").strip())

        return within(timeout_s, query)

    def send(self, command: str, timeout_s: float) -> None:
        within(timeout_s, lambda: self._resource.write(command))

    def close(self) -> None:
        within(1.0, self._resource.close)
