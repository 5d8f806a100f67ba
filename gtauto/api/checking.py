"""`check`: validate, talk to the instruments and list the moves. Nothing moves."""

from collections.abc import Mapping
from pathlib import Path

from gtauto.api.arguments import Moment, moment
from gtauto.api.preflight import cleared
from gtauto.api.setting import Setting, setting_for
from gtauto.api.wiring import any_simulated, build_rig, roll_call
from gtauto.engine.meter import settings_for
from gtauto.engine.needs import everything_of
from gtauto.engine.rehearsal import survey
from gtauto.engine.rig import Rig
from gtauto.engine.sky import describe
from gtauto.inputs.conditions import air_of
from gtauto.inputs.procedure import AnalyserSettings, Procedure, load_procedure
from gtauto.inputs.station import Station, load_station
from gtauto.records.checkup import Checkup
from gtauto.records.entries import Move, Note
from gtauto.reduction.measurement import Overrides


def check(
    procedure: str | Path | None = None,
    *,
    station: str | Path,
    parameters: Mapping[str, object] | None = None,
    simulate: bool = False,
    start: Moment | None = None,
) -> Checkup:
    """Check a station and, if one is given, a procedure as it would run from `start` or now.

    The analyser's settings are tried and put back.
    """
    the_station = load_station(station)
    air_of(the_station)
    values = {name: str(value) for name, value in (parameters or {}).items()}
    the_procedure = None if procedure is None else load_procedure(procedure, values)
    with setting_for(the_station, the_procedure, simulate, start) as setting:
        if the_procedure is None:
            return _check_station(the_station, setting)
        start_s = None if start is None else moment("--start", start)
        return _check_procedure(the_station, the_procedure, setting, start_s)


def _check_station(station: Station, setting: Setting) -> Checkup:
    rig = build_rig(station, setting, everything_of(station))
    with rig.connected() as identities:
        instruments = roll_call(identities, setting)
        footings = survey(rig, setting.clock)
        notes = [f"{name} stands at {describe(each.position)}" for name, each in footings.items()]
        return Checkup(
            station=station.name,
            simulated=any_simulated(instruments),
            instruments=tuple(instruments),
            notes=(*notes, *_try_settings(station, AnalyserSettings(), rig)),
        )


def _check_procedure(
    station: Station, procedure: Procedure, setting: Setting, start_s: float | None
) -> Checkup:
    with cleared(station, procedure, setting, Overrides(), start_s) as clearance:
        entries = clearance.plan.entries
        return Checkup(
            station=station.name,
            procedure=procedure.name,
            simulated=any_simulated(clearance.instruments),
            instruments=tuple(clearance.instruments),
            moves=tuple(entry for entry in entries if isinstance(entry, Move)),
            duration_s=round(clearance.plan.total_s, 1),
            notes=tuple(_try_settings(station, procedure.analyser, clearance.rig)),
            warnings=(
                *clearance.warnings,
                *(e.text for e in entries if isinstance(e, Note) and e.warning),
            ),
        )


def _try_settings(station: Station, wanted: AnalyserSettings, rig: Rig) -> list[str]:
    notes: list[str] = []
    for detector in rig.detectors.values():
        try:
            for channel in station.channels:
                state = detector.configure(settings_for(channel, wanted))
                notes += (f"{detector.name}: {note}" for note in state.notes)
        finally:
            detector.restore()
    return list(dict.fromkeys(notes))
