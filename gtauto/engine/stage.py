"""What a step works with, and the one loop in which time passes."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from gtauto.clock import Clock
from gtauto.core.ephemeris import Body
from gtauto.drivers.protocols import Emitter
from gtauto.engine.abort import Abort
from gtauto.engine.aims import OnSource
from gtauto.engine.antenna import Antenna, Precision
from gtauto.engine.cold_sky import ColdSky
from gtauto.engine.logbook import Logbook
from gtauto.engine.meter import Meter
from gtauto.engine.needs import TerminalNeeds, mount_of, needs_of
from gtauto.engine.rig import Rig
from gtauto.engine.safety import Guard
from gtauto.engine.sky import Sky
from gtauto.errors import InputError
from gtauto.inputs.conditions import air_of, beamwidth_deg, site_of
from gtauto.inputs.procedure import Procedure
from gtauto.inputs.sources import body_of
from gtauto.inputs.station import Channel, Station

_SHORTEST_POLL_S = 0.05


def source_of(station: Station, procedure: Procedure) -> Body:
    try:
        return body_of(station, procedure.source)
    except InputError as error:
        raise procedure.document.error(str(error), "source") from None


def sky_of(station: Station) -> Sky:
    ours = mount_of(station).refraction == "gtauto"
    return Sky(site_of(station), air_of(station) if ours else None)


@dataclass(frozen=True)
class Terminal:
    """One antenna with its detector."""

    antenna: Antenna
    meter: Meter | None
    noise_source: Emitter | None
    source: OnSource
    cold_sky: ColdSky


@dataclass
class Stage:
    station: Station
    procedure: Procedure
    rig: Rig
    terminals: tuple[Terminal, ...]
    clock: Clock
    log: Logbook
    abort: Abort
    rehearsal: bool = False
    """True while the steps are tried against ideal instruments, before anything moves."""
    set_number: int = 1
    channels: tuple[Channel, ...] = ()
    """Those that are connected now."""
    cuts: Counter[str] = field(default_factory=Counter)
    """How many cuts each channel has had in this set."""

    @property
    def meters(self) -> list[Meter]:
        return [terminal.meter for terminal in self.terminals if terminal.meter]

    def settle(self) -> None:
        """Return once every antenna has arrived and is steady."""
        antennas = [terminal.antenna for terminal in self.terminals]
        self._run(
            lambda: max(
                (max(a.busy_s, _SHORTEST_POLL_S) for a in antennas if not a.settled), default=0.0
            )
        )

    def hold(self, seconds: float) -> None:
        """Let time pass, with every antenna following its aim."""
        end_s = self.clock.monotonic() + seconds
        self._run(lambda: end_s - self.clock.monotonic())

    def _run(self, remaining_s: Callable[[], float]) -> None:
        # Read-backs must be well under half a turn apart for the turn of the axis to stay known.
        fastest_deg_s = max(each.antenna.guard.mount.rate_deg_s for each in self.terminals)
        longest_s = min(10.0, 90 / fastest_deg_s) if self.rehearsal else 0.5
        if any(terminal.antenna.cut for terminal in self.terminals):
            longest_s = 1.0 if self.rehearsal else _SHORTEST_POLL_S
        while True:
            self.abort.check()
            for terminal in self.terminals:
                terminal.antenna.poll()
            if (wait_s := remaining_s()) < 1e-6:
                return
            self.clock.sleep(min(wait_s, longest_s))


def build_stage(
    station: Station,
    procedure: Procedure,
    rig: Rig,
    source_azimuths_deg: Mapping[str, float],
    clock: Clock,
    log: Logbook,
    abort: Abort,
    rehearsal: bool = False,
) -> Stage:
    """`source_azimuths_deg` gives each controller the turn on which it meets the source."""
    source = source_of(station, procedure)

    def terminal(needs: TerminalNeeds) -> Terminal:
        view, controller = needs.station, rig.controllers[needs.acu]
        mount, sky, travel = mount_of(view), sky_of(view), controller.travel()
        guard = Guard(mount, travel, sky, sun_allowed=source == "sun" and mount.allow_sun)
        beams_deg = [beamwidth_deg(view, channel) for channel in view.channels]
        precision = Precision.for_beam(min(beams_deg), travel.step_deg, mount.tolerance_deg)
        if rehearsal:  # the source drifts between its rare polls
            precision = replace(precision, tolerance_deg=max(precision.tolerance_deg, 0.1))
        detector = rig.detectors.get(needs.analyser or "")
        return Terminal(
            Antenna(controller, guard, precision, clock, log),
            Meter(detector, procedure.analyser, clock, log) if detector else None,
            rig.noise_sources.get(needs.noise_source or ""),
            OnSource(sky, source, source_azimuths_deg[needs.acu]),
            ColdSky(guard, max(beams_deg), source),
        )

    terminals = tuple(map(terminal, needs_of(station, procedure).terminals))
    return Stage(station, procedure, rig, terminals, clock, log, abort, rehearsal)
