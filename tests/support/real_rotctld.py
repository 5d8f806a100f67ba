"""Hamlib's own rotctld, on loopback, with its dummy rotator or a serial back end."""

import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager

import pytest


@contextmanager
def real_rotctld(*extra_args: str, model: int = 1) -> Iterator[str]:
    """Yield the daemon's "127.0.0.1:port", or skip the test if Hamlib is not installed."""
    program = shutil.which("rotctld")
    if program is None:
        pytest.skip("rotctld is not installed (Debian: libhamlib-utils)")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    listen = ["-T", "127.0.0.1", "-t", str(port)]
    daemon = subprocess.Popen([program, "-m", str(model), *listen, *extra_args])
    try:
        _await_listening(daemon, port)
        yield f"127.0.0.1:{port}"
    finally:
        daemon.kill()
        daemon.wait()


def _await_listening(daemon: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + 20
    while daemon.poll() is None and time.monotonic() < deadline:
        try:
            with socket.create_connection(("127.0.0.1", port), timeout=5) as client:
                client.sendall(b"q\n")
                while client.recv(64):  # until the daemon has finished with this connection
                    pass
            return
        except OSError:
            time.sleep(0.02)
    pytest.fail(f"rotctld did not start on port {port}")
