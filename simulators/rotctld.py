"""Hamlib's rotctld protocol, as version 4.5.4 speaks it, over a simulated mount."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Protocol

from gtauto.clock import Clock
from gtauto.simulators.server import HangUp

INFO = "gtauto simulated rotator"
_INVALID, _NOT_AVAILABLE = -1, -11
_NAMES = {
    "p": "get_pos",
    "P": "set_pos",
    "S": "stop",
    "K": "park",
    "s": "get_status",
    "_": "get_info",
}
_LONG_NAMES = {f"\\{name}": name for name in (*_NAMES.values(), "dump_state")}

_Reply = list[tuple[str, str]] | int
"""Each line in its plain and its extended form, or else a status code alone."""


class Mount(Protocol):
    @property
    def azimuth_limits_deg(self) -> tuple[float, float]: ...

    @property
    def elevation_limits_deg(self) -> tuple[float, float]: ...

    def position(self, time_s: float, /) -> tuple[float, float]:
        """The encoders' azimuth and elevation, in degrees."""

    def go_to(self, azimuth_deg: float, elevation_deg: float, /) -> None: ...

    def stop(self) -> None: ...


class SimulatedRotctld:
    """Like Hamlib's serial back ends, it has neither park nor status. One command a line.

    Half of `latency_s` passes before a command acts, and half after. A position is `delay_s` old,
    and a whole number of `step_deg`.
    """

    def __init__(
        self,
        mount: Mount,
        clock: Clock,
        latency_s: float = 0.0,
        delay_s: float = 0.0,
        step_deg: float = 0.0,
    ) -> None:
        self._latency_s = latency_s
        self._delay_s = delay_s
        self._step_deg = step_deg
        self._mount = mount
        self._clock = clock
        self._client = threading.local()  # the server gives each client a thread
        self._handlers: dict[str, Callable[..., _Reply]] = {
            "get_pos": self._get_pos,
            "set_pos": self._set_pos,
            "stop": self._stop,
            "get_info": lambda: [(INFO, f"Info: {INFO}")],
            "dump_state": self._dump_state,
        }

    def respond(self, line: str) -> str:
        words = [*getattr(self._client, "unfinished", ()), *line.split()]
        self._client.unfinished = ()
        if not words:
            return ""
        separator = {"+": "\n", ";": ";", "|": "|", ",": ","}.get(words[0][0], "")
        command = words[0][1:] if separator else words[0]
        if command in ("q", "Q"):
            raise HangUp
        name = _NAMES.get(command) or _LONG_NAMES.get(command)
        if name is None:
            return ""
        arguments = words[1:3] if name == "set_pos" else []
        if name == "set_pos" and len(arguments) < 2:
            self._client.unfinished = words  # the next line is taken for the missing angle
            return ""
        self._travel()
        reply = self._handlers.get(name, lambda: _NOT_AVAILABLE)(*arguments)
        self._travel()
        return _format(name, arguments, reply, separator)

    def _travel(self) -> None:
        if self._latency_s:
            self._clock.sleep(self._latency_s / 2)

    def _encoded(self, angle_deg: float) -> float:
        return (
            angle_deg - math.remainder(angle_deg, self._step_deg) if self._step_deg else angle_deg
        )

    def _get_pos(self) -> _Reply:
        angles_deg = self._mount.position(self._clock.now() - self._delay_s)
        azimuth, elevation = (f"{self._encoded(deg):.2f}" for deg in angles_deg)
        return [(azimuth, f"Azimuth: {azimuth}"), (elevation, f"Elevation: {elevation}")]

    def _set_pos(self, *angles: str) -> _Reply:
        try:
            azimuth_deg, elevation_deg = (float(angle.replace(",", ".")) for angle in angles)
        except ValueError:
            return _INVALID
        for angle_deg, (low, high) in (
            (azimuth_deg, self._mount.azimuth_limits_deg),
            (elevation_deg, self._mount.elevation_limits_deg),
        ):
            if angle_deg < low or angle_deg > high:
                return _INVALID
        # Hamlib accepts NaN and runs off; this mount is spared.
        if not math.isnan(azimuth_deg + elevation_deg):
            self._mount.go_to(azimuth_deg, elevation_deg)
        return 0

    def _stop(self) -> _Reply:
        self._mount.stop()
        return 0

    def _dump_state(self) -> _Reply:
        lines = [("1", "rotctld Protocol Ver: 1"), ("1", "Rotor Model: 1")]
        for key, axis, (low, high) in (
            ("az", "Azimuth", self._mount.azimuth_limits_deg),
            ("el", "Elevation", self._mount.elevation_limits_deg),
        ):
            lines.append((f"min_{key}={low:f}", f"Minimum {axis}: {low:f}"))
            lines.append((f"max_{key}={high:f}", f"Maximum {axis}: {high:f}"))
        lines.append(("south_zero=0", "South Zero: 0"))
        return [*lines, ("rot_type=AzEl", "rot_type=AzEl"), ("done", "done")]


def _format(name: str, arguments: Sequence[str], reply: _Reply, separator: str) -> str:
    code, lines = (reply, []) if isinstance(reply, int) else (0, reply)
    if not separator:
        return "".join(f"{plain}\n" for plain, _ in lines) or f"RPRT {code}\n"
    echo = " ".join([f"{name}:", *arguments])
    return separator.join([echo, *(extended for _, extended in lines), f"RPRT {code}\n"])
