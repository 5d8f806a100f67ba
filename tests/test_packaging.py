"""The wheel, built from the source distribution, holds everything and runs on its own."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
MAPPED = ("drivers", "simulators", "procedures", "config")


def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    junk = shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build", "runs", "tests")
    source = shutil.copytree(ROOT, tmp_path / "source", symlinks=True, ignore=junk)
    expected = {
        (
            path.relative_to(source) if top == "gtauto" else "gtauto" / path.relative_to(source)
        ).as_posix()
        for top in ("gtauto", *MAPPED)
        for path in (source / top).rglob("*")
        if path.is_file() and path.name not in MAPPED
    }
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall("site")

    # -S leaves out the editable install's hook, so only the wheel's copy can be found.
    paths = [str(tmp_path / "site"), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    output = subprocess.check_output(
        [sys.executable, "-S", "-m", "gtauto", "demo", "--json"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
    )
    assert json.loads(output)["verdict"] == "pass"
