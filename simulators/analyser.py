"""A spectrum analyser that speaks the Keysight X-series dialect and measures a simulated feed."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from gtauto.clock import Clock
from gtauto.simulators.detection import Array, Detection
from gtauto.simulators.flaws import Flaws
from gtauto.simulators.keysight import Panel
from gtauto.simulators.scpi import NeverAnswers, ScpiError, ScpiParser, choice

IDENTITY = "Keysight Technologies,N9010B,SIMULATED,gtauto simulator"
_OVERLOAD, _STALE = 1 << 4, 1 << 12
_NOT_A_NUMBER = 9.91e37

# The model's own round figures, not a data sheet's.
_PREAMP_GAIN_DB = 20.0
_PREAMP_FLOOR_DROP_DB = 7.0
_INPUT_BANDWIDTH_HZ = 100e6
_MIXER_LIMIT_DBM = -10.0


class Feed(Protocol):
    def density_dbm_hz(self, if_frequency_hz: float, times_s: Array) -> Array:
        """The true mean noise density at the analyser's input, at `clock.now()` times now past."""


Carrier = Callable[[float, Array], tuple[float, Array] | None]
"""From the centre frequency and the times: a carrier's frequency and milliwatts, if any."""


class SimulatedAnalyser:
    """Powers up as its last user left it: dBµV, max hold, binary traces, external trigger.

    `floor_dbm_hz` is its own noise at 0 dB attenuation with the preamplifier off. The feed is taken
    to be flat across the span, but for its `carrier`. No external trigger ever comes.
    """

    def __init__(
        self,
        feed: Feed,
        clock: Clock,
        rng: np.random.Generator,
        floor_dbm_hz: float = -165.0,
        carrier: Carrier | None = None,
        flaws: Flaws | None = None,
    ) -> None:
        self.flaws = flaws or Flaws()
        self._feed = feed
        self._carrier = carrier
        self._clock = clock
        self._rng = rng
        self._floor_dbm_hz = floor_dbm_hz
        self._trace_dbm: Array | None = None
        self._overloaded = False
        self._stale = True
        self._started_s = 0.0
        self._due_s: float | None = None
        """When the running measurement ends, on the monotonic clock."""
        self._parser = parser = ScpiParser()
        self._panel = Panel(parser, self._abort)
        self.settings = self._panel.values
        parser.on("*IDN?", lambda: IDENTITY)
        parser.on("*OPC?", self._complete)
        parser.on("*WAI", self._wait)
        parser.on(":ABORt", self._abort)
        parser.on(":INITiate[:IMMediate]", self._start)
        parser.on(":TRACe[:DATA]? <trace>", self._trace)
        parser.on(":CALCulate:MARKer[1]:Y?", self._marker)
        parser.on(":STATus:QUEStionable:INTegrity:CONDition?", self._integrity)

    def respond(self, line: str) -> str:
        self._finish_if_due()
        reply = self._parser.respond(line)
        if reply and self.flaws.latency_s:  # a silent command must not race its sender's clock
            self._clock.sleep(self.flaws.latency_s)
        return reply

    def set_floor(self, dbm_hz: float, attenuation_db: float | None, preamp: bool | None) -> None:
        """Make its noise this density at these settings; None is the present setting."""
        attenuation_db = self.settings["attenuation"] if attenuation_db is None else attenuation_db
        preamp = self.settings["preamp"] if preamp is None else preamp
        self._floor_dbm_hz = dbm_hz - attenuation_db + preamp * _PREAMP_FLOOR_DROP_DB

    @property
    def _sweeps(self) -> int:
        return 1 if self.settings["trace"] == "WRIT" else int(self.settings["count"])

    def _abort(self) -> None:
        self._due_s = None
        self._stale = True

    def _start(self) -> None:
        if self._due_s is not None:
            raise ScpiError(-213, "Init ignored")
        triggered = self.settings["trigger"] == "IMM"
        duration_s = self._sweeps * self.settings["sweep_time"] if triggered else math.inf
        self._started_s = self._clock.now()
        self._due_s = self._clock.monotonic() + duration_s
        self._stale = True

    def _wait(self) -> None:
        if self._due_s == math.inf:
            raise NeverAnswers
        if self._due_s is not None:
            self._clock.sleep(self._due_s - self._clock.monotonic())
            self._measure(self._started_s, self._sweeps)

    def _complete(self) -> str:
        self._wait()
        return "1"

    def _finish_if_due(self) -> None:
        if self._due_s is not None and self._clock.monotonic() >= self._due_s:
            self._measure(self._started_s, self._sweeps)

    def _measure(self, start_s: float, sweeps: int) -> None:
        self._due_s = None
        if not self.settings["update"]:
            return
        self._overloaded = self._stale = False
        period_s = self.settings["sweep_time"]
        traces = np.array([self._sweep(start_s + n * period_s) for n in range(sweeps)])
        if self.settings["trace"] == "MAXH":
            self._trace_dbm = traces.max(axis=0)
        elif self.settings["trace"] == "MINH":
            self._trace_dbm = traces.min(axis=0)
        elif self.settings["scale"] == "LOG":
            self._trace_dbm = traces.mean(axis=0)
        else:
            decade_db = 10 if self.settings["scale"] == "RMS" else 20
            self._trace_dbm = decade_db * np.log10((10 ** (traces / decade_db)).mean(axis=0))

    def _sweep(self, start_s: float) -> Array:
        s = self.settings
        point_s = s["sweep_time"] / s["points"]
        times_s = np.minimum(start_s + (np.arange(s["points"]) + 0.5) * point_s, self._clock.now())
        input_dbm_hz = self._feed.density_dbm_hz(s["centre"], times_s)
        if interferer := self.flaws.interferer:
            input_dbm_hz = input_dbm_hz + interferer.rise_db(start_s, s["sweep_time"], s["points"])
        input_mw_hz = 10 ** (input_dbm_hz / 10)
        carriers_mw, passed_mw = self._carriers_mw(times_s)
        unstated = 10 ** (-self.flaws.attenuator_error_db * s["attenuation"] / 100)
        gain = unstated * 10 ** ((s["preamp"] * _PREAMP_GAIN_DB - s["attenuation"]) / 10)
        mixer_mw = gain * (input_mw_hz * _INPUT_BANDWIDTH_HZ + carriers_mw)
        self._overloaded |= 10 * math.log10(mixer_mw.max()) > _MIXER_LIMIT_DBM
        shown = unstated * self.flaws.compression(mixer_mw)
        floor_dbm_hz = self._floor_dbm_hz + s["attenuation"] - s["preamp"] * _PREAMP_FLOOR_DROP_DB
        noise_mw_hz = shown * input_mw_hz + 10 ** (floor_dbm_hz / 10)
        detection = Detection(s["rbw"], s["vbw"], point_s, s["detector"], s["scale"])
        return detection.trace_dbm(noise_mw_hz, self._rng, shown * passed_mw)

    def _carriers_mw(self, times_s: Array) -> tuple[Array, Array]:
        """The power of every carrier at the input, and what the RBW filter passes of it."""
        s = self.settings
        carriers = [(hz, np.full_like(times_s, mw)) for hz, mw in self.flaws.spurs]
        if self._carrier and (carrier := self._carrier(s["centre"], times_s)):
            carriers.append(carrier)
        across = (np.arange(s["points"]) - (s["points"] - 1) / 2) / max(s["points"] - 1, 1)
        total_mw, passed_mw = np.zeros((2, s["points"]))
        for carrier_hz, carrier_mw in carriers:
            detuned_hz = s["centre"] + s["span"] * across - carrier_hz
            passed_mw += carrier_mw * 0.5 ** ((2 * detuned_hz / s["rbw"]) ** 2)
            total_mw += carrier_mw
        return total_mw, passed_mw

    def _shown(self) -> Array:
        """The trace on the screen: while a sweep runs, that is still the one before."""
        s = self.settings
        if s["continuous"] and s["trigger"] == "IMM" and self._due_s is None:
            self._measure(self._clock.now() - s["sweep_time"], 1)
        if self._trace_dbm is None:
            return np.full(s["points"], _NOT_A_NUMBER)
        return self._trace_dbm + self._panel.unit_offset_db

    def _trace(self, name: str) -> str:
        choice(name, "TRACE1")
        if self.settings["format"] == "ASC,8":
            return ",".join(f"{value:.7E}" for value in self._shown().tolist())
        data = self._shown().astype(">f4" if self.settings["format"] == "REAL,32" else ">f8")
        return f"#{len(str(data.nbytes))}{data.nbytes}{data.tobytes().decode('latin-1')}"

    def _marker(self) -> str:
        trace = self._shown()
        return (
            f"{_NOT_A_NUMBER if self.settings['marker'] == 'OFF' else trace[len(trace) // 2]:.7E}"
        )

    def _integrity(self) -> str:
        return str(_OVERLOAD * self._overloaded | _STALE * self._stale)
