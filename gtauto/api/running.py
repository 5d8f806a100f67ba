"""`run` and `demo`."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import TextIO

from gtauto.api.arguments import Moment
from gtauto.api.conducting import conduct
from gtauto.api.setting import real_setting, simulated_setting
from gtauto.errors import InputError
from gtauto.inputs.procedure import load_procedure
from gtauto.inputs.station import load_station
from gtauto.records.result import Result


def run(
    procedure: str | Path,
    station: str | Path,
    *,
    parameters: Mapping[str, object] | None = None,
    simulate: bool = False,
    start: Moment | None = None,
    seed: int | None = None,
    out: str | Path | None = None,
    progress: TextIO | None = None,
) -> Result:
    """Run a procedure on a station; each is a path or a shipped name.

    `out` is the run's own folder, by default a new one under `runs`. `start` and `seed` go with
    `simulate`. Live progress is written to `progress`, if given.
    """
    if not simulate and (start is not None or seed is not None):
        raise InputError("--start and --seed go with --simulate; a real run starts now")
    the_station = load_station(station)
    the_procedure = load_procedure(procedure, {k: str(v) for k, v in (parameters or {}).items()})
    with (
        simulated_setting(the_station, the_procedure, start, seed)
        if simulate
        else contextlib.nullcontext(real_setting(the_station))
    ) as setting:
        return conduct(the_station, the_procedure, setting, Path(out) if out else None, progress)


def demo(
    *,
    start: Moment | None = None,
    seed: int | None = None,
    out: str | Path | None = None,
    progress: TextIO | None = None,
) -> Result:
    """The ESA Moon procedure on a simulated 11 m station."""
    return run(
        "esa-moon", "demo", simulate=True, start=start, seed=seed, out=out, progress=progress
    )
