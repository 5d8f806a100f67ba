"""`reduce`: G/T from a run's folder or from a table."""

from pathlib import Path
from typing import Literal

from gtauto.api.arguments import quantity
from gtauto.errors import InputError
from gtauto.inputs import quantities as q
from gtauto.inputs.files import find_file
from gtauto.inputs.station import Station, load_station
from gtauto.inputs.times import TimeOptions
from gtauto.records.folder import JOURNAL, REPORT, open_run, store_result
from gtauto.records.result import Result
from gtauto.records.storage import make_empty_folder, write_atomically
from gtauto.reduction.measurement import Measurement, Overrides
from gtauto.reduction.reduce import reduce_measurement
from gtauto.reduction.tables import measurement_from_table
from gtauto.report.html import render_report


def reduce(
    readings: str | Path,
    station: str | Path | None = None,
    *,
    source: str | None = None,
    flux: str | None = None,
    k1: str | float | None = None,
    k2: str | float | None = None,
    date: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    utc_offset: str | None = None,
    out: str | Path | None = None,
) -> Result:
    """Reduce a run's folder, or a table (a path or a shipped name) taken at `station`.

    `flux` carries a unit; `k1` and `k2` are plain ratios or text in dB. Nothing is written unless
    `out` names a new folder for the result and its report.
    """
    overrides = Overrides(
        flux_jy=quantity("--flux", flux, q.FLUX),
        k1=quantity("--k1", k1, q.RATIO),
        k2=quantity("--k2", k2, q.RATIO),
    )
    the_station = None if station is None else load_station(station)
    path = Path(readings)
    if path.is_dir() or path.name == JOURNAL:
        result = reduce_run(path if path.is_dir() else path.parent, the_station, source, overrides)
    else:
        file = find_file("readings", readings)
        if the_station is None:
            raise InputError(f"{file.name}: a table does not say where it was taken; add --station")
        options = TimeOptions(date, date_order, utc_offset)
        result = reduce_measurement(
            measurement_from_table(file, options, the_station, source, overrides)
        )
    if out is None:
        return result
    make_empty_folder(Path(out))
    return publish(result, Path(out))


def reduce_run(
    folder: Path,
    station: Station | None = None,
    source: str | None = None,
    overrides: Overrides | None = None,
) -> Result:
    """Reduce a stored run, with its own copy of the station unless another is given."""
    run = open_run(folder)
    if source not in (None, run.procedure.source):
        raise InputError(f"--source: {folder} measured {run.procedure.source}, not {source}")
    measurement = Measurement(
        name=str(folder / JOURNAL),
        station=station or run.station,
        method=run.procedure.method,
        source=run.procedure.source,
        entries=run.journal.entries,
        procedure=run.procedure.name,
        checksum=run.journal.checksum,
        overrides=overrides or Overrides(),
    )
    return reduce_measurement(measurement)


def publish(result: Result, folder: Path) -> Result:
    """Write a result and its report into a folder."""
    store_result(folder, result)
    write_atomically(folder / REPORT, render_report(result).encode())
    return result.model_copy(update={"folder": folder})
