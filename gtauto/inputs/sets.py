"""Typed readings: one row a set of on-source, off-source and, optionally, reference power."""

from dataclasses import dataclass

from gtauto.errors import InputError
from gtauto.inputs.files import InputFile
from gtauto.inputs.quantities import ANGLE, POWER
from gtauto.inputs.table import Column, Layout, Table, read_table
from gtauto.inputs.times import TimeOptions

# From under the thermal noise in 1 Hz at 4 K (−193 dBm) to the 1 W that destroys an analyser.
POWER_LIMITS_DBM = (-200.0, 30.0)

TIME = Column("time", "time", ("timestamp", "date time", "date and time", "epoch", "utc"))
CHANNEL = Column("channel", "text", ("chan", "ch", "channel name"), required=False)
ELEVATION = Column(
    "elevation",
    ANGLE,
    ("el", "elev", "elevation angle", "source elevation", "antenna elevation"),
    "deg",
    required=False,
    limits=(0, 90),
)
_REFERENCE_NAMES = (
    *("ref", "reference power", "p ref", "reference @", "reference at @", "@ reference", "ref @"),
    *("@", "@ elevation", "@ elev", "@ el", "elevation @", "el @", "@ elevation power"),
    *("reference @ elevation", "reference at @ elevation"),
)


def _power(name: str, *synonyms: str, required: bool = True) -> Column:
    return Column(name, POWER, synonyms, "dBm", required, POWER_LIMITS_DBM)


SETS = Layout(
    "sets",
    (
        TIME,
        _power("on_source", "on", "hot", "p on", "p hot", "on source power", "on moon", "on sun"),
        _power(
            "off_source",
            *("off", "cold", "p off", "p cold", "off source power", "off moon", "off sun"),
            "cold sky",
        ),
        _power("reference", *_REFERENCE_NAMES, required=False),
        ELEVATION,
        CHANNEL,
    ),
)


def _of_reference(*words: str) -> list[str]:
    return [f"{whose} {word}" for whose in ("reference", "ref", "std") for word in words]


COMPARISON_COLUMNS = (
    _power("reference_on_source", *_of_reference("on", "on source", "hot"), required=False),
    _power("reference_off_source", *_of_reference("off", "off source", "cold"), required=False),
    _power("noise_add", "noise on", *_of_reference("noise add", "noise on"), required=False),
)
"""The reference terminal's readings, which make a table of sets a comparison."""


@dataclass(frozen=True)
class SetRow:
    origin: str
    """`file:line`, for messages."""
    time_s: float
    on_source_dbm: float
    off_source_dbm: float
    reference_dbm: float | None = None
    reference_elevation_deg: float | None = None
    """Where the header says, as in `5° elevation [dBm]`."""
    elevation_deg: float | None = None
    channel: str | None = None


def read_sets(file: InputFile, options: TimeOptions) -> list[SetRow]:
    return set_rows(read_table(file, [SETS], options))


def set_rows(table: Table) -> list[SetRow]:
    """The rows of a table that was read with the columns of `SETS`."""
    table.refuse_repeats()
    channels = table.texts("channel")
    if any(channels) and None in channels:
        raise InputError(
            f"{table.origin(channels.index(None))}: names no channel, as other rows do; add it"
        )
    angle_deg = _reference_elevation_deg(table)
    columns = zip(
        table.numbers("time"),
        table.numbers("on_source"),
        table.numbers("off_source"),
        table.optional_numbers("reference"),
        table.optional_numbers("elevation"),
        channels,
        strict=True,
    )
    return [
        SetRow(table.origin(i), time, on, off, ref, None if ref is None else angle_deg, el, channel)
        for i, (time, on, off, ref, el, channel) in enumerate(columns)
    ]


def _reference_elevation_deg(table: Table) -> float | None:
    heading = table.headings.get("reference")
    if heading and heading.angle_deg is not None and heading.angle_deg > 90:
        raise InputError(f"{table.name}: {heading.text}: an elevation is at most 90°; correct it")
    return heading.angle_deg if heading else None
