"""Connects a channel at a real station, by its command or by asking the technician."""

import subprocess
import sys
from concurrent.futures import Future

from gtauto.drivers.console import ask, at_terminal, in_background
from gtauto.errors import GtautoError
from gtauto.inputs.station import Channel, Station


def check_switches(station: Station) -> None:
    for index, channel in enumerate(station.channels):
        if channel.switch and channel.switch.prompt and not at_terminal():
            raise station.document.error(
                "needs somebody at a terminal, and there is none; give a command instead",
                *("channels", index, "switch", "prompt"),
            )


def switch(station: Station, channel: Channel) -> Future[None]:
    how = channel.switch
    assert how is not None

    def work() -> None:
        if how.command:
            run_command(how.command, how.timeout_s, station)
        else:
            ask(f"{how.prompt} Press Enter when that is done.")

    return in_background(work)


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
