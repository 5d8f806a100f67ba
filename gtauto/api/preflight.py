"""Everything that is checked before a run may touch an instrument."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from gtauto.api.setting import Setting
from gtauto.api.wiring import build_rig, roll_call
from gtauto.engine.rehearsal import Plan, rehearse, survey
from gtauto.engine.rig import Rig
from gtauto.engine.visibility import visibility_problem
from gtauto.inputs.conditions import air_of
from gtauto.inputs.procedure import Procedure
from gtauto.inputs.station import Station
from gtauto.records.entries import InstrumentSeen, Reading


@dataclass(frozen=True)
class Clearance:
    rig: Rig
    instruments: list[InstrumentSeen]
    plan: Plan


@contextmanager
def cleared(
    station: Station, procedure: Procedure, setting: Setting, start_s: float | None = None
) -> Iterator[Clearance]:
    """Connect, and rehearse the procedure from `start_s` or now. The links close afterwards."""
    clock = setting.clock
    air_of(station)
    _check_channels(station)
    rig = build_rig(station, setting.instruments, clock)
    if problem := visibility_problem(station, procedure, start_s or clock.now()):
        raise procedure.document.error(problem, "source")
    with rig.connected() as identities:
        instruments = roll_call(identities, setting.instruments, clock.now())
        footings = survey(rig, clock)
        plan = rehearse(station, procedure, footings, start_s or clock.now())
        _check_readings(procedure, plan)
        yield Clearance(rig, instruments, plan)


def _check_channels(station: Station) -> None:
    """Two channels at one input frequency would be one signal under two names."""
    seen: dict[float, str] = {}
    for index, channel in enumerate(station.channels):
        other = seen.setdefault(channel.if_frequency_hz or channel.frequency_hz, channel.name)
        if other != channel.name:
            raise station.document.error(
                f"reaches the analyser at the same frequency as {other}; give each its own "
                "if_frequency",
                "channels",
                index,
            )


def _check_readings(procedure: Procedure, plan: Plan) -> None:
    readings = [entry for entry in plan.entries if isinstance(entry, Reading)]
    hot = {reading.set for reading in readings if reading.label == "on_source"}
    if not any(reading.set in hot and reading.label == "off_source" for reading in readings):
        raise procedure.document.error(
            "no set reads both on_source and off_source, so there would be no G/T", "steps"
        )
