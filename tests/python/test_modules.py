"""Modules written in Python, against the built-in ones that they copy."""

import math
import traceback
from collections import deque
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, command, controlled, row_of_discs, small
from regulator import Regulator

import wakeloom

RATED = {"rated_speed": 7, "rated_power": "90 kW"}
# Through rated power, so that both loops act.
GUST = {"inflow": {"type": "time_series", "file": {"time": [0, 2, 5], "speed": [8, 8, 14]}}}


def test_a_controller_repeats_the_built_in_one():
    native = wakeloom.run(controlled({"type": "variable_speed"} | RATED, end=10), GUST).loads["t"]
    copy = wakeloom.run(controlled({"type": Regulator} | RATED, end=10), GUST).loads["t"]
    assert native.pitch.iloc[0] == 0 and native.pitch.iloc[-1] > 5
    difference = ((copy - native).abs().max() / native.abs().max()).max()
    print(f"controller: {difference:.2g}")
    assert difference < 1e-9  # the tables have 12 digits, and the compiler fuses products and sums


class Faulty(Regulator):
    name = "faulty"
    mended = False

    def update(self, sensors, demands):
        if sensors.time > 1.3 and not Faulty.mended:
            raise ZeroDivisionError("on purpose")
        super().update(sensors, demands)


def test_an_exception_keeps_its_traceback_and_a_checkpoint(monkeypatch):
    case = controlled({"type": Faulty} | RATED) | {"output": {"checkpoint": {"every": 0.5}}}
    with pytest.raises(ZeroDivisionError, match="on purpose") as caught:
        wakeloom.run(case, output="out")
    assert traceback.extract_tb(caught.tb)[-1].line == 'raise ZeroDivisionError("on purpose")'
    monkeypatch.setattr(Faulty, "mended", True)
    with wakeloom.Run(case, output="out", restart="out/checkpoint.h5") as run:
        assert 1 <= run.time < 1.3
        assert run.finish().loads["t"].equals(wakeloom.run(case).loads["t"])


def test_a_failed_simulation_goes_on_only_from_a_saved_state():
    simulation = wakeloom.Simulation(controlled({"type": Faulty} | RATED))
    start = simulation.save()
    with pytest.raises(ZeroDivisionError):
        while True:
            simulation.step()
    with pytest.raises(wakeloom.InputError, match="has failed"):
        simulation.step()
    simulation.restore(start)
    simulation.step()
    assert simulation.steps == 1


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda self, demands: setattr(demands, "generator_torque", math.nan), wakeloom.Diverged, "not finite"),
        (lambda self, demands: setattr(demands, "pitch", [0, 0]), wakeloom.InputError, r"shape \(3,\)"),
        (lambda self, demands: setattr(demands, "torque", 1), AttributeError, "torque"),
        (lambda self, demands: 5, wakeloom.InputError, "returned a value"),
        (lambda self, demands: self._plant.torque(8, 6, 0), RuntimeError, "only within the call"),
        (lambda self, demands: self._owner[0].close(), RuntimeError, "in use"),
    ],
)
def test_a_bad_controller_raises(change, error, message):
    owner = []

    class Bad(wakeloom.Controller):
        name = "bad"

        def start(self, plant, sensors, demands):
            self._plant, self._owner = plant, owner

        def update(self, sensors, demands):
            return change(self, demands)

    with wakeloom.Simulation(controlled(Bad)) as simulation, pytest.raises(error, match=message):
        owner.append(simulation)
        simulation.step()


class Meter(wakeloom.Output):
    """Has a key and a state of each kind."""

    name = "meter"
    columns = ("u", "vorticity", "thrust", "noise", "recent")
    place = wakeloom.Key(list, [5, 3, 1], unit="length")
    every = wakeloom.Key(int, 1, range=(1, 10))
    word = wakeloom.Key(str, "plain", choices=["plain", "odd"])
    flag = wakeloom.Key(bool, False)
    file = wakeloom.Key(Path, "none")
    turn = wakeloom.Key(float, "90 deg", unit="angle")

    def __init__(self):
        if self.word == "odd":
            raise wakeloom.InputError("that is odd")
        assert (self.flag, self.file, self.turn) == (False, None, math.pi / 2)
        self.random = np.random.default_rng(1)
        self.memory = {(0, "a"): deque([np.zeros(2), np.float32(1)], 2)}

    def points(self):
        return [self.place]

    def record(self, step):
        recent = self.memory[0, "a"]
        recent.append(np.full(2, step.time))
        if step.number % self.every:
            return None
        flow = step.velocity([self.place])[0, 0], step.vorticity([self.place])[0, 0]
        return [*flow, step.loads["t"]["thrust"], self.random.normal(), np.sum(recent[0])]


