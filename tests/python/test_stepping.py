"""Stepping, and what a program may set between steps."""

import gc
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import controlled, row_of_discs, small

import wakeloom

STEP = {"time.step": 1 / 32}


def history(simulation, act=lambda time: None, body="t"):
    rows = []
    while not simulation.finished:
        act(simulation.next_time)
        simulation.step()
        rows.append(list(simulation.bodies[body].loads.values()))
    return np.array(rows)


def assert_same(found, expected, tolerance=1e-9):
    scale = np.abs(expected).max(axis=0)
    assert (np.abs(found - expected) <= tolerance * np.maximum(scale, 1e-3 * scale.max())).all()


def test_steps_give_the_loads_and_probes_of_a_run():
    case = small("filaments", end=0.5) | {"output": {"probes": [[5, 3, 1]]}}
    result = wakeloom.run(case)
    with wakeloom.Simulation(case) as simulation:
        assert_same(history(simulation), result.loads["t"].to_numpy()[:, 2:], 1e-11)  # a table has 12 digits
        probe = result.tables["probes"].to_numpy()[-1, 1:]
        assert simulation.velocity([[5, 3, 1]])[0] == pytest.approx(probe, rel=1e-11)
        assert simulation.field([0, 5], 3, [1, 2]).velocity.sel(x=5, z=1).values == pytest.approx(probe, rel=1e-6)
        turbine = simulation.bodies["t"]
        force, moment = turbine.resultant()
        assert (force[0], moment[0]) == pytest.approx((turbine.loads["thrust"], turbine.loads["torque"]))
        sections = turbine.sections
        assert (sections["force"] * sections["width"][..., None]).sum(axis=(0, 1)) == pytest.approx(force, abs=1e-6)


@pytest.mark.parametrize("flexible", [False, True])
@pytest.mark.parametrize(("key", "start", "rate"), [("yaw", 5, 8), ("pitch", 1, 2), ("speed", 6, 0.5)])
def test_a_command_acts_as_a_time_table(key, start, rate, flexible):
    unit = "rad/s" if key == "speed" else "deg"
    case = (lambda **keys: controlled("fixed", **keys)) if flexible else small
    table = [[0, f"{start} {unit}"], [4, f"{start + 4 * rate} {unit}"]]
    # A flexible rotor's sub-steps follow its highest speed, so both cases have a table that reaches it.
    other = [table[0], [3, table[0][1]], table[1]]
    simulation = wakeloom.Simulation(case(**{key: other}), STEP)
    found = history(simulation, lambda time: simulation.bodies["t"].set(**{key: start + rate * time}))
    expected = history(wakeloom.Simulation(case(**{key: table}), STEP))
    # The structure starts with the table's rate, but from rest before a command.
    assert_same(found[:, 1:4], expected[:, 1:4], 1e-2 if flexible else 1e-8)
    assert np.cos(np.radians(found[:, 0] - expected[:, 0])) == pytest.approx(1, abs=1e-12)


def test_a_moved_platform_acts_as_the_key_does():
    keys = {"surge": [[0, 0.5], [4, 2.5]], "pitch": [[0, "1 deg"], [4, "9 deg"]], "roll": "3 deg", "yaw": "0 deg"}
    expected = history(wakeloom.Simulation(small(end=1, hub_height=20, platform=keys), STEP))
    simulation = wakeloom.Simulation(small(end=1, hub_height=20), STEP)

    def move(time):
        simulation.bodies["t"].move([0.5 + time / 2, 0, 0], [3, 1 + 2 * time, 0], [0.5, 0, 0], [0, np.radians(2), 0])

    move(0)
    assert_same(history(simulation, move), expected)


