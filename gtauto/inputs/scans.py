"""A scan that other equipment logged: one row a power, with the encoders' position."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from gtauto.core.arrays import FloatArray
from gtauto.errors import InputError
from gtauto.inputs.quantities import ANGLE, POWER
from gtauto.inputs.sets import CHANNEL, POWER_LIMITS_DBM, TIME
from gtauto.inputs.table import Column, Layout, Table

_AZIMUTH = Column("azimuth", ANGLE, ("az", "azim", "azimuth angle"), "deg", limits=(-720, 720))
SCANS = Layout(
    "a scan",
    (
        TIME,
        _AZIMUTH,
        replace(_AZIMUTH, name="elevation", synonyms=("el", "elev"), limits=(0, 90)),
        Column("power", POWER, ("level", "noise power", "pwr"), "dBm", limits=POWER_LIMITS_DBM),
        CHANNEL,
    ),
)
_MOST_SPAN_DB = 60.0


@dataclass(frozen=True)
class ScanRows:
    """One channel's rows, in order of time. Elevations include refraction."""

    origin: str
    """`file:line` of the first, for messages."""
    time_s: FloatArray
    azimuth_deg: FloatArray
    elevation_deg: FloatArray
    power_dbm: FloatArray


def scan_rows(table: Table) -> dict[str | None, ScanRows]:
    """The rows by channel, in lower case; None stands for a table that names none."""
    channels = table.texts("channel")
    if any(channels) and None in channels:
        raise InputError(
            f"{table.origin(channels.index(None))}: names no channel, as other rows do; add it"
        )
    members: dict[str | None, list[int]] = defaultdict(list)
    for row, name in enumerate(channels):
        members[name and name.casefold()].append(row)
    columns = np.array([table.numbers(name) for name in ("time", "azimuth", "elevation", "power")])
    found = {}
    for name, rows in members.items():
        _refuse_wild(table, rows, columns[3, rows])
        order = np.array(rows)[np.argsort(columns[0, rows], kind="stable")]
        found[name] = ScanRows(table.origin(rows[0]), *columns[:, order])
    return found


def _refuse_wild(table: Table, rows: list[int], powers_dbm: FloatArray) -> None:
    apart_db = np.abs(powers_dbm - np.median(powers_dbm))
    if apart_db.max() > _MOST_SPAN_DB:
        raise InputError(
            f"{table.origin(rows[int(apart_db.argmax())])}: power: is {apart_db.max():.4g} dB from "
            "the other rows, which no sky gives; look for a lost minus sign or decimal point"
        )
