"""A spectrum analyser as a power detector: one implementation for every family's command table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict

from gtauto.clock import Clock
from gtauto.drivers.dialect import Dialect, Setting, Value
from gtauto.drivers.link import Link
from gtauto.drivers.protocols import DetectorSettings, DetectorState, Identity
from gtauto.drivers.scpi import Scpi, coupling, parse_trace, same, text
from gtauto.drivers.snapshot import Snapshot
from gtauto.errors import InstrumentError, LevelError, LinkError, UnreachableError

_PLAUSIBLE_DBM = (-300.0, 60.0)
_MAY_BE_HALVED_OR_DOUBLED = ("rbw_hz", "vbw_hz", "sweep_time_s")
_MAY_DIFFER = ("points", "scale_db", "attenuation_db", "reference_level_dbm")


class Analyser:
    """Speaks whichever of `dialects` fits the identity; if `forced`, the first in any case."""

    def __init__(
        self, link: Link, clock: Clock, dialects: Sequence[Dialect], forced: bool = False
    ) -> None:
        self.name = link.name
        self._link = link
        self._clock = clock
        self._dialects = dialects
        self._forced = forced
        self._session: _Session | None = None

    def connect(self) -> Identity:
        try:
            reply = self._link.ask("*IDN?", _identity)
        except LinkError as error:
            advice = "check the resource, and that the analyser is on and not in use"
            raise UnreachableError(self.name, f"{error.problem}; {advice}") from error
        fitting = [each for each in self._dialects if re.match(each.identity, reply, re.IGNORECASE)]
        if not fitting and not self._forced:
            self.close()
            drivers = ", ".join(each.driver for each in self._dialects)
            raise InstrumentError(
                self.name,
                f'no driver knows "{reply}" at {self._link.address}; '
                f"if it takes the commands of one ({drivers}), name that driver",
            )
        dialect = (fitting or self._dialects)[0]
        if self._session is None or self._session.dialect is not dialect:
            self._session = _Session(self._link, self._clock, dialect)
        _, model, serial, firmware = (field.strip() for field in reply.split(",", 3))
        return Identity(dialect.driver, reply, model, serial, firmware)

    def close(self) -> None:
        self._link.close()

    def configure(self, settings: DetectorSettings) -> DetectorState:
        return self._connected().configure(settings)

    def verify(self) -> None:
        self._connected().verify()

    def start(self) -> None:
        self._connected().start()

    def fetch(self) -> tuple[float, ...]:
        return self._connected().fetch()

    def restore(self) -> None:
        if self._session is not None:
            self._session.restore()

    def _connected(self) -> "_Session":
        if self._session is None:
            self.connect()
        assert self._session is not None
        return self._session


class _Session:
    """An analyser whose dialect is known."""

    def __init__(self, link: Link, clock: Clock, dialect: Dialect) -> None:
        self.dialect = dialect
        self._link = link
        self._clock = clock
        self._scpi = Scpi(link, dialect.error)
        self._found = Snapshot(link.name, self._scpi)
        switches = filter(None, map(coupling, dialect.settings))
        self._watched = (*dialect.settings, *switches)
        self._configured: dict[str, Value] = {}
        self._due_s: float | None = None
        """When a sweep that may be running ends, on the monotonic clock."""
        self._started = False

    def configure(self, settings: DetectorSettings) -> DetectorState:
        self._configured, self._due_s = {}, None
        notes = [f"the error queue already held {error}" for error in self._scpi.drain_errors()]
        detector = self.dialect.detectors[settings.detector]
        asked = {**asdict(settings), **detector.values}
        wanted = {}
        for mode in self.dialect.modes:
            self._found.remember([mode])
            wanted[mode.key] = self._apply(mode, mode.value)
        self._found.remember(self.dialect.settings)
        for setting in self.dialect.settings:
            wanted[setting.key] = self._apply(setting, asked.get(setting.key, setting.value))
        read = self._read_back()
        notes += self._roundings(wanted, read)
        if detector.narrow_vbw_note and settings.vbw_hz < settings.rbw_hz:
            notes.append(detector.narrow_vbw_note)
        self._configured = read
        return DetectorState(
            sweep_time_s=float(read["sweep_time_s"]),
            rbw_hz=float(read["rbw_hz"]),
            averaging=detector.averaging,
            attenuation_db=float(read["attenuation_db"]),
            reference_level_dbm=float(read["reference_level_dbm"]),
            read_back=dict(read),
            notes=tuple(notes),
        )

    def verify(self) -> None:
        self._require_configured()
        for group in (*([mode] for mode in self.dialect.modes), self._watched):
            changes = [
                f"{key} went from {text(self._configured[key])} to {text(value)}"
                for key, value in self._scpi.read_all(group).items()
                if not same(self._configured[key], value)
            ]
            if changes:
                raise self._fault(f"{', '.join(changes)}; check that nobody else is using it")

    def start(self) -> None:
        self._require_configured()
        self._started = False
        if self._due_s is not None:  # a sweep that was never fetched must not pass for this one
            self._await_sweep(self._due_s)
        self._due_s = self._clock.monotonic() + float(self._configured["sweep_time_s"])
        self._scpi.command(self.dialect.start)
        self._started = True

    def fetch(self) -> tuple[float, ...]:
        if self._due_s is None or not self._started:
            raise self._fault("no sweep has been started")
        self._await_sweep(self._due_s)
        trace = self._link.ask(self.dialect.trace, self._trace)
        condition = self._link.ask(self.dialect.condition, int)
        errors = self._scpi.drain_errors()
        self._due_s = None
        if condition & self.dialect.overload:
            problem = "the input is overloaded; add attenuation or switch the preamplifier off"
            raise LevelError(self._link.name, problem, "input")
        for mask, meaning in self.dialect.faults.items():
            if condition & mask:
                raise self._fault(meaning)
        if errors:
            raise self._fault(f"reported during a sweep: {'; '.join(errors)}")
        for value in trace:
            if not _PLAUSIBLE_DBM[0] < value < _PLAUSIBLE_DBM[1]:
                raise self._fault(f"the trace holds {value:g}, which is a placeholder, not a power")
        return trace

    def restore(self) -> None:
        self._configured, self._due_s = {}, None
        self._found.restore()

    def _apply(self, setting: Setting, value: Value | None) -> Value:
        """Set a value, or with None freeze the present one. Returns the value aimed at."""
        present = self._scpi.read(setting)
        value = present if value is None else value
        if setting.auto or not same(value, present):
            self._scpi.write(setting, value)
        if (switch := coupling(setting)) and self._scpi.read(switch):
            self._scpi.write(switch, 0)
        return value

    def _read_back(self) -> dict[str, Value]:
        return self._scpi.read_all(self.dialect.modes) | self._scpi.read_all(self._watched)

    def _roundings(self, wanted: Mapping[str, Value], read: Mapping[str, Value]) -> list[str]:
        notes = []
        for key, got in read.items():
            value = wanted.get(key, 0)  # the others are couplings, which must be off
            if same(value, got):
                continue
            note = f"{key} was set to {text(value)} and reads back as {text(got)}"
            if not _tolerable(key, value, got):
                raise self._fault(f"{note}; choose a value that this model offers")
            notes.append(note)
        return notes

    def _await_sweep(self, due_s: float) -> None:
        self._clock.sleep(due_s - self._clock.monotonic())
        overrun_s = 0.5 * float(self._configured["sweep_time_s"])
        self._link.ask(self.dialect.complete, _complete, overrun_s)

    def _trace(self, reply: str) -> tuple[float, ...]:
        trace = parse_trace(reply)
        if len(trace) != self._configured["points"]:
            raise ValueError(f"{len(trace)} points of {text(self._configured['points'])}")
        return trace

    def _require_configured(self) -> None:
        if not self._configured:
            raise self._fault("the analyser has not been configured")

    def _fault(self, problem: str) -> InstrumentError:
        return InstrumentError(self._link.name, problem)


def _tolerable(key: str, wanted: Value, read: Value) -> bool:
    if key in _MAY_BE_HALVED_OR_DOUBLED:
        return float(wanted) / 2 <= float(read) <= float(wanted) * 2
    if key == "frequency_hz":
        return abs(float(wanted) - float(read)) <= 1
    return key in _MAY_DIFFER


def _identity(reply: str) -> str:
    if reply.count(",") < 3 or not reply.isprintable():
        raise ValueError("not an identity")
    return reply.strip('"')


def _complete(reply: str) -> None:
    if int(reply) != 1:
        raise ValueError("1 was due")
