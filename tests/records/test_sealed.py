import json

import pytest

from gtauto.errors import InputError
from gtauto.records.folder import store_result
from gtauto.records.sealed import load_result
from results import a_result


def stored(folder, change=lambda data: data, **fields):
    store_result(folder, a_result(**fields))
    path = folder / "result.json"
    path.write_bytes(change(path.read_bytes()))
    return folder


def test_a_result_comes_back_whatever_its_line_endings(tmp_path):
    stored(tmp_path, lambda data: data.replace(b"\n", b"\r\n"), station="Tromsø")
    assert load_result(tmp_path) == a_result(station="Tromsø", folder=tmp_path)
    assert json.loads((tmp_path / "result.json").read_bytes())["format"] == 1


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda data: data.replace(b"37.84", b"38.84"), "was changed"),
        (lambda data: data[:900], "cut short"),
        (lambda data: bytes(len(data)), "damaged"),
        (lambda data: b"{\n" + data.split(b"\n", 2)[2], "has no checksum"),
    ],
)
def test_a_change_is_noticed(tmp_path, change, problem):
    with pytest.raises(InputError, match=rf"result\.json: .*{problem}"):
        load_result(stored(tmp_path, change))


def test_a_later_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"format 2.*newer release"):
        load_result(stored(tmp_path, format=2))
