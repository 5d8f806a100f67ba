import math

import pytest

from gtauto.campaign.metrics import Sample, write_metrics
from gtauto.errors import GtautoError


def test_families_are_gathered_and_text_is_escaped(tmp_path):
    path = tmp_path / "gt.prom"
    samples = [
        Sample("gt", "G/T\nin dB\\K", {"station": 'Tromsø "1"\\\n', "channel": "X"}, 36.5),
        Sample("due", "When", {}, 1800000001.0),
        Sample("gt", "", {"station": "b"}, math.nan),
        Sample("gt", "", {"station": "c"}, -math.inf),
    ]
    write_metrics(path, samples)
    assert path.read_bytes().decode().split("\n") == [
        r"# HELP gt G/T\nin dB\\K",
        "# TYPE gt gauge",
        r'gt{channel="X",station="Tromsø \"1\"\\\n"} 36.5',
        'gt{station="b"} NaN',
        'gt{station="c"} -Inf',
        "# HELP due When",
        "# TYPE due gauge",
        "due 1800000001",
        "",
    ]
    assert not list(tmp_path.glob("*.part"))


@pytest.mark.parametrize(
    "samples",
    [[Sample("g/t", "", {}, 1)], [Sample("a", "", {"b c": ""}, 1)], [Sample("a", "", {}, 1)] * 2],
)
def test_what_prometheus_would_refuse_leaves_the_old_file(tmp_path, samples):
    path = tmp_path / "gt.prom"
    path.write_text("old")
    with pytest.raises(GtautoError, match="was not written"):
        write_metrics(path, samples)
    assert path.read_text() == "old"
