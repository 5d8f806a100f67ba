"""The faults of a scenario, as a bare client on the wire sees them."""

import socket
from contextlib import contextmanager
from importlib import resources
from pathlib import Path

import numpy as np
import pytest

from gtauto.clock import VirtualClock
from gtauto.errors import InputError
from gtauto.inputs.scenario import load_scenario
from gtauto.inputs.station import load_station
from gtauto.simulators.bench import Bench
from runs import station_file

START_S = 1.8e9
POSITION = b"0.00\n90.00\n"


def station(*faults, **simulation):
    start = {"azimuth": "0 deg", "elevation": "90 deg"}
    simulation = {"faults": list(faults), "initial_position": start, **simulation}
    return load_station(station_file(simulation=simulation))


@contextmanager
def wire(*faults, seed=0):
    clock = VirtualClock(START_S)
    with Bench(station(*faults), clock, seed, serve=["acu"]) as bench:
        port = int(bench.instruments["acu"].address.rpartition(":")[2])
        with socket.create_connection(("127.0.0.1", port), timeout=2) as client:

            def ask(line=b"p", patience_s=2):
                client.settimeout(patience_s)
                client.sendall(line + b"\n")
                return client.recv(4096)

            yield bench, clock, ask


def link(kind, **keys):
    return {"kind": kind, "instrument": "acu", **keys}


def test_a_fault_waits_for_its_time_and_spoils_as_many_exchanges_as_asked():
    with wire(link("garbled_reply", after="10 s", count=2)) as (bench, clock, ask):
        assert ask() == POSITION
        assert bench.fired == []
        clock.sleep(60)
        replies = [ask() for _ in range(3)]
        assert [reply == POSITION for reply in replies] == [False, False, True]
        assert {(len(reply), reply.count(b"\n")) for reply in replies} == {(len(POSITION), 2)}
        assert [(f.time_s - START_S, f.instrument) for f in bench.fired] == [(60, "acu")] * 2


def test_a_fault_with_a_duration_passes_unseen_if_nobody_asks():
    with wire(link("timeout", after="10 s", duration="5 s")) as (bench, clock, ask):
        clock.sleep(15)
        assert ask() == POSITION
        assert bench.fired == []


def test_the_spoiling_follows_the_seed():
    def reply(seed):
        with wire(link("stray_bytes"), seed=seed) as (_, _, ask):
            return ask()

    assert reply(1) == reply(1) != reply(2)
    assert reply(1).endswith(POSITION)


@pytest.mark.parametrize(("kind", "overdue"), [("timeout", b""), ("late_reply", b"RPRT 0\n")])
def test_silence_costs_the_stations_timeout_on_the_virtual_clock(kind, overdue):
    with wire(link(kind)) as (bench, clock, ask):
        assert bench.instruments["acu"].timeout_s == 0.4
        with pytest.raises(TimeoutError):
            ask(b"S", patience_s=0.05)
        assert ask() == overdue + POSITION
        assert clock.monotonic() == 5
        assert [command.action for command in bench.mount.log] == ["stop"]


def test_a_cut_reply_lacks_its_end():
    with wire(link("cut_reply")) as (_, _, ask):
        reply = ask()
        assert 0 < len(reply) < len(POSITION)
        assert POSITION.startswith(reply)


def test_a_dropped_link_delivers_nothing():
    with wire(link("dropped_link")) as (bench, _, ask):
        assert ask(b"P 10 20") == b""
        assert bench.mount.log == []


def test_an_axis_stalls_and_frees_itself_on_time_with_nobody_watching():
    clock = VirtualClock(START_S)
    stall = {"kind": "stalled_axis", "after": "10 s"}
    faults = {**stall, "duration": "5 s"}, {**stall, "duration": "20 s"}
    bench, sound = Bench(station(*faults), clock), Bench(station(), clock)
    for each in (bench, sound):
        each.mount.go_to(100, 30)
    clock.sleep(200)
    times_s = START_S + np.array([10, 20, 30, 31, 200])
    azimuths, elevations = bench.mount.positions(times_s)
    assert azimuths[:3] == pytest.approx(sound.mount.position(START_S + 10)[0])
    assert azimuths[2] < azimuths[3] < azimuths[4] == 100
    assert elevations == pytest.approx(sound.mount.positions(times_s)[1])
    assert [each.time_s - START_S for each in bench.fired] == [10, 10]


def test_a_later_bench_takes_over_the_mount_and_counts_from_its_own_creation():
    clock = VirtualClock(START_S)
    first = Bench(station(), clock)
    first.mount.go_to(100, 30)
    clock.sleep(3e7)
    worn = station({"kind": "stalled_axis", "after": "1 min"})
    later = Bench(worn, clock, mount=first.mount, efficiency_percent=32.5)
    assert later.mount.position(clock.now()) == (100, 30)
    assert later.true_gt_db_k("X", 40) == pytest.approx(first.true_gt_db_k("X", 40) - 3.0103, 1e-5)
    assert later.fired == []
    clock.sleep(60)
    assert len(later.fired) == 1


def test_a_fault_of_an_absent_instrument_is_refused():
    faults = [{"kind": "timeout", "instrument": "generator"}]
    bare = load_station(station_file(signal_source=None, simulation={"faults": faults}))
    with pytest.raises(InputError, match=r"simulation\.faults: no generator is simulated"):
        Bench(bare, VirtualClock(START_S))


def test_the_shipped_scenario_loads():
    faults = load_scenario(str(resources.files("gtauto.config") / "scenarios" / "bad-night.yaml"))
    assert [(f.role, f.after_s) for f in faults[-2:]] == [("weather", 660), ("acu", 840)]


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        ("kind: timeout", "say whose link"),
        ("kind: timout, instrument: acu", "timeout"),
        ("kind: stow, instrument: analyser", "name acu or reference_acu"),
        ("kind: stow, count: 2, lasting: true", "only one of"),
        ("kind: stow, after: 10", "no unit"),
        ("kind: rain, gust: 30 m/s", "gust belongs to wind"),
        ("kind: wind, gust: 3 m/s", "under the speed"),
    ],
)
def test_a_bad_scenario_says_where_and_what(fault, problem):
    Path("faults.yaml").write_text(f"format: 1\nfaults:\n  - {{{fault}}}\n")
    with pytest.raises(InputError, match=rf"faults\.yaml:3: faults\[0\].*{problem}"):
        load_scenario("faults.yaml")
