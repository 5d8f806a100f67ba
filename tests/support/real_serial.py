"""A stub GS-232A controller on a pseudo-terminal, for Hamlib's real back end to talk to."""

import os
import re
import select
import threading
from contextlib import contextmanager

import pytest

from real_rotctld import real_rotctld


class Gs232:
    """Arrives at once. A mute one hears everything, and neither moves nor answers."""

    def __init__(self, mute):
        self.mute = mute
        self.at = (0, 0)
        self.heard = []

    def respond(self, line):
        self.heard.append(line)
        if self.mute:
            return ""
        if move := re.fullmatch(r"W(\d{3}) (\d{3})", line):
            self.at = (int(move[1]), int(move[2]))
        return "+{:04d}+{:04d}\r\n".format(*self.at) if line == "C2" else ""


@contextmanager
def rotctld_on_a_pty(*extra_args, mute=False):
    """Yield the daemon's address and the stub."""
    tty = pytest.importorskip("tty", reason="this system has no pseudo-terminals")
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    stub, done = Gs232(mute), threading.Event()

    def serve():
        pending = ""
        while not done.is_set():
            if select.select([ours], [], [], 0.02)[0]:
                *lines, pending = (pending + os.read(ours, 256).decode()).split("\r")
                for line in filter(None, lines):
                    os.write(ours, stub.respond(line).encode())

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        with real_rotctld("-r", os.ttyname(theirs), *extra_args, model=601) as address:
            yield address, stub
    finally:
        done.set()
        thread.join()
        os.close(ours)
        os.close(theirs)
