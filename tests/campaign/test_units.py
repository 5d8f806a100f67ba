import configparser
import shutil
import subprocess
import sys
from importlib.resources import files
from xml.etree import ElementTree

import pytest

UNITS = files("gtauto.config") / "units"
PROGRAM = "/opt/gtauto/bin/gtauto"


@pytest.mark.parametrize("name", ["gtauto.service", "gtauto-campaign.service"])
def test_a_service_is_given_time_to_park(name):
    unit = configparser.ConfigParser()
    unit.read_string((UNITS / name).read_text())
    service = unit["Service"]
    assert (service["KillMode"], service["TimeoutStopSec"]) == ("mixed", "15min")
    assert service["ExecStart"].endswith("--service") == (service["Type"] != "oneshot")


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_finds_no_fault(tmp_path):
    names = ["gtauto.service", "gtauto-campaign.service", "gtauto-campaign.timer"]
    for name in names:
        (tmp_path / name).write_text((UNITS / name).read_text().replace(PROGRAM, "/bin/true"))
    command = ["systemd-analyze", "verify", *(str(tmp_path / name) for name in names)]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    assert outcome.returncode == 0, outcome.stderr
    assert "gtauto" not in outcome.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="uses sh")
@pytest.mark.parametrize("secret", ["", "a b"])
def test_the_cron_command_passes_on_the_secrets_if_there_are_any(tmp_path, secret):
    command = (UNITS / "gtauto.cron").read_text().splitlines()[-1].split(maxsplit=6)[-1]
    assert "%" not in command  # a line break, to cron
    (tmp_path / "stand-in").write_text('echo "$@" "[$T_SECRET]"')
    if secret:
        (tmp_path / "secrets.env").write_text(f"T_SECRET='{secret}'\n")
    command = command.replace(PROGRAM, "sh stand-in")
    command = command.replace("/etc/gtauto", ".").replace("/var/lib/gtauto", ".")
    subprocess.run(["sh", "-c", command], cwd=tmp_path, check=True)
    assert (tmp_path / "campaign.log").read_text() == f"campaign ./campaign.yaml [{secret}]\n"


def test_windows_never_ends_the_task_by_itself():
    task = ElementTree.fromstring((UNITS / "gtauto-task.xml").read_text())
    assert task.findtext(".//{*}ExecutionTimeLimit") == "PT0S"
    assert task.findtext(".//{*}StopIfGoingOnBatteries") == "false"
    assert task.findtext(".//{*}MultipleInstancesPolicy") == "IgnoreNew"
