"""Turns a typed table into the entries that a run would have recorded."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence

from gtauto.errors import InputError
from gtauto.inputs.files import InputFile
from gtauto.inputs.sets import SetRow, read_sets
from gtauto.inputs.station import Station
from gtauto.inputs.times import TimeOptions
from gtauto.records.entries import Reading
from gtauto.reduction.measurement import Measurement, Overrides
from gtauto.reduction.sets import OFF, ON, REFERENCE


def measurement_from_table(
    file: InputFile,
    options: TimeOptions,
    station: Station,
    source: str | None,
    overrides: Overrides,
) -> Measurement:
    return Measurement(
        name=file.name,
        station=station,
        method="y-factor",
        source=source or "moon",
        entries=list(_readings(read_sets(file, options), station)),
        checksum=hashlib.sha256(file.data).hexdigest()[:16],
        overrides=overrides,
    )


def _readings(rows: Sequence[SetRow], station: Station) -> Iterator[Reading]:
    sets: Counter[str] = Counter()
    for row in rows:
        channel = row.channel or _only_channel(station, row.origin)
        sets[channel.casefold()] += 1
        for label, power_dbm, elevation_deg in (
            (ON, row.on_source_dbm, row.elevation_deg),
            (OFF, row.off_source_dbm, row.elevation_deg),
            (REFERENCE, row.reference_dbm, row.reference_elevation_deg),
        ):
            if power_dbm is not None:
                yield Reading(
                    time=row.time_s,
                    label=label,
                    set=sets[channel.casefold()],
                    channel=channel,
                    power_dbm=power_dbm,
                    elevation_deg=elevation_deg,
                    origin=row.origin,
                )


def _only_channel(station: Station, origin: str) -> str:
    names = [channel.name for channel in station.channels]
    if len(names) > 1:
        raise InputError(
            f"{origin}: add a channel column, since the station has {', '.join(names)}"
        )
    return names[0]
