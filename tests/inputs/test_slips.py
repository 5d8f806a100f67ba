"""The classic slips, and other units for the same station, from the files to the figure."""

from pathlib import Path

import pytest

import gtauto
from gtauto.errors import InputError
from gtauto.inputs.files import find_file

STATION = find_file("station", "matera").data.decode()
READINGS = find_file("readings", "matera").data.decode()
LOCAL = READINGS.replace("T19:", " 21:").replace("Z", "")


def changed(text, *pairs):
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def gt(readings=READINGS, station=STATION, **options):
    Path("r.csv").write_text(readings, encoding="utf-8")
    Path("s.yaml").write_text(station, encoding="utf-8")
    return gtauto.reduce("r.csv", "s.yaml", **options).channels[0].gt_db_k


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8177.5 MHz", "8177.5 mHz", r'channels\[0\].frequency: .*milli.*did you mean "MHz"'),
        ("530 m", "2400 m", "weather.pressure: .*not the sea-level figure"),
        ("960.9 hPa", "1013 hPa", "weather.pressure: .*not the sea-level figure"),
        ("14.9 degC", "14.9 K", 'weather.temperature: "14.9 K" is too small'),
    ],
)
def test_a_slip_in_the_station(old, new, message):
    with pytest.raises(InputError, match=rf"s.yaml:\d+: {message}"):
        gt(station=changed(STATION, (old, new)))


def test_hot_and_cold_swapped():
    with pytest.raises(InputError, match=r"r.csv:2: .*may be swapped"):
        gt(changed(READINGS, ("on_source,off_source", "cold,hot")))


def test_local_time_taken_for_utc():
    with pytest.raises(InputError, match=r"r.csv:2: the elevation .*not local time"):
        gt(LOCAL)
    assert gt(LOCAL, utc_offset="+02:00") == gt()


def test_a_scan_in_local_time():
    scan = changed(find_file("readings", "scan").data.decode(), ("T02:", "T03:"))
    with pytest.raises(InputError, match=r"r.csv: the scan comes no nearer .*not local time"):
        gt(scan, find_file("station", "demo").data.decode())


def test_times_alone_with_a_date():
    assert gt(changed(READINGS, ("2016-10-13T", "")), date="2016-10-13") == gt()


def test_degrees_minutes_seconds_feet_and_fahrenheit():
    station = changed(
        STATION,
        ("40.6486 deg", "40°38'54.96\" N"),
        ("16.7046 deg", "E 16 42 16.56"),
        ("530 m", "1738.845 ft"),
        ("11.28 m", "37.00787 feet"),
        ("14.9 degC", "58.82 °F"),
        ("960.9 hPa", "28.37535 inHg"),
    )
    assert gt(station=station) == pytest.approx(gt(), abs=1e-5)
