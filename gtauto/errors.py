"""The errors that gtauto raises on purpose. Each message says where, what and what to do."""

from typing import Literal


class GtautoError(Exception):
    """The job could not be finished."""

    exit_status = 1
    undone: tuple[str, ...] = ()
    """What a run's teardown could not do. If there is any, somebody must look at the station."""


class InputError(GtautoError):
    """A file, option or request cannot be used as it stands. Nothing has moved."""

    exit_status = 2

    def __str__(self) -> str:
        """What it quotes from a file may be half a character, which could not be stored or sent."""
        return super().__str__().encode(errors="backslashreplace").decode()


class InstrumentError(GtautoError):
    """An instrument failed, refused a command or gave a reply that cannot be trusted."""

    def __init__(self, instrument: str, problem: str) -> None:
        super().__init__(instrument, problem)
        self.instrument = instrument
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.instrument}: {self.problem}"


class LinkError(InstrumentError):
    """An exchange timed out, broke off or was garbled. The link is closed; a retry may work."""


class LevelError(InstrumentError):
    """A sweep overloaded the input, or left the screen. Other levels may cure it."""

    def __init__(
        self, instrument: str, problem: str, side: Literal["input", "top", "bottom"]
    ) -> None:
        super().__init__(instrument, problem)
        self.side = side


class ControlLostError(InstrumentError):
    """The antenna is in somebody else's hands, or is stowing. It gets no further command."""


class UnreachableError(InstrumentError):
    """An instrument did not answer at the start: its address is wrong, or it is switched off."""

    exit_status = 2


class UnsafeMoveError(GtautoError):
    """A move would leave the limits, dip under the horizon mask or come near the Sun."""


class WeatherError(GtautoError):
    """The wind or rain is over the station's limit, or is not known."""


class OutOfTimeError(GtautoError):
    """The antenna had to be handed back. The sets that remain can be resumed."""


class PartlyDeliveredError(GtautoError):
    """Some recipients have a notification. Sending it again would only repeat it to them."""


class BusyError(GtautoError):
    """Another run holds the antenna, or this run's folder."""


class InterruptedRunError(GtautoError):
    """Ctrl-C or a termination signal ended the run."""
