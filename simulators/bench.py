"""A simulated station: its world, and its instruments served on loopback."""

from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from typing import Self

import numpy as np

from gtauto.clock import Clock
from gtauto.errors import InputError
from gtauto.inputs.instruments import InstrumentEntry
from gtauto.inputs.mount import Mount
from gtauto.inputs.station import Station
from gtauto.simulators.analyser import SimulatedAnalyser
from gtauto.simulators.follower import Follower
from gtauto.simulators.mount import SimulatedMount, resting_position_deg
from gtauto.simulators.rotctld import SimulatedRotctld
from gtauto.simulators.server import LineDevice, LineServer
from gtauto.simulators.start import convenient_start
from gtauto.simulators.world import World

__all__ = ["Bench", "convenient_start"]

ROLES = ("analyser", "acu")


class Bench:
    """While entered, `instruments` holds an entry that reaches each served simulator.

    `ports` maps a role to its TCP port; any free one is taken otherwise. With `real_position`
    no controller is served, and the analyser sees the sky where that function says.
    """

    def __init__(
        self,
        station: Station,
        clock: Clock,
        seed: int = 0,
        ports: Mapping[str, int] | None = None,
        real_position: Callable[[], tuple[float, float]] | None = None,
        serve: Collection[str] = ROLES,
    ) -> None:
        self._ports = dict(ports or {})
        self._serve = serve
        self._clock = clock
        _check_request(seed, self._ports, serve)
        if station.mount is None:
            raise station.document.error("there is no mount section to simulate; add one")
        initial_deg = _initial_position_deg(station, station.mount)
        self.mount: SimulatedMount | Follower = (
            Follower(real_position, clock, initial_deg)
            if real_position
            else SimulatedMount(station.mount, clock, initial_deg)
        )
        self.world = World(station, self.mount)
        self.analyser = SimulatedAnalyser(
            self.world,
            clock,
            np.random.default_rng(seed),
            floor_dbm_hz=station.simulation.analyser_floor_dbm_hz,
        )
        self.instruments: dict[str, InstrumentEntry] = {}
        self._open = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if isinstance(self.mount, Follower):
                stack.callback(self.mount.close)
                self.mount.start()
            elif "acu" in self._serve:
                port = self._listen(stack, "acu", SimulatedRotctld(self.mount, self._clock))
                self._offer("acu", driver="rotctld", address=f"127.0.0.1:{port}")
            if "analyser" in self._serve:
                # Load the ephemeris now, not while a driver waits for its first sweep.
                self.world.temperature_k(self.world.receivers[0], np.array([self._clock.now()]))
                port = self._listen(stack, "analyser", self.analyser)
                self._offer("analyser", driver="auto", resource=f"TCPIP::127.0.0.1::{port}::SOCKET")
            self._open = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def true_gt_db_k(self, channel_name: str, elevation_deg: float) -> float:
        """The G/T that a perfect measurement would find."""
        return self.world.true_gt_db_k(channel_name, elevation_deg)

    def _offer(self, role: str, **entry: str) -> None:
        self.instruments[role] = InstrumentEntry.model_validate(entry)

    def _listen(self, stack: ExitStack, role: str, device: LineDevice) -> int:
        try:
            server = LineServer(device, port=self._ports.get(role, 0))
        except InputError as error:
            raise InputError(f"simulated {role}: {error}") from None
        stack.callback(server.close)
        return server.port


def _check_request(seed: int, ports: Mapping[str, int], serve: Collection[str]) -> None:
    if seed < 0:
        raise InputError(f"the seed is {seed}; give a whole number from 0 up")
    for role in (*serve, *ports):
        if role not in ROLES:
            raise InputError(f'there is no simulated "{role}"; choose from {", ".join(ROLES)}')
    for role, port in ports.items():
        if not 0 <= port <= 65535:
            raise InputError(f"simulated {role}: {port} is not a port; give one from 0 to 65535")


def _initial_position_deg(station: Station, mount: Mount) -> tuple[float, float]:
    """It may lie outside the limits, as a real antenna's stow position can."""
    given = station.simulation.initial_position
    return (given.azimuth_deg, given.elevation_deg) if given else resting_position_deg(mount)
