"""Tries again after a passing fault, a bounded number of times, and says so in the journal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gtauto.clock import Clock
from gtauto.engine.logbook import Logbook
from gtauto.errors import InstrumentError, LinkError

T = TypeVar("T")

_PAUSES_S = (0.1, 0.5, 2.0)


def link_fault(error: InstrumentError) -> bool:
    return isinstance(error, LinkError)


def bad_sweep(error: InstrumentError) -> bool:
    """An overload, a placeholder or a changed setting. A link fault has had its tries already."""
    return not isinstance(error, LinkError)


@dataclass(frozen=True)
class Retry:
    """For one instrument. Another's fault, met while this one was busy, is not retried here."""

    instrument: str
    clock: Clock
    log: Logbook

    def __call__(
        self,
        action: Callable[[], T],
        passing: Callable[[InstrumentError], bool] = link_fault,
        recover: Callable[[], object] | None = None,
    ) -> T:
        pauses_s, failed = list(_PAUSES_S), False
        while True:
            try:
                if failed and recover:
                    recover()
                return action()
            except InstrumentError as error:
                if error.instrument != self.instrument or not passing(error):
                    raise
                if not pauses_s:
                    error.problem += f" (tried {len(_PAUSES_S) + 1} times)"
                    raise
                self.log.note(f"{error}; trying again")
            failed = True
            self.clock.sleep(pauses_s.pop(0))
