import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gtauto.inputs import quantities as q


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        (q.FREQUENCY, "8177.5 MHz", 8177.5e6),
        (q.FREQUENCY, "8.2ghz", 8.2e9),
        (q.LENGTH, "100 ft", 30.48),
        (q.DURATION, "3 Min", 180),
        (q.TEMPERATURE, "59 degF", 288.15),
        (q.TEMPERATURE, "−10 ºC", 263.15),
        (q.POWER, "1 pW", -90),
        (q.POWER, "-110 dBW", -80),
        (q.RATIO, "20 dB", 100),
        (q.RATIO, "1.033", 1.033),
        (q.LATITUDE, "40°30'36\" N", 40.51),
        (q.LATITUDE, "-0 30 00", -0.5),
        (q.LATITUDE, "40°30’36’’ S", -40.51),
        (q.LATITUDE, "40d30m36s", 40.51),
        (q.LONGITUDE, "W 16.5", -16.5),
    ],
)
def test_values(dimension, text, value):
    assert dimension.parse(text) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("dimension", "text", "message"),
    [
        (q.FREQUENCY, "8177.5", 'write "8177.5 MHz"'),
        (q.FREQUENCY, "8177.5 mHz", "milli"),
        (q.FREQUENCY, "8,177 MHz", "comma"),
        (q.FREQUENCY, "nan MHz", "not a frequency"),
        (q.FREQUENCY, "3 m", "Hz, kHz"),
        (q.RATIO, "1e9 dB", "out of range"),
        (q.LATITUDE, "-40 S", "sign and a hemisphere"),
        (q.LATITUDE, "40°61'", "under 60"),
        (q.LATITUDE, "40 E", "units"),
        (q.LATITUDE, "33 52 10 s", "seconds or south"),
        (q.LATITUDE, "40°30.5'36", "fraction of a minute"),
        (q.BIT_RATE, "5 MBps", "byte"),
    ],
)
def test_refusals(dimension, text, message):
    with pytest.raises(ValueError, match=message):
        dimension.parse(text)


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.sampled_from([q.LATITUDE, q.POWER, q.RATIO]), st.text("0129.e- °'NSdBmW", max_size=10))
def test_any_text_gives_a_finite_value_or_a_message(dimension, text):
    with suppress(ValueError):
        assert math.isfinite(dimension.parse(text))
