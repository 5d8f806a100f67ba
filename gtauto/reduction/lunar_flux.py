"""The Moon's flux in each set, and its uncertainty."""

from statistics import fmean

import numpy as np

from gtauto.core import moon
from gtauto.core.decibel import to_db
from gtauto.core.ephemeris import moon_phase_deg
from gtauto.inputs.conditions import site_of
from gtauto.inputs.station import Channel
from gtauto.records.result import BudgetTerm, Input
from gtauto.reduction.estimate import Evidence, Factor
from gtauto.reduction.measurement import Measurement
from gtauto.reduction.sighting import Sighting

UNCERTAINTY_DB = 0.33
_MODEL = "Daywitt"


def daywitt_flux(measurement: Measurement, channel: Channel, sighting: Sighting) -> Factor:
    station, frequency_hz = measurement.station, channel.frequency_hz
    if frequency_hz > moon.DAYWITT_LIMIT_HZ:
        raise station.document.error(
            f"Daywitt's lunar flux cannot be used above {moon.DAYWITT_LIMIT_HZ / 1e9:g} GHz; "
            "reduce the readings with --flux",
            "channels",
            station.channels.index(channel),
            "frequency",
        )
    phases_deg = moon_phase_deg(site_of(station), np.array(sighting.times_s))
    temperatures_k = [moon.daywitt_temperature_k(frequency_hz, float(p)) for p in phases_deg]
    fluxes_jy = tuple(
        moon.disc_flux_jy(frequency_hz, temperature_k, diameter_deg)
        for temperature_k, diameter_deg in zip(temperatures_k, sighting.diameters_deg, strict=True)
    )
    phase_deg = float(np.unwrap(phases_deg, period=360).mean() % 360)
    inputs = tuple(
        Input(name=name, value=value, unit=unit, origin="assumed", model=model)
        for name, value, unit, model in (
            ("lunar phase", phase_deg, "deg", "ephemeris"),
            ("lunar temperature", fmean(temperatures_k), "K", _MODEL),
            ("flux", fmean(fluxes_jy), "Jy", _MODEL),
        )
    )
    term = BudgetTerm(
        name="source flux",
        standard_uncertainty_db=UNCERTAINTY_DB,
        origin="assumed",
        basis="Šekuljica et al. (2017), table 1",
        shared=True,
    )
    return Factor(fluxes_jy, _MODEL, Evidence(inputs, (term,)) + _out_of_range(frequency_hz))


def _out_of_range(frequency_hz: float) -> Evidence:
    lowest_hz, highest_hz = moon.DAYWITT_RANGE_HZ
    if frequency_hz > highest_hz:
        extra_db = 0.1 + 0.4 * (frequency_hz - highest_hz) / (26e9 - highest_hz)
        why = "it overstates the monthly swing"
    elif frequency_hz < lowest_hz:
        rise = moon.daywitt_temperature_k(frequency_hz, 0) / moon.daywitt_temperature_k(
            lowest_hz, 0
        )
        extra_db = 0.1 + to_db(rise)
        why = "its temperature rises without bound"
    else:
        return Evidence()
    term = BudgetTerm(
        name="flux model out of range",
        standard_uncertainty_db=extra_db,
        origin="assumed",
        basis=f"at this frequency {why}",
        shared=True,
    )
    text = (
        f"Daywitt's lunar flux is sound from {lowest_hz / 1e9:g} to {highest_hz / 1e9:g} GHz; at "
        f"{frequency_hz / 1e9:g} GHz {why}, so the budget has a further {extra_db:.2f} dB"
    )
    return Evidence(terms=(term,), warnings=(text,))
