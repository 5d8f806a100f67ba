"""The sources that can be reduced, and the flux of each."""

from collections.abc import Callable
from dataclasses import dataclass

from gtauto.core.ephemeris import Body
from gtauto.errors import InputError
from gtauto.inputs.schema import did_you_mean
from gtauto.inputs.station import Channel
from gtauto.records.result import BudgetTerm, Input
from gtauto.reduction import lunar_flux
from gtauto.reduction.estimate import Evidence, Factor
from gtauto.reduction.measurement import Measurement
from gtauto.reduction.sighting import Sighting


@dataclass(frozen=True)
class Source:
    body: Body
    flux: Callable[[Measurement, Channel, Sighting], Factor]
    flux_uncertainty_db: float
    """Kept for a flux that the user gives, since that comes with no uncertainty of its own."""


SOURCES = {"moon": Source("moon", lunar_flux.daywitt_flux, lunar_flux.UNCERTAINTY_DB)}


def source_of(measurement: Measurement) -> Source:
    name = measurement.source
    if name is None:
        raise InputError(f"{measurement.name}: name the source, one of {', '.join(SOURCES)}")
    if name not in SOURCES:
        hint = did_you_mean(name, list(SOURCES))
        raise InputError(f'{measurement.name}: no flux is known for the source "{name}"; {hint}')
    return SOURCES[name]


def source_flux(measurement: Measurement, channel: Channel, sighting: Sighting) -> Factor:
    """The flux in janskys: the user's, or the source's model."""
    source, given_jy = source_of(measurement), measurement.overrides.flux_jy
    if given_jy is None:
        return source.flux(measurement, channel, sighting)
    term = BudgetTerm(
        name="source flux",
        standard_uncertainty_db=source.flux_uncertainty_db,
        origin="given",
        basis="taken to be as uncertain as the source's model",
        shared=True,
    )
    given = Input(name="flux", value=given_jy, unit="Jy", origin="given")
    return Factor((given_jy,) * len(sighting.times_s), "given", Evidence((given,), (term,)))