def test_torque_and_pitch_drive_an_external_controller():
    simulation = wakeloom.Simulation(controlled("external", end=12))
    turbine = simulation.bodies["t"]
    history(simulation, lambda time: turbine.set(torque=200 * turbine.loads["speed"] ** 2, pitch=1.5))
    loads = turbine.loads
    assert loads["generator_torque"] == pytest.approx(200 * loads["speed"] ** 2, rel=5e-3)
    assert loads["torque"] == pytest.approx(loads["generator_torque"], rel=2e-2)  # it has settled
    assert loads["pitch"] == pytest.approx(1.5)
    with pytest.raises(wakeloom.InputError, match="follows from the torque"):
        turbine.set(speed=5)


def test_a_farm_follows_the_program():
    simulation = wakeloom.Simulation(row_of_discs({"type": "external", "limits_power": True}, end=60))
    simulation.bodies["a"].set(yaw=5)
    simulation.bodies["b"].set(power=2e5)
    history(simulation, body="a")
    assert simulation.bodies["a"].loads["yaw"] == pytest.approx(5)
    assert simulation.bodies["b"].loads["power"] == pytest.approx(2e5)
    with pytest.raises(wakeloom.InputError, match="its farm steers it"):
        wakeloom.Simulation(row_of_discs("none")).bodies["a"].set(yaw=5)


@pytest.mark.parametrize("case", [small("filaments", 0.5), controlled("external", 0.5)], ids=["rigid", "controlled"])
def test_a_restored_state_repeats_its_steps(case):
    simulation = wakeloom.Simulation(case)
    turbine = simulation.bodies["t"]
    simulation.step()
    untouched = simulation.save()
    plain = history(simulation)
    simulation.restore(untouched)
    turbine.set(yaw=2, pitch=1, **({"torque": 5e3} if "controller" in case["bodies"]["t"] else {"speed": 6.1}))
    turbine.move([0.01, 0, 0], velocity=[0.3, 0, 0])
    simulation.step()
    commanded = simulation.save()
    steered = history(simulation)
    assert not np.allclose(steered[-1], plain[-1])
    simulation.restore(untouched)
    assert np.array_equal(history(simulation), plain)
    other = wakeloom.Simulation(case)
    other.restore(commanded)
    assert np.array_equal(history(other), steered)


def test_a_restart_keeps_the_commands():
    def begin(output):
        run = wakeloom.Run(small(), output=output)
        run.bodies["t"].set(yaw=3, pitch=1, speed=5.9)
        for _ in range(5):
            run.step()
        return run

    whole = begin(None).finish()
    begin("out").close()
    assert wakeloom.load("out").summary["status"] == "interrupted"
    assert wakeloom.run(small(), output="out", restart="out/checkpoint.h5").loads["t"].equals(whole.loads["t"])


def test_misuse_raises():
    simulation = wakeloom.Simulation(small("filaments", 0.1))
    turbine = simulation.bodies["t"]
    state = simulation.save()
    for misuse in [
        lambda: simulation.velocity([1, 2, 3]),
        lambda: simulation.velocity(np.zeros((3, 2))),
        lambda: simulation.velocity([[0, 0, np.nan]]),
        lambda: simulation.velocity([[1e300, 0, 0]]),
        lambda: simulation.velocity([[1, 2, 3], [1]]),
        lambda: simulation.velocity("abc"),
        lambda: turbine.set(yaw=np.nan),
        lambda: turbine.set(pitch=np.inf),
        lambda: turbine.set(speed=-1),
        lambda: turbine.set(speed=60),
        lambda: turbine.set(torque=1),
        lambda: turbine.set(power=1),
        lambda: turbine.move([0, np.nan, 0]),
        lambda: turbine.move([1e3, 0, 0]),
        lambda: turbine.move(angles=[0, 1]),
        lambda: turbine.resultant([0, 0]),
        lambda: simulation.restore(b""),
        lambda: simulation.restore(state[:-9] + state[-8:]),
        lambda: simulation.restore(wakeloom.Simulation(small()).save()),
        lambda: wakeloom.Simulation(small()).velocity([[0, 0, 0]]),
        lambda: wakeloom.Simulation(small(), threads=-1),
        lambda: wakeloom.Simulation(wakeloom.ready_case("taylor_green")).velocity([[9e6, 0, 0]]),
        lambda: wakeloom.Simulation(controlled(REGULATOR)).bodies["t"].set(pitch=1),
    ]:
        with pytest.raises(wakeloom.InputError):
            misuse()
    assert simulation.velocity(np.empty((0, 3))).shape == (0, 3)
    assert np.array_equal(history(simulation), history(wakeloom.Simulation(small("filaments", 0.1))))
    with pytest.raises(wakeloom.InputError, match="has ended"):
        simulation.step()
    simulation.restore(state)
    with pytest.raises(wakeloom.InputError, match="the flow is not known"):
        simulation.velocity([[0, 0, 0]])
    simulation.close()
    simulation.close()
    for use in [simulation.step, simulation.save, lambda: simulation.time, lambda: turbine.loads, turbine.move]:
        with pytest.raises(wakeloom.InputError, match="closed"):
            use()


