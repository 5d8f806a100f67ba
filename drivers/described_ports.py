"""A TCP socket and a serial port, as plain carriers of bytes."""

import socket
from typing import Protocol

from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry

_SLICE_S = 0.02


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """Some bytes, or none after at most about that time."""

    def close(self) -> None: ...


class TcpPort:
    def __init__(self, peer: tuple[str, int], timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._socket = socket.create_connection(peer, timeout_s)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._socket.settimeout(self._timeout_s)
        self._socket.sendall(data)

    def read(self, timeout_s: float) -> bytes:
        self._socket.settimeout(timeout_s)
        try:
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionError("the connection was closed")
        return data

    def close(self) -> None:
        self._socket.close()


def require_pyserial() -> None:
    try:
        import serial  # noqa: F401
    except ImportError:
        raise InputError('a serial port needs pyserial; pip install "gtauto[serial]"') from None


class SerialPort:
    def __init__(self, device: str, entry: InstrumentEntry) -> None:
        import serial

        self._serial = serial.Serial(
            device,
            entry.baud or 9600,
            bytesize=entry.data_bits or 8,
            parity=(entry.parity or "none")[0].upper(),
            stopbits=entry.stop_bits or 1,
            xonxoff=entry.flow_control == "xon-xoff",
            rtscts=entry.flow_control == "rts-cts",
            timeout=_SLICE_S,  # fixed, as each change would set up the port anew
            write_timeout=entry.timeout_s,
            exclusive=True,
        )

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def read(self, timeout_s: float) -> bytes:
        return bytes(self._serial.read(self._serial.in_waiting or int(timeout_s > 0)))

    def close(self) -> None:
        self._serial.close()
