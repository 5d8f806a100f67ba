"""The server of the alpaca-simulators package, on loopback."""

import importlib.util
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def real_alpaca():
    """Yield the server's "127.0.0.1:port", or skip the test if the package is not installed."""
    if importlib.util.find_spec("alpaca_simulators") is None:
        pytest.skip("the alpaca-simulators package is not installed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "alpaca_simulators.run_simulator"]
    command += ["--host", "127.0.0.1", "--port", str(port)]
    command += ["--config", str(Path("alpaca.yaml").resolve())]  # or it writes into its package
    log = Path("alpaca.log")
    with log.open("wb") as output:
        server = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        _await_listening(server, port, log)
        yield f"127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def _await_listening(server, port, log):
    deadline = time.monotonic() + 90
    while server.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), timeout=5).close()
            return
        except OSError:
            time.sleep(0.05)
    pytest.fail(f"alpaca-simulators did not start on port {port}:\n{log.read_text()}")
