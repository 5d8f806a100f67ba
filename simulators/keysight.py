"""The settings of a simulated Keysight X-series analyser: headers, ranges and couplings."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from gtauto.simulators.scpi import ScpiError, ScpiParser, boolean, choice, number

_HZ = {"HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}
_SECONDS = {"S": 1.0, "MS": 1e-3, "US": 1e-6}
_DB = {"DB": 1.0}
_TOP_HZ = 26.5e9
_E24 = (
    10,
    11,
    12,
    13,
    15,
    16,
    18,
    20,
    22,
    24,
    27,
    30,
    33,
    36,
    39,
    43,
    47,
    51,
    56,
    62,
    68,
    75,
    82,
    91,
)
_BANDWIDTHS_HZ = [
    *(hz for decade in range(7) for step in _E24 if (hz := step * 10**decade / 10) <= 3e6),
    *(4e6, 5e6, 6e6, 8e6),
]
_UNIT_OFFSETS_DB = {"DBM": 0.0, "DBMV": 46.99, "DBUV": 106.99}  # in 50 Ω

# name: header, suffixes, lowest, highest
_NUMBERS: Mapping[str, tuple[str, Mapping[str, float], float, float]] = {
    "centre": ("[:SENSe]:FREQuency:CENTer", _HZ, 10, _TOP_HZ),
    "span": ("[:SENSe]:FREQuency:SPAN", _HZ, 0, _TOP_HZ),
    "rbw": ("[:SENSe]:BANDwidth|BWIDth[:RESolution]", _HZ, 1, 8e6),
    "vbw": ("[:SENSe]:BANDwidth|BWIDth:VIDeo", _HZ, 1, 50e6),
    "sweep_time": ("[:SENSe]:SWEep:TIME", _SECONDS, 1e-6, 6000),
    "points": ("[:SENSe]:SWEep:POINts", {}, 1, 40001),
    "count": ("[:SENSe]:AVERage:COUNt", {}, 1, 10000),
    "attenuation": ("[:SENSe]:POWer[:RF]:ATTenuation", _DB, 0, 70),
    "reference": (":DISPlay:WINDow[1]:TRACe:Y[:SCALe]:RLEVel", {}, -170, 30),
    "division": (":DISPlay:WINDow[1]:TRACe:Y[:SCALe]:PDIVision", _DB, 0.1, 20),
}
_CHOICES = {
    "mode": (":INSTrument[:SELect]", "SA", "BASIC"),
    "unit": (":UNIT:POWer", *_UNIT_OFFSETS_DB),
    "format": (":FORMat[:TRACe][:DATA]", "ASCii", "ASCii,8", "REAL,32", "REAL,64"),
    "detector": (
        "[:SENSe]:DETector:TRACe[1]",
        "NORMal",
        "AVERage",
        "POSitive",
        "SAMPle",
        "NEGative",
    ),
    "scale": ("[:SENSe]:AVERage:TYPE", "LOG", "RMS", "SCALar"),
    "trace": (":TRACe[1]:TYPE", "WRITe", "AVERage", "MAXHold", "MINHold"),
    "trigger": (":TRIGger[:SEQuence]:SOURce", "IMMediate", "EXTernal1", "EXTernal2"),
    "marker": (":CALCulate:MARKer[1]:MODE", "POSition", "DELTa", "FIXed", "OFF"),
    "align": (":CALibration:AUTO", "ON", "PARTial", "OFF"),
}
_COUPLED = ("rbw", "vbw", "sweep_time", "attenuation", "detector", "scale")
_SWITCHES = {
    "continuous": ":INITiate:CONTinuous",
    "preamp": "[:SENSe]:POWer[:RF]:GAIN[:STATe]",
    "update": ":TRACe[1]:UPDate[:STATe]",
    **{f"{name}_auto": (_NUMBERS.get(name) or _CHOICES[name])[0] + ":AUTO" for name in _COUPLED},
}
_PRESET: Mapping[str, Any] = {
    "centre": _TOP_HZ / 2, "span": _TOP_HZ, "points": 1001, "count": 100, "reference": 0.0,
    "division": 10.0, "mode": "SA", "unit": "DBM", "format": "ASC,8", "trace": "WRIT",
    "trigger": "IMM", "marker": "OFF", "align": "ON", "continuous": False, "preamp": False,
    "update": True, **{f"{name}_auto": True for name in _COUPLED},
}  # fmt: skip
_LEFT_BY_THE_LAST_USER: Mapping[str, Any] = {
    "centre": 2e9, "span": 100e6, "unit": "DBUV", "format": "REAL,32", "trace": "MAXH",
    "trigger": "EXT1", "continuous": True,
}  # fmt: skip


class Panel:
    """Keeps the settings in `values`, in Hz, s, dB and dBm, and tells `changed` of each change."""

    def __init__(self, parser: ScpiParser, changed: Callable[[], None]) -> None:
        self.values: dict[str, Any] = {**_PRESET, **_LEFT_BY_THE_LAST_USER}
        self._parser = parser
        self._changed = changed
        self._couple()
        headers = {name: row[0] for name, row in (*_NUMBERS.items(), *_CHOICES.items())}
        for name, header in {**headers, **_SWITCHES}.items():
            parser.on(f"{header} <value>", partial(self._set, name))
            parser.on(f"{header}?", partial(self._get, name))
        parser.on("*RST", self._preset)
        parser.on(":CONFigure?", lambda: "SAN")
        parser.on(":CONFigure:SANalyzer:NDEFault", changed)

    @property
    def unit_offset_db(self) -> float:
        return _UNIT_OFFSETS_DB[self.values["unit"]]

    def _preset(self) -> None:
        self.values.update(_PRESET)
        self._couple()
        self._changed()

    def _get(self, name: str) -> str:
        self._require_mode(name)
        value = self.values[name]
        if name in _CHOICES:
            return str(value)
        if name in _SWITCHES or name in ("points", "count"):
            return str(int(value))
        return f"{value + (self.unit_offset_db if name == 'reference' else 0):+.9E}"

    def _set(self, name: str, text: str) -> None:
        self._require_mode(name)
        if name in _NUMBERS:
            self.values[name] = self._number(name, text)
        elif name in _CHOICES:
            chosen = choice(text, *_CHOICES[name][1:])
            self.values[name] = "ASC,8" if chosen == "ASC" else chosen
        elif name == "sweep_time_auto" and boolean(text) and self.values["span"] == 0:
            raise ScpiError(-221, "Settings conflict")
        else:
            self.values[name] = boolean(text)
        if name in _COUPLED:
            self.values[f"{name}_auto"] = False
        self._couple()
        if name not in ("format", "unit", "marker", "reference", "division"):
            self._changed()

    def _require_mode(self, name: str) -> None:
        if self.values["mode"] != "SA" and name not in ("mode", "align", "format"):
            raise ScpiError(-113, "Undefined header")

    def _number(self, name: str, text: str) -> float:
        _, units, lowest, highest = _NUMBERS[name]
        if name == "reference":
            in_dbm = text.upper().endswith("DBM")
            value = number(text, {"DBM": 1.0}) - (0 if in_dbm else self.unit_offset_db)
        else:
            value = number(text, units)
        if not lowest <= value <= highest:
            self._parser.report(ScpiError(-222, "Data out of range"))
            value = min(max(value, lowest), highest)
        if name in ("rbw", "vbw"):
            return 50e6 if value > 8e6 else _nearest_bandwidth_hz(value)
        if name == "attenuation":
            return 2.0 * math.ceil(value / 2)
        return round(value) if name in ("points", "count") else value

    def _couple(self) -> None:
        """Plausible automatic values; the real instrument's rules are more involved."""
        v = self.values
        if v["rbw_auto"] and v["span"]:
            v["rbw"] = _nearest_bandwidth_hz(min(v["span"] / 106, 3e6))
        if v["vbw_auto"]:
            v["vbw"] = v["rbw"]
        if v["sweep_time_auto"] and v["span"]:
            needed_s = 1.2 * v["span"] / (v["rbw"] * min(v["rbw"], v["vbw"]))
            v["sweep_time"] = min(max(needed_s, 1e-3), 4000)
        if v["attenuation_auto"]:
            v["attenuation"] = max(10.0, 2.0 * math.ceil((v["reference"] + 10) / 2 - 1e-6))
        if v["detector_auto"]:
            v["detector"] = "SAMP" if v["trace"] == "AVER" else "NORM"
        if v["scale_auto"]:
            v["scale"] = "LOG"


def _nearest_bandwidth_hz(wanted_hz: float) -> float:
    return min(_BANDWIDTHS_HZ, key=lambda hz: abs(math.log(hz / wanted_hz)))
