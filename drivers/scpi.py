"""The controller's side of SCPI: settings, the error queue and the parsing of replies.

Every line that is sent ends in a query, so each command is known to have arrived.
"""

import math
import re
from collections.abc import Sequence

from gtauto.drivers.dialect import Setting, Value
from gtauto.drivers.link import Link
from gtauto.errors import InstrumentError

_SLOW_S = 60.0
_MOST_ERRORS = 100


class Scpi:
    def __init__(self, link: Link, error_query: str) -> None:
        self._link = link
        self._error_query = error_query

    def drain_errors(self) -> list[str]:
        """Empty the error queue, and return what was in it."""
        errors: list[str] = []
        while error := self._link.ask(self._error_query, _error):
            errors.append(error)
            if len(errors) > _MOST_ERRORS:
                problem = f"the error queue does not empty ({error}); restart the instrument"
                raise InstrumentError(self._link.name, problem)
        return errors

    def command(self, command: str, slow: bool = False) -> None:
        """Send a command, and raise if the instrument queues an error."""
        line = f"{command};{self._error_query}"
        if error := self._link.ask(line, _error, _SLOW_S if slow else 0.0):
            errors = "; ".join([error, *self.drain_errors()])
            raise InstrumentError(
                self._link.name,
                f'"{command}" was refused: {errors}; check that this model can do it',
            )

    def write(self, setting: Setting, value: Value) -> None:
        self.command(assignment(setting, value), setting.slow)

    def read(self, setting: Setting) -> Value:
        return self.read_all([setting])[setting.key]

    def read_all(self, settings: Sequence[Setting]) -> dict[str, Value]:
        """Read several settings in one exchange."""

        def parse(reply: str) -> dict[str, Value]:
            fields = reply.split(";")
            if len(fields) != len(settings):
                raise ValueError(f"{len(settings)} values were due")
            pairs = zip(settings, fields, strict=True)
            return {each.key: (_word if each.words else _number)(field) for each, field in pairs}

        return self._link.ask(";".join(f"{each.header}?" for each in settings), parse)


def assignment(setting: Setting, value: Value) -> str:
    """The command that gives a setting a value."""
    return setting.write.format(header=setting.header, value=text(value))


def coupling(setting: Setting) -> Setting | None:
    """The switch that lets the instrument choose this setting's value, if there is one."""
    return Setting(f"{setting.key}_auto", setting.auto, 0) if setting.auto else None


def text(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def same(wanted: Value, read: Value) -> bool:
    """Whether a read-back is the value wanted. `ASC` reads back as `ASC,8`."""
    if isinstance(wanted, str) or isinstance(read, str):
        return wanted in (read, str(read).partition(",")[0])
    return math.isclose(wanted, read, rel_tol=1e-8, abs_tol=1e-9)


def parse_trace(reply: str) -> tuple[float, ...]:
    """Comma-separated numbers, perhaps after a block header or with a trailing comma."""
    if header := re.match(r"#(\d)", reply):
        if header[1] == "0":
            raise ValueError("no valid trace")
        reply = reply[2 + int(header[1]) :]
    return tuple(float(field) for field in reply.strip().removesuffix(",").split(","))


def _error(reply: str) -> str:
    match = re.fullmatch(r'([+-]?\d+), ?".*"', reply)
    if not match:
        raise ValueError("not an entry of the error queue")
    return reply if int(match[1]) else ""


def _number(field: str) -> float:
    value = float(field)
    if not abs(value) < 1e30:
        raise ValueError("a placeholder, not a value")
    return value


def _word(field: str) -> str:
    word = field.strip().strip('"').upper()
    if not re.fullmatch(r"[A-Z][A-Z0-9_]*(, ?\+?\d+)?", word):
        raise ValueError("not a mnemonic")
    return word
