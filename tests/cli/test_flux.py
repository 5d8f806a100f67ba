import json

import pytest
from click.testing import CliRunner

from gtauto.api.flux import flux
from gtauto.cli.flux import command
from gtauto.errors import InputError

MATERA = ["--frequency", "8177.5 MHz", "--time", "2016-10-13T19:31:30Z"]


def test_the_moon_at_matera():
    """Šekuljica (2016), section 6.3."""
    ran = CliRunner().invoke(command, ["Moon", *MATERA, "--station", "matera", "--json"])
    result = json.loads(ran.stdout)
    assert result["flux_jy"] == pytest.approx(31_713, rel=1e-3)
    assert (result["model"], result["standard_uncertainty_db"]) == ("daywitt", 0.33)
    assert result["warnings"] == []


def test_the_moon_without_a_station():
    """At 41° of elevation Matera is 4130 km nearer than the Earth's centre, at 366 600 km."""
    result = flux("moon", MATERA[1], MATERA[3])
    assert result.flux_jy == pytest.approx(31_713 * (1 - 4130 / 366_600) ** 2, rel=2e-3)
    assert "--station" in result.warnings[0]


def test_text():
    ran = CliRunner().invoke(command, ["Cas A", *MATERA, "--model", "sekuljica"])
    assert "401.6 Jy" in ran.stdout
    assert "fainter" in ran.stderr


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequency": "8200"}, "--frequency: .*no unit"),
        ({"frequency": "0 Hz"}, "--frequency: .*between"),
        ({"frequency": "90 GHz", "source": "orion"}, "--frequency: .*octave"),
        ({"time": "soon"}, "--time"),
        ({"time": "2095-01-01T00:00Z", "frequency": "1 GHz", "model": "sekuljica"}, "faded"),
        ({"model": "troter"}, 'did you mean "trotter"'),
        ({"source": "satellite"}, "transmitter"),
        ({"solar_flux": "file"}, "for the Sun"),
    ],
)
def test_bad_requests(changes, message):
    with pytest.raises(InputError, match=message):
        flux(**{"source": "cas-a", "frequency": MATERA[1], "time": MATERA[3], **changes})
