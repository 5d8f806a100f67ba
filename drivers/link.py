"""What every link to an instrument shares: a hard deadline, and no reuse after a failure."""

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Protocol, TypeVar, cast

from gtauto.errors import GtautoError, LinkError

T = TypeVar("T")
LONGEST_REPLY = 1 << 22


class Connection(Protocol):
    def exchange(self, command: str, timeout_s: float) -> str:
        """Send a command and return its whole reply within the time given, or raise."""

    def close(self) -> None: ...


class Sender(Connection, Protocol):
    def send(self, command: str, timeout_s: float) -> None:
        """Write a command that has no reply within the time given, or raise."""


class Link:
    """Opens a connection on use, and keeps it only after an exchange that went well.

    An exchange takes the connection away and hands it back at its end. So whatever cuts it short,
    Ctrl-C included, no late reply is ever read; and a second thread opens a connection of its own
    rather than wait for the first.
    """

    def __init__(
        self, name: str, address: str, connect: Callable[[], Connection], timeout_s: float
    ) -> None:
        self.name = name
        self.address = address
        self._connect = connect
        self._timeout_s = timeout_s
        self._idle: list[Connection] = []  # append and pop are atomic

    def ask(self, command: str, parse: Callable[[str], T], extra_s: float = 0.0) -> T:
        """Exchange a command for its parsed reply. `parse` raises ValueError for a garbled one."""

        def exchange(connection: Connection) -> T:
            reply = connection.exchange(command, self._timeout_s + extra_s)
            try:
                return parse(reply)
            except ValueError as error:
                raise ValueError(f"unexpected reply {reply[:80]!a} ({error})") from error

        return self._use(command, exchange)

    def send(self, command: str) -> None:
        """Write a command that has no reply. The connection must be a `Sender`."""
        self._use(command, lambda to: cast(Sender, to).send(command, self._timeout_s))

    def _use(self, command: str, job: Callable[[Connection], T]) -> T:
        connection = None
        try:
            connection = self._take()
            answer = job(connection)
        except BaseException as error:
            if connection is not None:
                _close(connection)
            # pyvisa-py raises OSError, RuntimeError, its own errors and a bare Exception.
            if isinstance(error, GtautoError) or not isinstance(error, Exception):
                raise
            reason = " ".join(str(error).split()) or type(error).__name__
            problem = f'"{command}" failed at {self.address}: {reason}'
            raise LinkError(self.name, problem) from error
        self.close()  # some instruments allow few connections: keep only the latest
        self._idle.append(connection)
        return answer

    def close(self) -> None:
        with contextlib.suppress(IndexError):
            while True:
                _close(self._idle.pop())

    def _take(self) -> Connection:
        try:
            return self._idle.pop()
        except IndexError:
            return within(self._timeout_s, self._connect, discard=_close)


def within(timeout_s: float, job: Callable[[], T], discard: Callable[[T], None] | None = None) -> T:
    """Run a job that may block for ever. A result that comes too late goes to `discard`."""
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)

    deadline = time.monotonic() + timeout_s
    threading.Thread(target=work, daemon=True).start()
    try:
        while not future.done():
            left_s = deadline - time.monotonic()
            if left_s <= 0:
                raise TimeoutError(f"no complete answer within {timeout_s:g} s")
            wait([future], min(left_s, 0.1))  # in slices, or Windows would not notice Ctrl-C
    except BaseException:
        if discard:
            future.add_done_callback(lambda late: late.exception() or discard(late.result()))
        raise
    return future.result()


def _close(connection: Connection) -> None:
    with contextlib.suppress(Exception):
        connection.close()
