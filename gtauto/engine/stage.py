"""What a step works with, and the one loop in which time passes."""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any

from gtauto.clock import Clock
from gtauto.core.ephemeris import Body
from gtauto.drivers.protocols import AntennaController, Attended, Emitter
from gtauto.engine.abort import Abort
from gtauto.engine.aims import OnSource
from gtauto.engine.antenna import Antenna, Precision
from gtauto.engine.by_hand import HandSteered
from gtauto.engine.cold_sky import ColdSky
from gtauto.engine.drive import Drive
from gtauto.engine.logbook import Logbook
from gtauto.engine.meter import Meter
from gtauto.engine.needs import TerminalNeeds, mount_of, needs_of
from gtauto.engine.retry import Retry
from gtauto.engine.rig import Rig
from gtauto.engine.safety import Guard
from gtauto.engine.sky import Sky
from gtauto.engine.weather import WeatherWatch
from gtauto.errors import InputError, InstrumentError
from gtauto.inputs.conditions import air_of, beamwidth_deg, site_of
from gtauto.inputs.procedure import Procedure
from gtauto.inputs.sources import body_of, size_deg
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
    weather: WeatherWatch | None = None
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

    def wait_for(self, pending: Future[Any]) -> None:
        """Hold until a person or another program has finished."""
        while not pending.done():
            self.hold(0.1)
        pending.result()

    def retry(self, instrument: str) -> Retry:
        return Retry(instrument, self.clock, self.log)

    def _run(self, remaining_s: Callable[[], float]) -> None:
        # Read-backs must be well under half a turn apart for the turn of the axis to stay known.
        fastest_deg_s = max(each.antenna.guard.mount.rate_deg_s for each in self.terminals)
        longest_s = min(10.0, 90 / fastest_deg_s) if self.rehearsal else 0.5
        if any(terminal.antenna.cut for terminal in self.terminals):
            longest_s = 1.0 if self.rehearsal else _SHORTEST_POLL_S
        while True:
            self.abort.check()
            if self.weather:
                self.weather.poll()
            for terminal in self.terminals:
                terminal.antenna.poll()
            if (wait_s := remaining_s()) < 1e-6:
                return
            self.clock.sleep(min(wait_s, longest_s))


def build_antenna(
    station: Station, controller: AntennaController, source: str | None, clock: Clock, log: Logbook
) -> Antenna:
    """Refuses a controller whose steps are too coarse to hold the source in the beam."""
    mount = mount_of(station)
    drive = Drive(controller, mount, clock, log)
    step_deg = drive.travel.step_deg
    beam_deg = min(beamwidth_deg(station, channel) for channel in station.channels)
    width_deg = max(beam_deg, size_deg(station, source or "moon") / 2)
    if step_deg > width_deg / 10:
        raise InstrumentError(
            drive.name,
            f"moves in steps of {step_deg:g}°, too coarse for a beam of {beam_deg:.2g}°; "
            f"steps of {width_deg / 10:.2g}° or less are needed",
        )
    guard = Guard(mount, drive.travel, sky_of(station), source == "sun" and mount.allow_sun)
    kind = HandSteered if isinstance(controller, Attended) else Antenna
    return kind(
        drive, guard, Precision.for_beam(beam_deg, step_deg, mount.tolerance_deg), clock, log
    )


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
        view = needs.station
        antenna = build_antenna(view, rig.controllers[needs.acu], procedure.source, clock, log)
        if rehearsal:  # the source drifts between its rare polls
            tolerance_deg = max(antenna.precision.tolerance_deg, 0.1)
            antenna.precision = replace(antenna.precision, tolerance_deg=tolerance_deg)
        widest_deg = max(beamwidth_deg(view, channel) for channel in view.channels)
        detector = rig.detectors.get(needs.analyser or "")
        return Terminal(
            antenna,
            Meter(detector, procedure.analyser, clock, log) if detector else None,
            rig.noise_sources.get(needs.noise_source or ""),
            OnSource(antenna.guard.sky, source, source_azimuths_deg[needs.acu]),
            ColdSky(antenna.guard, widest_deg, source),
        )

    terminals = tuple(map(terminal, needs_of(station, procedure).terminals))
    weather = WeatherWatch(rig.weather, station.weather_limits, clock, log) if rig.weather else None
    return Stage(station, procedure, rig, terminals, clock, log, abort, rehearsal, weather)
