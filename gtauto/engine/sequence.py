"""Carries out a procedure's steps in order, and groups them into sets."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from gtauto.engine.stage import Stage
from gtauto.engine.steps.pointing import point, track
from gtauto.engine.steps.read import read
from gtauto.inputs.procedure import Procedure
from gtauto.inputs.steps import Point, Read, Repeat, Step, Track, Wait, walk
from gtauto.records.entries import SetDone


@dataclass(frozen=True)
class StepSet:
    """Steps whose readings belong together. `every_s` is its least distance from the set before."""

    steps: tuple[Step, ...]
    every_s: float = 0.0


def sets_of(procedure: Procedure) -> Iterator[StepSet]:
    """Each pass of a top-level repeat that both moves and reads is a set; so is a run of others."""
    for repeated, steps in groupby(procedure.steps, key=_makes_sets):
        if not repeated:
            yield StepSet(tuple(steps))
            continue
        for step in steps:
            assert isinstance(step, Repeat)
            yield from (StepSet(step.steps, step.every_s if n else 0) for n in range(step.repeat))


def _makes_sets(step: Step) -> bool:
    return (
        isinstance(step, Repeat) and _holds(step.steps, Read) and _holds(step.steps, Track, Point)
    )


def _holds(steps: Iterable[Step], *kinds: type) -> bool:
    return any(isinstance(step, kinds) for _, step in walk(steps))


def perform_procedure(stage: Stage) -> None:
    for terminal in stage.terminals:  # a setting that is refused shows before anything moves
        for channel in reversed(stage.station.channels):
            terminal.meter.tune(channel)
    began_s = stage.clock.monotonic()
    for step_set in sets_of(stage.procedure):
        stage.hold(began_s + step_set.every_s - stage.clock.monotonic())
        began_s = stage.clock.monotonic()
        _perform(step_set.steps, stage)
        if _holds(step_set.steps, Read):
            stage.log.write(SetDone(time=stage.clock.now(), set=stage.set_number))
            stage.set_number += 1


def _perform(steps: Iterable[Step], stage: Stage) -> None:
    for step in steps:
        stage.abort.check()
        _ACTIONS[type(step)](step, stage)


def _repeat(step: Repeat, stage: Stage) -> None:
    for number in range(1, step.repeat + 1):
        next_s = stage.clock.monotonic() + step.every_s
        _perform(step.steps, stage)
        if number < step.repeat:
            stage.hold(next_s - stage.clock.monotonic())


def _wait(step: Wait, stage: Stage) -> None:
    stage.hold(step.wait_s)


_ACTIONS: dict[type, Callable[[Any, Stage], None]] = {
    Repeat: _repeat,
    Track: track,
    Point: point,
    Read: read,
    Wait: _wait,
}
