"""K2, which undoes the source's size; its uncertainty, and that of the pointing."""

import math
from collections.abc import Sequence
from statistics import fmean

from gtauto.core import beam
from gtauto.core.decibel import to_db
from gtauto.inputs.conditions import ASSUMED_EDGE_TAPER_DB, beamwidth_deg
from gtauto.inputs.station import Channel, Station
from gtauto.records.entries import Reading
from gtauto.records.result import BudgetTerm, Input, Origin
from gtauto.reduction.estimate import Evidence, Factor
from gtauto.reduction.measurement import Measurement
from gtauto.reduction.sighting import Sighting

_MODEL = "Gaussian beam"
# Šekuljica et al. (2017), table 1, give 0.2 dB for a 0.549° Moon in a 0.1916° beam.
_DB_PER_SENSITIVITY = 0.2 / beam.gaussian_k2_sensitivity(0.549, 0.1916)
_TAPER_SPREAD_DB = 5.0
_GAUSSIAN_LIMIT_BEAMS = 3.0
_UNSEEN_OFFSET_BEAMS = 0.1
_PLAUSIBLE_WIDTHS = (0.85, 1.6)  # against the beam of an evenly lit dish


def size_factor(measurement: Measurement, channel: Channel, sighting: Sighting) -> Factor:
    """K2 in each set: the user's, or that of a Gaussian beam."""
    station, given = measurement.station, measurement.overrides.k2
    width_deg = beamwidth_deg(station, channel)
    origin: Origin = "assumed" if given is None else "given"
    model = _MODEL if given is None else "given"
    values = tuple(given or beam.gaussian_k2(size, width_deg) for size in sighting.diameters_deg)
    sensitivity = beam.gaussian_k2_sensitivity(sighting.diameter_deg, width_deg)
    term = BudgetTerm(
        name="source size (K2)",
        standard_uncertainty_db=_DB_PER_SENSITIVITY * sensitivity,
        origin=origin,
        basis="Šekuljica et al. (2017), table 1, scaled by K2's sensitivity to the beamwidth",
        shared=True,
    )
    k2 = Input(name="K2", value=fmean(values), unit="", origin=origin, model=model)
    evidence = Evidence((_beam_input(station, width_deg), k2), (term,))
    if given is None:
        evidence += _assumed_taper(station, channel, sighting.diameter_deg)
        evidence += _too_wide(sighting.diameter_deg / width_deg)
        evidence += _implausible_beam(station, channel)
    return Factor(values, model, evidence)


def pointing(on_source: Sequence[Reading], diameter_deg: float, width_deg: float) -> Evidence:
    """The loss at the likely pointing error, as an uncertainty. G/T is not corrected for it."""
    seen = [r.pointing_error_deg**2 for r in on_source if r.pointing_error_deg is not None]
    offset_deg = math.sqrt((_UNSEEN_OFFSET_BEAMS * width_deg) ** 2 + (fmean(seen) if seen else 0))
    loss_db = beam.gaussian_pointing_loss_db(offset_deg, diameter_deg, width_deg)
    term = BudgetTerm(
        name="pointing",
        standard_uncertainty_db=loss_db,
        origin="assumed",
        basis=f"the loss at {offset_deg:.3f} deg: a tenth of the beam"
        + (", and the error read back" if seen else ""),
        shared=False,
    )
    text = f"a pointing error of {offset_deg:.2f} deg may have lowered G/T by {loss_db:.2f} dB"
    return Evidence(terms=(term,), warnings=(text,) if loss_db > 0.2 else ())


def _beam_input(station: Station, width_deg: float) -> Input:
    if station.antenna.beamwidth_deg is not None:
        return Input(name="beamwidth", value=width_deg, unit="deg", origin="given")
    model = "from diameter and edge taper"
    return Input(name="beamwidth", value=width_deg, unit="deg", origin="assumed", model=model)


def _assumed_taper(station: Station, channel: Channel, source_deg: float) -> Evidence:
    antenna = station.antenna
    if antenna.beamwidth_deg or antenna.diameter_m is None or antenna.edge_taper_db is not None:
        return Evidence()
    usual, other = (
        beam.gaussian_k2(
            source_deg, beam.dish_beamwidth_deg(channel.frequency_hz, antenna.diameter_m, taper_db)
        )
        for taper_db in (ASSUMED_EDGE_TAPER_DB, ASSUMED_EDGE_TAPER_DB - _TAPER_SPREAD_DB)
    )
    term = BudgetTerm(
        name="assumed edge taper",
        standard_uncertainty_db=abs(to_db(other / usual)),
        origin="assumed",
        basis=f"the change in K2 over {_TAPER_SPREAD_DB:g} dB of taper",
        shared=True,
    )
    taper = Input(name="edge taper", value=ASSUMED_EDGE_TAPER_DB, unit="dB", origin="assumed")
    text = (
        f"an edge taper of {ASSUMED_EDGE_TAPER_DB:g} dB was assumed; give the antenna's "
        "edge_taper or its measured beamwidth"
    )
    return Evidence((taper,), (term,), (text,))


def _too_wide(beams: float) -> Evidence:
    if beams <= _GAUSSIAN_LIMIT_BEAMS:
        return Evidence()
    term = BudgetTerm(
        name="K2 model out of range",
        standard_uncertainty_db=min(1.0, 0.3 * (beams - _GAUSSIAN_LIMIT_BEAMS)),
        origin="assumed",
        basis="0.3 dB for each beamwidth beyond three, and at most 1 dB",
        shared=True,
    )
    text = (
        f"the source is {beams:.1f} beamwidths across and a Gaussian K2 holds up to three, since "
        "it has no sidelobes; the budget is wider for it"
    )
    return Evidence(terms=(term,), warnings=(text,))


def _implausible_beam(station: Station, channel: Channel) -> Evidence:
    antenna = station.antenna
    if antenna.beamwidth_deg is None or antenna.diameter_m is None:
        return Evidence()
    width_deg = beamwidth_deg(station, channel)
    even_deg = beam.dish_beamwidth_deg(channel.frequency_hz, antenna.diameter_m, 0)
    text = f"the stated beam is {width_deg:.3g} deg where this dish should have {even_deg:.3g} deg"
    if width_deg < _PLAUSIBLE_WIDTHS[0] * even_deg:
        return Evidence(doubts=(f"{text} or more; give the full width at half power",))
    if width_deg > _PLAUSIBLE_WIDTHS[1] * even_deg:
        return Evidence(warnings=(f"{text}; a cut across a wide source overstates the beam",))
    return Evidence()
