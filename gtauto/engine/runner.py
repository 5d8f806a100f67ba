"""Runs a rehearsed procedure, and tears down however it ends."""

from typing import Literal

from gtauto.engine.sequence import perform_procedure
from gtauto.engine.stage import Stage
from gtauto.engine.teardown import tear_down
from gtauto.errors import InterruptedRunError
from gtauto.records.entries import End


def execute(stage: Stage) -> list[str]:
    """Perform the steps. Gives what the teardown could not do; an error carries that as notes."""
    began_s = stage.clock.monotonic()

    def finish(outcome: Literal["done", "failed", "interrupted"], reason: str = "") -> list[str]:
        duration_s = round(stage.clock.monotonic() - began_s, 3)
        failures = tear_down(stage)
        stage.log.write(
            End(time=stage.clock.now(), outcome=outcome, reason=reason, duration_s=duration_s)
        )
        return failures

    try:
        perform_procedure(stage)
    except BaseException as error:
        interrupted = isinstance(error, InterruptedRunError | KeyboardInterrupt)
        for failure in finish(
            "interrupted" if interrupted else "failed", str(error) or repr(error)
        ):
            error.add_note(failure)
        raise
    return finish("done")
