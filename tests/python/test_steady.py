"""Steady points against runs in time, and their gradients against central differences."""

import os

import numpy as np
import pytest
from conftest import IEA, controlled, small

import wakeloom

# With every term that bends the blade or changes its polar.
BENT = {
    "bodies.turbine.blade.straighten": False,
    "bodies.turbine.cone": "4 deg",
    "bodies.turbine.pitch": "1 deg",
    "bodies.turbine.rotation": "counterclockwise",
    "bodies.turbine.stall_delay": "snel",
    "bodies.turbine.tip_correction": "shen",
}
COARSE = {"bodies.turbine.sections": 12, "output.fields": {}}


def propeller(wake):
    case = small(wake, type="propeller", speed=12)
    case["bodies"]["t"]["blade"]["file"]["twist"] = [30, 15, 9]
    return case


CASES = {
    "bem": (IEA, {"wake": "bem", "output.fields": {}}),
    "bem, bent": (IEA, {"wake": {"type": "bem", "hub_loss": False, "drag_in_induction": False}} | COARSE | BENT),
    "bem, propeller": (propeller("bem"), {}),
    "prescribed": (IEA, {"wake": {"type": "prescribed", "age": 80}} | COARSE),
    "prescribed, bent": (IEA, {"wake": {"type": "prescribed", "age": 40, "induction": 0.3}} | COARSE | BENT),
    "prescribed, propeller": (propeller({"type": "prescribed", "age": 2}), {}),
}


@pytest.mark.parametrize("name", CASES)
def test_a_point_is_where_a_run_settles(name):
    case, settings = CASES[name]
    point = wakeloom.SteadyRotor(case, settings).solve()
    result = wakeloom.run(case, settings | {"time.end": "3 rev" if "bem" in name else "30 rev"})
    (loads,), (span,) = result.summary["bodies"].values(), result.span.values()
    print(f"{name}: {point.thrust / loads['thrust'] - 1:.2g} {point.power / loads['power'] - 1:.2g}")
    # The run's circulation has a tolerance of 1e-6. Its older filaments have cores, which the steady helix lacks.
    tolerance = 1e-5 if "bem" in name else 1e-3
    for load in ("thrust", "torque", "power", "cp", "ct"):
        assert getattr(point, load) == pytest.approx(loads[load], rel=tolerance)
    assert point.span.f_axial.values == pytest.approx(span.f_axial.values, abs=5 * tolerance * span.f_axial.max())


@pytest.mark.parametrize("name", CASES)
def test_gradients_agree_with_central_differences(name):
    rotor = wakeloom.SteadyRotor(*CASES[name])
    gradients = rotor.solve(gradients=True).gradients
    worst = 0
    for variable, step in {"chord": 1e-5, "twist": 1e-4, "pitch": 1e-4, "speed": 1e-6}.items():
        value = getattr(rotor, variable)
        differences = []
        for change in step * np.eye(np.size(value)).reshape(-1, *np.shape(value)):
            above, below = (rotor.solve(**{variable: value + sign * change}) for sign in (1, -1))
            differences.append([(above.thrust - below.thrust) / (2 * step), (above.power - below.power) / (2 * step)])
        for load, expected in zip(("thrust", "power"), np.transpose(differences)):
            error = np.abs(getattr(gradients[load], variable) - expected)
            # Of each entry, unless that is under a hundredth of the largest.
            worst = max(worst, (error / np.maximum(np.abs(expected), 1e-2 * np.abs(expected).max())).max())
    print(f"{name}: gradients {worst:.2g}")
    assert worst < 1e-4


def test_a_changed_design_is_that_of_a_changed_case():
    changed = {"inflow.speed": 7, "bodies.t.speed": 5.5, "bodies.t.pitch": "1 deg"}
    changed |= {"bodies.t.blade.file.twist": [14, 6, 1], "bodies.t.blade.file.chord": [1, 0.9, 0.3]}
    for wake in ("bem", "prescribed"):
        point = wakeloom.SteadyRotor(small(wake)).solve(
            chord=[1, 0.9, 0.3], twist=[14, 6, 1], pitch=1, speed=5.5, wind=7
        )
        assert point.power == pytest.approx(wakeloom.SteadyRotor(small(wake), changed).solve().power, rel=1e-10)
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (small("filaments"), "bem or prescribed"),
        (small(yaw="5 deg"), "along the shaft"),
        (small(pitch_offsets=["0 deg", "1 deg", "0 deg"]), "equal blades"),
        (small(speed=[[0, 5], [1, 6]]), "do not change with time"),
        (small(hub_height=30) | {"inflow": {"type": "power_law", "speed": 8, "exponent": 0.2}}, "uniform inflow"),
        (controlled("fixed"), "rigid rotor"),
        (small({"type": "prescribed", "roll_up_age": 1}), "roll_up_age: has no effect"),
        (small("prescribed", model="lifting_surface"), "lifting_line"),
    ],
)
def test_a_case_without_a_steady_state_is_refused(case, message):
    with pytest.raises(wakeloom.InputError, match=message):
        wakeloom.SteadyRotor(case)


def test_a_tower_is_refused():
    turbine = {"type": "rotor", "turbine": IEA.parent / "iea15mw/IEA-15-240-RWT.yaml", "speed": 0.67, "tilt": "0 deg"}
    with pytest.raises(wakeloom.InputError, match="set tower to none"):
        wakeloom.SteadyRotor(IEA, {"wake": "bem", "bodies.turbine": turbine})
    assert wakeloom.SteadyRotor(IEA, {"wake": "bem", "bodies.turbine": turbine | {"tower": None}}).solve().cp > 0.45


@pytest.mark.parametrize(
    "design",
    [{"twist": [1, 2]}, {"twist": [1, np.nan, 2]}, {"chord": [1, -1, 1]}, {"chord": [0, 0, 1]}, {"speed": 0}]
    + [{"speed": 1}, {"speed": 100}, {"wind": -1}, {"pitch": 1e9}],
    ids=str,
)
def test_a_bad_design_is_refused(design):
    rotor = wakeloom.SteadyRotor(small())
    power = rotor.solve().power
    with pytest.raises(wakeloom.InputError):
        rotor.solve(**design)
    assert rotor.solve().power == power
