"""Asking the technician, without keeping the engine from steering or stopping the antenna."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from typing import TypeVar

from gtauto.errors import GtautoError

T = TypeVar("T")


def at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def ask(question: str) -> str:
    """One line from the terminal.

    It reads the descriptor, since a thread left waiting in `sys.stdin` would crash the exit.
    """
    print(f"\a>>> {question} ", end="", file=sys.stderr, flush=True)
    answer = os.read(sys.stdin.fileno(), 4096)
    if not answer:
        raise GtautoError("the terminal was closed before anybody answered")
    return answer.decode(errors="replace").strip()


def in_background(work: Callable[[], T]) -> Future[T]:
    """Run `work` in a thread that does not keep the program alive."""
    future: Future[T] = Future()

    def run() -> None:
        with contextlib.suppress(InvalidStateError):  # cancelled meanwhile
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