def test_an_output_reads_the_run_and_restarts():
    case = small("filaments", 0.5) | {"output": {"probes": [[5, 3, 1]], "analyses": {"m": {"type": Meter, "every": 2}}}}
    whole = wakeloom.run(case)
    table = whole.analyses["m"]
    assert list(table.u) == list(whole.tables["probes"].u_0[2::2])
    assert list(table.thrust) == list(whole.loads["t"].thrust[1::2])
    with wakeloom.Run(case, output="out") as run:
        for _ in range(5):
            run.step()
    assert wakeloom.run(case, output="out", restart="out/checkpoint.h5").analyses["m"].equals(table)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"evry": 2}, 'output.analyses.m.evry: unknown key; did you mean "every"'),
        ({"every": 11}, "out of range"),
        ({"turn": 1}, "output.analyses.m.turn"),
        ({"word": "odd"}, "output.analyses.m: that is odd"),
        ({"file": "absent.csv"}, "does not exist"),
    ],
)
def test_keys_are_checked(keys, message):
    with pytest.raises(wakeloom.InputError, match=message):
        wakeloom.run(small("filaments"), {"output.analyses.m": {"type": "meter"} | keys}, modules=[Meter])


def test_state_that_a_checkpoint_cannot_hold_is_named():
    class Opaque(Regulator):
        name = "opaque"

        def __init__(self):
            super().__init__()
            self.network = object()

    with pytest.raises(wakeloom.InputError, match="name it _network"):
        wakeloom.run(controlled({"type": Opaque} | RATED), output="out")


class PowerLaw(wakeloom.Inflow):
    name = "python_power_law"

    def mean(self, points):
        return np.outer(8 * (points[:, 2] / 30) ** 0.2, [1, 0, 0])


def test_an_inflow_repeats_the_built_in_one():
    case = small("filaments", 0.5, hub_height=30)
    native = wakeloom.run(case, {"inflow": {"type": "power_law", "speed": 8, "exponent": 0.2}}).loads["t"]
    copy = wakeloom.run(case, {"inflow": PowerLaw}).loads["t"]
    assert copy.to_numpy() == pytest.approx(native.to_numpy(), rel=1e-6)  # the wake is in single precision


class Ramp(wakeloom.FarmControl):
    name = "ramp"
    limits_power = True

    def update(self, time, turbines, set_points):
        assert [turbine.wakes_another for turbine in turbines] == [True, False]
        set_points[0].yaw = math.radians(time / 4)
        set_points[1].power = 3e5


def test_a_farm_control_repeats_a_table():
    rows = {"name": ["a", "a", "b"], "time": [0, 40, 0], "yaw": [0, 10, 0], "power": [1e9, 1e9, 3e5]}
    settings = {"time.start": "rest"}
    native = wakeloom.run(row_of_discs({"type": "table", "file": rows}), settings)
    copy = wakeloom.run(row_of_discs(Ramp), settings)
    assert native.loads["a"].yaw.iloc[-1] > 1
    for name in "ab":
        assert copy.loads[name].to_numpy() == pytest.approx(native.loads[name].to_numpy(), rel=1e-6)


class Smagorinsky(wakeloom.SubGridModel):
    name = "python_smagorinsky"

    def viscosity(self, tile):
        gradient = np.array(np.gradient(tile.velocity, tile.cell_size, axis=(1, 2, 3)))
        strain = (gradient + gradient.swapaxes(0, 1)) / 2
        return (0.17 * tile.cell_size) ** 2 * np.sqrt(2 * (strain**2).sum(axis=(0, 1)))


def test_a_sub_grid_model_repeats_the_built_in_one():
    def loss(model):
        enstrophy = wakeloom.run(EXAMPLES / "python/ring.yaml", {"wake.sgs": model, "time.end": 0.15}).history.enstrophy
        return enstrophy.iloc[0] - enstrophy.iloc[-1]

    native = loss("smagorinsky")
    assert native > 1.5 * loss("none") > 0
    assert loss(Smagorinsky) == pytest.approx(native, rel=1e-4)  # a small difference of sums in single precision


def test_the_command_takes_a_plugin_in_python():
    plugin = EXAMPLES / "python/leith.py"
    assert "constant: 0.3" in command("describe", "sgs", "leith", "--plugin", plugin).stdout
    Path("broken.py").write_text(plugin.read_text().replace("self.constant *", "self.constnt *"))
    done = command("run", EXAMPLES / "python/ring.yaml", "--set", "plugins=[broken.py]")
    assert done.returncode == 1 and 'broken.py", line' in done.stderr and "AttributeError" in done.stderr
    Path("empty.py").touch()
    assert "holds no module" in command("list", "--plugin", "empty.py").stderr
