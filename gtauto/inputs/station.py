"""The station file: site, antenna, channels, mount, instruments and weather."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from gtauto.inputs import quantities as q
from gtauto.inputs.files import InputFile, find_file
from gtauto.inputs.mount import Mount
from gtauto.inputs.schema import FormatVersion, Name, Section
from gtauto.inputs.simulation import Simulation
from gtauto.inputs.yamlfile import Document


class Location(Section):
    latitude_deg: Annotated[float, q.LATITUDE] = Field(ge=-90, le=90)
    longitude_deg: Annotated[float, q.LONGITUDE] = Field(ge=-180, le=360)
    """East is positive."""
    altitude_m: q.Metres = Field(ge=-450, le=6000)


class Antenna(Section):
    diameter_m: q.Metres | None = Field(None, ge=0.1, le=500)
    edge_taper_db: q.Decibels | None = Field(None, ge=-30, le=30)
    """The illumination at the rim under that at the centre; the sign is ignored."""
    beamwidth_deg: q.Degrees | None = Field(None, gt=0, le=60)
    """The measured half-power beamwidth, at the first channel's frequency."""

    @model_validator(mode="after")
    def _has_size(self) -> Self:
        if self.diameter_m is None and self.beamwidth_deg is None:
            raise ValueError("give the diameter, or the beamwidth where it was measured")
        return self


class Requirement(Section):
    gt_db_k: Annotated[float, q.FIGURE_OF_MERIT] = Field(ge=-50, le=80)
    elevation_deg: q.Degrees | None = Field(None, ge=0, le=90)
    """Where the figure must hold. Without it, at the elevation of the source."""
    rule: Literal["guarded", "simple"] = "guarded"
    """`guarded` passes only with the expanded uncertainty to spare; `simple` ignores it."""


class Channel(Section):
    name: Name
    frequency_hz: q.Hertz = Field(ge=100e6, le=100e9)
    if_frequency_hz: q.Hertz | None = Field(None, ge=1e4, le=100e9)
    """Where the analyser listens. Without it, at the sky frequency."""
    requirement: Requirement | None = None
    attenuation_db: q.Decibels | None = Field(None, ge=0, le=80)
    reference_level_dbm: q.Dbm | None = Field(None, ge=-170, le=30)
    preamp: bool | None = None


class InstrumentEntry(Section):
    driver: Name
    resource: Name | None = None
    """A VISA resource string."""
    address: Name | None = None
    """host:port, for drivers that do not use VISA."""
    timeout_s: q.Seconds = Field(5.0, gt=0, le=120)
    calibrated: date | None = None
    """The date of the last calibration, for the report."""


class Weather(Section):
    temperature_k: Annotated[float, q.TEMPERATURE] | None = Field(None, ge=180, le=335)
    humidity_percent: Annotated[float, q.PERCENTAGE] | None = Field(None, ge=0, le=100)
    pressure_hpa: Annotated[float, q.PRESSURE] | None = Field(None, ge=400, le=1100)
    """At the station, not reduced to sea level."""
    cloud_liquid_water_kg_m2: Annotated[float, q.WATER_COLUMN] | None = Field(None, ge=0, le=10)


class Station(Section):
    format: FormatVersion
    name: Name
    site: Location
    antenna: Antenna
    channels: tuple[Channel, ...] = Field(min_length=1, max_length=64)
    mount: Mount | None = None
    instruments: dict[Name, InstrumentEntry] = {}
    weather: Weather = Weather()
    simulation: Simulation = Simulation()
    _document: Document = PrivateAttr()

    @model_validator(mode="after")
    def _channel_names_differ(self) -> Self:
        names = [channel.name.casefold() for channel in self.channels]
        if len(set(names)) < len(names):
            raise ValueError("two channels have the same name; give each its own")
        return self

    @property
    def document(self) -> Document:
        """The file that this station came from."""
        return self._document


def parse_station(file: InputFile, stored: Mapping[str, InputFile] | None = None) -> Station:
    """Validate a station. `stored` stands in for the files that it refers to."""
    document = Document(file, stored)
    station = document.validate(Station)
    station._document = document
    return station


def load_station(reference: str | Path) -> Station:
    """Read a station from a path or by its shipped name."""
    return parse_station(find_file("station", reference))
