"""Made-up results of a plausible size, for testing what shows or stores a result."""

from gtauto.records.entries import InstrumentSeen
from gtauto.records.result import BudgetTerm, ChannelResult, Decision, Input, Result, SetResult

START_S = 1476386580.0  # 2016-10-13 19:23:00 UTC


def a_set(number: int = 1, **changes) -> SetResult:
    wobble_db = 0.02 * (number % 3)
    fields = {
        "set": number,
        "time": START_S + 180 * (number - 1),
        "elevation_deg": 40.1 + 0.2 * number,
        "powers_dbm": {"on_source": -51.2 + wobble_db, "off_source": -54.73, "reference": -53.38},
        "gt_db_k": 37.8 + 2 * wobble_db,
    }
    return SetResult(**fields | changes)


def a_term(name: str = "Source flux", size_db: float = 0.24, **changes) -> BudgetTerm:
    fields = {"origin": "assumed", "basis": "the model's stated accuracy", "shared": True}
    return BudgetTerm(name=name, standard_uncertainty_db=size_db, **fields | changes)


def a_channel(**changes) -> ChannelResult:
    fields = {
        "name": "X",
        "frequency_hz": 8177.5e6,
        "elevation_deg": 40.77,
        "gt_db_k": 37.84,
        "standard_uncertainty_db": 0.3,
        "expanded_uncertainty_db": 0.6,
        "coverage_factor": 2,
        "reference_elevation_deg": 5,
        "gt_reference_db_k": 36.49,
        "reference_standard_uncertainty_db": 0.31,
        "reference_expanded_uncertainty_db": 0.62,
        "delta_cel": 0.7326,
        "y_factor": 2.2665,
        "flux_jy": 31713,
        "flux_model": "daywitt",
        "k1": 1.033,
        "k2": 5.709,
        "verdict": "pass",
        "decision": Decision(
            required_db_k=35.5,
            elevation_deg=5,
            rule="guarded",
            margin_db=0.99,
            reason="The margin exceeds the expanded uncertainty.",
        ),
        "inputs": (
            Input(name="Cloud water", value=1, unit="kg/m²", origin="given"),
            Input(name="Beamwidth", value=0.1916, unit="deg", origin="assumed", model="58.96 λ/D"),
        ),
        "budget": (
            a_term("Y factor", 0.018, origin="measured", basis="scatter of 6 sets", shared=False),
            a_term(),
            a_term("Source size", 0.179),
            a_term("Reference reading", 0.078, origin="measured", reference_only=True),
        ),
        "sets": tuple(a_set(number) for number in range(1, 7)),
    }
    return ChannelResult(**fields | changes)


def a_bare_channel() -> ChannelResult:
    """Nothing that is optional."""
    required = {name for name, field in ChannelResult.model_fields.items() if field.is_required()}
    return ChannelResult(**a_channel().model_dump(include=required))


def a_result(*channels: ChannelResult, **changes) -> Result:
    analyser = InstrumentSeen(
        time=START_S,
        name="analyser",
        driver="keysight",
        description="Keysight N9010A",
        serial="SN-0001",
        calibrated="2016-03-01",
    )
    fields = {
        "verdict": "pass",
        "simulated": False,
        "station": "Matera 11 m",
        "procedure": "ESA Moon G/T",
        "method": "y-factor",
        "source": "moon",
        "start": START_S,
        "duration_s": 1012.4,
        "channels": channels or (a_channel(),),
        "instruments": (analyser,),
        "software": "gtauto 0.0",
        "record_checksum": "0123456789abcdef" * 4,
    }
    return Result(**fields | changes)
