"""What a real station does by a command or by hand: switching channels, and prompts."""

import subprocess
import sys
from concurrent.futures import Future
from functools import partial
from typing import Any

from gtauto.drivers.console import ask, at_terminal, in_background
from gtauto.errors import GtautoError
from gtauto.inputs.procedure import Procedure
from gtauto.inputs.station import Channel, Station
from gtauto.inputs.steps import Prompt, walk


def check_attended(station: Station, procedure: Procedure) -> None:
    """Refuse, with no terminal, whatever would wait for a person."""
    if at_terminal():
        return
    problem = "needs somebody at a terminal, and there is none"
    for index, channel in enumerate(station.channels):
        if channel.switch and channel.switch.prompt:
            path = "channels", index, "switch", "prompt"
            raise station.document.error(f"{problem}; give a command instead", *path)
    for step_path, step in walk(procedure.steps):
        if isinstance(step, Prompt):
            raise procedure.document.error(problem, *step_path)


def prompt(text: str) -> Future[Any]:
    return ask(f"{text} Press Enter when that is done.")


def switch(station: Station, channel: Channel) -> Future[Any]:
    how = channel.switch
    assert how is not None
    if how.command is None:
        return prompt(how.prompt or "")
    return in_background(partial(run_command, how.command, how.timeout_s, station))


def run_command(command: tuple[str, ...], timeout_s: float, station: Station) -> None:
    """Run a program in the station file's folder. Its output never reaches standard output."""
    try:
        outcome = subprocess.run(
            command,
            cwd=station.document.file.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=timeout_s,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise GtautoError(f"{command[0]} did not finish in {timeout_s:g} s") from None
    except (OSError, ValueError) as error:
        raise GtautoError(f"{command[0]} could not be started: {error}") from None
    if outcome.returncode:
        said = " ".join(outcome.stdout.decode(sys.getdefaultencoding(), "replace").split())[-300:]
        raise GtautoError(
            f"{command[0]} ended with status {outcome.returncode}: {said}".rstrip(": ")
        )
