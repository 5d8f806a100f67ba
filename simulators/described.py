"""A fictional antenna controller, for the described driver. No product speaks this protocol.

A frame is STX, text, "*", the XOR of the text as two hex digits, CR and LF. Angles are counts of
0.0001°; azimuth counts start at −720°. LOAD stores a target and RUN starts the move.
"""

import contextlib
import re
from importlib import resources

from gtauto.clock import Clock
from gtauto.simulators.drive import Mount

FAULTS = ("local", "drive_fault", "stow", "takeover", "failed_poll", "frozen_read_back")
_COUNTS_PER_DEG = 10_000
_AZIMUTH_ORIGIN_DEG = -720
_POWER_ON, _AZIMUTH_DRIVE_FAULT = 0x0001, 0x0010
_TAKEOVER_DEG = 20.0


def make(mount: Mount, clock: Clock) -> tuple["FictionalController", str]:
    """The controller, and the YAML that describes it to the driver."""
    file = resources.files("gtauto.config").joinpath("controllers").joinpath("fictional.yaml")
    return FictionalController(mount, clock), file.read_text(encoding="utf-8")


class FictionalController:
    def __init__(self, mount: Mount, clock: Clock) -> None:
        self._mount = mount
        self._clock = clock
        self._faults: set[str] = set()
        self._loaded_deg: tuple[float, float] | None = None
        self._target_deg: tuple[float, float] | None = None
        self._frozen_deg = (0.0, 0.0)

    def inject(self, kind: str, on: bool = True) -> None:
        """Begin or end one of `FAULTS`. After a takeover the last command still wins."""
        if kind not in FAULTS:
            raise ValueError(f'"{kind}" is not a fault of this controller: {", ".join(FAULTS)}')
        if not on:
            self._faults.discard(kind)
            return
        azimuth_deg, _ = here_deg = self._mount.position(self._clock.now())
        low_deg, high_deg = self._mount.azimuth_limits_deg
        azimuth_deg = min(max(azimuth_deg, low_deg), high_deg)
        bottom_deg, top_deg = self._mount.elevation_limits_deg
        if kind == "frozen_read_back":
            self._frozen_deg = here_deg
        elif kind in ("local", "drive_fault"):
            self._halt()
        elif kind == "stow":
            self._drive((azimuth_deg, min(top_deg, 90.0)))
        elif kind == "takeover":
            away_deg = azimuth_deg + _TAKEOVER_DEG
            if away_deg > high_deg:
                away_deg = max(azimuth_deg - _TAKEOVER_DEG, low_deg)
            self._drive((away_deg, min(max(here_deg[1], bottom_deg), top_deg)))
        self._faults.add(kind)

    def respond(self, line: str) -> str:
        frame = re.search(r"\x02([^\x02]*)\*([0-9A-F]{2})\Z", line)
        if not frame:
            return ""
        reply = self._obey(frame[1]) if int(frame[2], 16) == _parity(frame[1]) else "NAK,SUM"
        return f"\x02{reply}*{_parity(reply):02X}\r\n"

    def _obey(self, command: str) -> str:
        if command == "ID?":
            return "ID,gtauto simulated fictional ACU,0001,1.0"
        if command == "POS?":
            return self._position()
        if command == "STATE?":
            return self._state()
        if "local" in self._faults:
            return "NAK,LOCAL"
        if "stow" in self._faults:
            return "NAK,STOW"
        if command == "HALT":
            self._halt()
            return "HALTED"
        if "drive_fault" in self._faults:
            return "NAK,FAULT"
        if command == "RUN":
            return self._run()
        if load := re.fullmatch(r"LOAD,([0-9]{8}),([+-][0-9]{7})", command):
            azimuth_deg = (int(load[1]) + _AZIMUTH_ORIGIN_DEG * _COUNTS_PER_DEG) / _COUNTS_PER_DEG
            self._loaded_deg = (azimuth_deg, int(load[2]) / _COUNTS_PER_DEG)
            return f"LOADED,{_counts(self._loaded_deg)}"
        return "NAK,SYNTAX"

    def _run(self) -> str:
        if self._loaded_deg is None:
            return "NAK,EMPTY"
        with contextlib.suppress(ValueError):
            self._drive(self._loaded_deg)
            return "RUNNING"
        return "NAK,LIMIT"

    def _position(self) -> str:
        if "failed_poll" in self._faults:
            return "NAK,BUSY"
        if "frozen_read_back" in self._faults:
            return f"POS,{_counts(self._frozen_deg)}"
        return f"POS,{_counts(self._mount.position(self._clock.now()))}"

    def _state(self) -> str:
        panel = "LOCAL" if "local" in self._faults else "REMOTE"
        mode = "STOW" if "stow" in self._faults else "POINT" if self._target_deg else "IDLE"
        alarms = _AZIMUTH_DRIVE_FAULT if "drive_fault" in self._faults else _POWER_ON
        return f"STATE,{panel},{mode},{alarms:04X},{_counts(self._target_deg or (0.0, 0.0))}"

    def _drive(self, target_deg: tuple[float, float]) -> None:
        self._mount.go_to(*target_deg)
        self._target_deg = target_deg

    def _halt(self) -> None:
        self._mount.stop()
        self._target_deg = None


def _counts(angles_deg: tuple[float, float]) -> str:
    azimuth = round((angles_deg[0] - _AZIMUTH_ORIGIN_DEG) * _COUNTS_PER_DEG)
    return f"{azimuth:08d},{round(angles_deg[1] * _COUNTS_PER_DEG):+08d}"


def _parity(text: str) -> int:
    parity = 0
    for character in text:
        parity ^= ord(character)
    return parity
