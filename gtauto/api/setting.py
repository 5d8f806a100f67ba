"""The surroundings of a run: the real station, or a simulated one on a virtual clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from gtauto.api.arguments import Moment, moment
from gtauto.api.wiring import Entries
from gtauto.clock import Clock, SystemClock, VirtualClock
from gtauto.drivers.protocols import Axes, Travel
from gtauto.engine.rehearsal import Footing, rehearse
from gtauto.engine.stage import mount_of
from gtauto.errors import InputError
from gtauto.inputs.procedure import Procedure
from gtauto.inputs.station import Station
from gtauto.simulators.bench import Bench
from gtauto.simulators.start import convenient_start

_USUAL_DURATION_S = 1800.0
_STARTS_TRIED = 12


@dataclass(frozen=True)
class Setting:
    clock: Clock
    instruments: Entries
    bench: Bench | None = None
    seed: int | None = None


def real_setting(station: Station) -> Setting:
    return Setting(SystemClock(), station.instruments)


@contextmanager
def simulated_setting(
    station: Station, procedure: Procedure | None, start: Moment | None, seed: int | None
) -> Iterator[Setting]:
    mount_of(station)
    if start is not None:
        start_s = moment("--start", start)
    else:
        start_s = _workable_start(station, procedure) if procedure else SystemClock().now()
    clock = VirtualClock(start_s)
    with Bench(station, clock, seed or 0) as bench:
        yield Setting(clock, bench.instruments, bench, seed or 0)


def _workable_start(station: Station, procedure: Procedure) -> float:
    """The first convenient time at which the whole procedure rehearses well."""
    now_s = SystemClock().now()
    position = Bench(station, VirtualClock(now_s)).mount.position(now_s)
    footings = {"acu": Footing(Axes(*map(float, position)), Travel(step_deg=0.01))}
    lowest_deg = procedure.require.min_elevation_deg
    starts = convenient_start(station, procedure.source, now_s, lowest_deg, _USUAL_DURATION_S)
    problems = []
    for start_s in islice(starts, _STARTS_TRIED):
        try:
            rehearse(station, procedure, footings, start_s)
        except InputError as error:
            problems.append(error)
        else:
            return start_s
    if problems:
        raise problems[0]
    raise InputError(
        f"{station.document.file.name}: {procedure.source} is never within the mount's reach in "
        "the next 30 days; check the site and the limits"
    )
