import socket

import numpy as np
import pytest

from gtauto.clock import VirtualClock
from gtauto.errors import InputError
from gtauto.simulators.bench import Bench
from simulated_stations import MATERA_NIGHT_S, demo_station


def ask(port, line):
    with socket.create_connection(("127.0.0.1", port), 30) as link, link.makefile() as replies:
        link.sendall(f"{line}\n".encode())
        return replies.readline().strip()


@pytest.fixture
def clock():
    return VirtualClock(MATERA_NIGHT_S)


def test_the_entries_reach_the_simulators_until_the_bench_closes(clock):
    start = {"initial_position": {"azimuth": "10 deg", "elevation": "20 deg"}}
    with Bench(demo_station(instruments=None, simulation=start), clock) as bench:
        analyser, acu = bench.instruments["analyser"], bench.instruments["acu"]
        assert (analyser.driver, acu.driver) == ("auto", "rotctld")
        assert ask(int(analyser.resource.split("::")[2]), "*IDN?").count(",") == 3
        port = int(acu.address.removeprefix("127.0.0.1:"))
        assert float(ask(port, "p")) == 10
        assert ask(port, "P 100 50") == "RPRT 0"
        assert bench.mount.position(clock.now() + 60) == (100, 50)
        assert bench.true_gt_db_k("X", 40) > bench.true_gt_db_k("X", 5) > 36
    with Bench(demo_station(), clock, ports={"acu": port}, serve=["acu"]) as again:
        assert again.instruments == {"acu": acu}


def test_a_real_rotator_takes_the_place_of_the_simulated_one(clock):
    with Bench(demo_station(), clock, real_position=lambda: (0.0, 5.0)) as bench:
        assert "analyser" in bench.instruments
        assert "acu" not in bench.instruments
        level = bench.world.density_dbm_hz(750e6, np.array([clock.now()]))[0]
        assert level + 132 == pytest.approx(
            bench.true_gt_db_k("X", 90) - bench.true_gt_db_k("X", 5)
        )


def test_a_port_in_use_is_bad_input(clock):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        bench = Bench(demo_station(), clock, ports={"analyser": port})
        with pytest.raises(InputError, match=f"127.0.0.1:{port}"), bench:
            pass


@pytest.mark.parametrize(
    ("options", "message"),
    [({"seed": -1}, "seed"), ({"ports": {"acu": 70000}}, "not a port"), ({"serve": ["x"]}, "acu")],
)
def test_a_bad_request_is_refused(clock, options, message):
    with pytest.raises(InputError, match=message):
        Bench(demo_station(), clock, **options)


def test_a_station_without_a_mount_is_refused(clock):
    with pytest.raises(InputError, match=r"station\.yaml.*no mount section"):
        Bench(demo_station(mount=None), clock)
