"""Every parser, on a damaged file: a message that names the file, or a value that can be used."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gtauto.errors import GtautoError
from input_kinds import KINDS, leaves

SEEDED = settings(derandomize=True, max_examples=25, deadline=None, database=None)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # as NumPy gives for NaN

WORDS = [
    *("", "0", "-1", "1e999", "1e-999", "1e25", "9" * 400, "9" * 5000, "NaN", "nan", "Infinity"),
    *("null", "true", "[]", "{}", '""', "[[]]", '{"a":1}', "[1]", "~", "*a", "&a", "!!set", "<<"),
    *("$a", "\\", '"\\ud800"', '"\\0"', "²", "٣", "−", "\u2028", "\x85", "[" * 2000, "9999", "x"),
]
JUNK = (
    st.sampled_from(WORDS).map(str.encode)
    | st.text("0129.,;:-+eE \t\n\"'#[]{}/TZ", max_size=3).map(str.encode)
    | st.binary(max_size=3)
)
PIECES = (rb"(?s).", rb"[\w.+-]+", rb'"[^"\n]*"|\{[^{}]*\}|(?<=: ).+', rb".*\n")
SEALED = ("result", "campaign state")


@st.composite
def damaged(draw, sample):
    """With bytes, words, values or lines put in, replaced, doubled or lost, or cut short."""
    data = sample.encode()
    for _ in range(draw(st.integers(1, 2))):
        spans = [match.span() for match in re.finditer(draw(st.sampled_from(PIECES)), data)]
        start, end = draw(st.sampled_from(spans or [(0, 0)]))
        head, piece, tail, junk = data[:start], data[start:end], data[end:], draw(JUNK)
        middle = draw(st.sampled_from([junk, junk + piece, b"", piece * 2, None]))
        data = head if middle is None else head + middle + tail
    return data


@pytest.mark.parametrize("name", KINDS)
@SEEDED
@given(data=st.data())
def test_damage_gives_a_message_or_a_sane_value(name, data):
    kind = KINDS[name]
    try:
        value = kind.of(data.draw(damaged(kind.sample)))
    except GtautoError as error:
        assert kind.file_name.encode() in str(error).encode()  # noqa: PT017
        return
    assert all(math.isfinite(leaf) for leaf in leaves(value) if isinstance(leaf, float))
    if name in SEALED:
        assert value == kind.of(kind.sample)
    elif name == "journal":  # a crash may cut it short
        assert value == kind.of(kind.sample)[: len(value)]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("YAML weather", "wind:", "wind: 1 m/s\nwind:", "wind: is given again on line 4"),
        ("JSON weather", '"wind"', '"wind": "30 m/s", "wind"', "gives a key twice"),
        ("NOAA JSON", "235", r'"\ud800"', r'"\\ud800" is not a flux'),
        ("transcript", "12.5", "1e999", ":3: is damaged"),
        ("transcript", '{"simulated": true}', "5", "is not a transcript"),
        ("transcript", '"now"', '"instrument": "acu", "now"', ":2: is damaged"),
        ("BER curve", "7.73e-04", "0.3", "curve.csv has 0.0229 at 4.5 dB and 0.3 at 8.5 dB"),
        ("measured beam", "{\n", '{"note": "' + "x" * 99 + '",\n', "was changed"),
    ],
)
def test_damage_that_still_parses_is_refused(name, old, new, message):
    with pytest.raises(GtautoError, match=message):
        KINDS[name].of(KINDS[name].sample.replace(old, new, 1))