REGULATOR = {"type": "variable_speed", "rated_speed": 7, "rated_power": "90 kW"}


def resident_bytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


class Shear(wakeloom.Inflow):
    name = "shear"

    def __init__(self):
        self._ballast = np.ones(2000)  # so that a module that is never freed shows

    def mean(self, points):
        return np.outer(8 + 0.02 * points[:, 2], [1, 0, 0])


def test_a_thousand_simulations_leave_memory_flat():
    def churn(count):
        for index in range(count):
            kind = wakeloom.Run if index % 4 == 0 else wakeloom.Simulation
            kind(small("filaments" if index % 2 else "bem"), {"inflow": Shear}, threads=1).step()
        return resident_bytes()

    before = churn(100)
    growth = churn(1000) - before
    print(f"1000 simulations: {growth / 1e6:.2f} MB")
    assert growth < 2e6  # one of them holds over 100 kB


def test_two_step_in_threads_at_once():
    """Each waits within its step for the other, which it can meet only if neither step holds a lock."""
    meeting = threading.Barrier(2, timeout=60)

    class Waiting(Shear):
        name = "waiting"

        def velocity(self, points, time):
            if time > 0 and not hasattr(self, "met"):
                self.met = True
                meeting.wait()
            return self.mean(points)

    def loads(inflow):
        return history(wakeloom.Simulation(small("filaments", 0.5), {"inflow": inflow}, threads=1))

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(loads, [Waiting, Waiting])
    assert np.array_equal(first, second) and np.array_equal(first, loads(Shear))


def test_a_step_releases_the_gil_and_refuses_a_second_caller():
    simulation = wakeloom.Simulation(small("filaments", 3), threads=1)
    with ThreadPoolExecutor(1) as pool:
        stepping = pool.submit(history, simulation)
        with pytest.raises(RuntimeError, match="in use"):
            while not stepping.done():
                simulation.time  # noqa: B018
        stepping.result()


def test_ctrl_c_leaves_a_whole_step_and_a_checkpoint():
    class Interrupting(wakeloom.Output):
        name = "interrupting"
        columns = ("step",)
        armed = True

        def record(self, step):
            if step.number == 7 and Interrupting.armed:
                os.kill(os.getpid(), signal.SIGINT)
                threading.Event().wait(0.2)
            return [step.number]

    case = small() | {"output": {"analyses": {"count": Interrupting}}}
    with pytest.raises(KeyboardInterrupt):
        wakeloom.run(case, output="out", threads=1)
    stopped = wakeloom.load("out")
    assert (stopped.summary["status"], stopped.summary["steps"]) == ("interrupted", 7)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    Interrupting.armed = False
    resumed, whole = wakeloom.run(case, output="out", restart="out/checkpoint.h5"), wakeloom.run(case)
    assert resumed.loads["t"].equals(whole.loads["t"]) and resumed.analyses["count"].equals(whole.analyses["count"])


def test_ctrl_c_stops_a_long_run():
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    with wakeloom.Run(small(end=1e4), output="out") as run, pytest.raises(KeyboardInterrupt):
        timer.start()
        run.finish()
    assert wakeloom.load("out").summary["status"] == "interrupted"
