"""The kinds of line in a run's journal."""

from typing import Annotated, Literal

from pydantic import Field

from gtauto.records.base import Record, Timestamp


class Angles(Record):
    """A position in the mount's own angles."""

    azimuth_deg: float
    elevation_deg: float


class TrueChannel(Record):
    """What the simulated station really has, at the elevations that the run measured."""

    name: str
    gt_db_k: float
    gt_reference_db_k: float | None = None


class Given(Record):
    """What the user gave for a run in place of computed figures and default models."""

    flux_jy: float | None = None
    flux_model: str | None = None
    k2_model: str | None = None
    allow_stale: bool = False


class Start(Record):
    kind: Literal["start"] = "start"
    time: Timestamp
    format: int = 1
    software: str
    simulated: bool
    seed: int | None = None
    parameters: dict[str, str] = {}
    """The procedure's parameters that were set for this run."""
    given: Given = Given()
    inputs: dict[str, str]
    """The stored copy of each input, by its role or by the path that a YAML file gave."""
    checksums: dict[str, str]
    """The SHA-256 of each stored copy."""


class Resumed(Record):
    kind: Literal["resume"] = "resume"
    time: Timestamp
    software: str


class InstrumentSeen(Record):
    kind: Literal["instrument"] = "instrument"
    time: Timestamp
    name: str
    driver: str
    description: str
    model: str = ""
    serial: str = ""
    firmware: str = ""
    calibrated: str | None = None


class Configured(Record):
    """A detector's settings, as read back."""

    kind: Literal["settings"] = "settings"
    time: Timestamp
    instrument: str
    channel: str
    rbw_hz: float
    sweep_time_s: float
    averaging: Literal["log", "power"]
    read_back: dict[str, float | str]


class Move(Record):
    """Written before the move is sent."""

    kind: Literal["move"] = "move"
    time: Timestamp
    instrument: str
    purpose: str
    origin: Angles
    target: Angles


class Reading(Record):
    """One power reading. A typed table gives the same, with only the first fields."""

    kind: Literal["reading"] = "reading"
    time: Timestamp
    """The middle of the integration."""
    label: str
    """`on_source`, `off_source`, `reference`, `sky`, or `noise_add`: with the noise source on.

    `off_source_attenuated` and `on_source_attenuated` follow their namesakes at once, with the
    analyser's attenuator raised by `attenuator_step_db`.
    """
    set: int
    channel: str
    power_dbm: float
    instrument: str = "analyser"
    elevation_deg: float | None = None
    """The encoder's elevation, or the one typed in a table."""
    azimuth_deg: float | None = None
    commanded: Angles | None = None
    pointing_error_deg: float | None = None
    """The RMS distance of the read-back from the target while integrating."""
    attenuator_step_db: float | None = None
    duration_s: float | None = None
    sweeps_dbm: tuple[float, ...] = ()
    traces_dbm: tuple[tuple[float, ...], ...] = ()
    origin: str | None = None
    """File and line, for a typed reading."""


class ScanSweep(Record):
    """One sweep of a scan, and the read-backs since the sweep before. `time` is its start."""

    kind: Literal["scan"] = "scan"
    time: Timestamp
    set: int
    channel: str
    instrument: str = "analyser"
    cut: int
    """Counts the cuts of a set and channel, from 1."""
    motion: Literal["continuous", "stepped", "drift"]
    """Only in a continuous cut does the antenna move during a sweep."""
    duration_s: float
    powers_dbm: tuple[float, ...]
    """The mean power in each of these equal parts of the sweep."""
    noise_add: bool = False
    """Whether the noise source was on."""
    fixes: tuple[tuple[float, float, float], ...]
    """Each read-back's seconds after `time`, azimuth and elevation, in the controller's angles."""


class ErrorRate(Record):
    """The bit error rate with the signal source at one EIRP."""

    kind: Literal["error_rate"] = "error_rate"
    time: Timestamp
    set: int
    channel: str
    eirp_dbm: float
    ber: float | None = None
    """None where the receiver had no lock."""
    target_ber: float
    duration_s: float | None = None
    origin: str | None = None


class WeatherSeen(Record):
    """A weather station's report. `time` is when it was measured."""

    kind: Literal["weather"] = "weather"
    time: Timestamp
    temperature_k: float | None = None
    humidity_percent: float | None = None
    pressure_hpa: float | None = None
    wind_m_s: float | None = None
    gust_m_s: float | None = None
    rain_mm_h: float | None = None


class SetDone(Record):
    kind: Literal["set"] = "set"
    time: Timestamp
    set: int


class Note(Record):
    """Something that happened. A warning is carried into the result."""

    kind: Literal["note"] = "note"
    time: Timestamp
    text: str
    warning: bool = False
    doubt: bool = False
    """A warning that also forbids a pass."""


class Truth(Record):
    """Added to a simulated run after its end. No reduction computes with it."""

    kind: Literal["truth"] = "truth"
    time: Timestamp
    channels: tuple[TrueChannel, ...]


class End(Record):
    kind: Literal["end"] = "end"
    time: Timestamp
    outcome: Literal["done", "failed", "interrupted", "paused"]
    reason: str = ""
    duration_s: float
    """From the start, or the resumption, to the end of the last step, on the monotonic clock."""


Entry = Annotated[
    Start
    | Resumed
    | InstrumentSeen
    | Configured
    | Move
    | Reading
    | ScanSweep
    | ErrorRate
    | WeatherSeen
    | SetDone
    | Note
    | Truth
    | End,
    Field(discriminator="kind"),
]
