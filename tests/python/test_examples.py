"""The examples in Python and C."""

import ctypes
import io
import subprocess
from pathlib import Path

import floater
import numpy as np
import pytest
import steering
import twist
from conftest import EXAMPLES, IEA, ROOT
from scipy.linalg import eigh
from scipy.optimize import fsolve, least_squares

import wakeloom


def test_the_optimised_twist_is_glauerts():
    table, point = twist.optimise()
    inner = table[table["r/R"].between(0.199, 0.901)]
    error = (inner.twist / inner.glauert - 1).abs().max()
    print(f"twist: {error:.2g}")
    assert len(inner) == 29 and error < 0.02
    span = point.span[point.span.r.between(0.2 * twist.RADIUS, 0.9 * twist.RADIUS)]
    cosine = np.cos(2 / 3 * np.arctan(twist.RADIUS / (twist.TIP_SPEED_RATIO * span.r.values)))
    assert span.axial_induction.values == pytest.approx(cosine / (1 + 2 * cosine), rel=0.02)


def test_steering_gains_power():
    plain, steered = steering.powers("none"), steering.powers("geometric_steering")
    print(plain, steered)
    assert steered["front"] < plain["front"]
    assert sum(steered.values()) > sum(plain.values())


def test_a_study_compares_the_sub_grid_model():
    study = wakeloom.study(EXAMPLES / "python/leith.study.yaml", "out")
    table = study.table.set_index("variant")
    assert set(table.status) == {"completed"}
    errors = table.error.abs()
    assert errors["rvm"] < errors["leith"] and errors["rvm"] < errors["smagorinsky"]
    direct = wakeloom.run(EXAMPLES / "python/ring.yaml")
    assert wakeloom.load("out").runs[table.folder["leith"]].history.equals(direct.history)
    assert study._repr_html_().startswith("<iframe")


def catenary_loads(position):
    """On the floater, of three elastic catenaries that rest partly on the bed. MoorDyn has no part."""
    weight = floater.GRAVITY * (floater.LINE_MASS - floater.WATER * np.pi / 4 * floater.DIAMETER**2)
    arms = floater.arms_of(position[2])
    loads = np.zeros(3)
    for arm, anchor in zip(arms, floater.ANCHORS):
        line = arm + [position[0], 0, position[1]] - anchor
        reach = np.hypot(*line[:2])

        def misfit(tensions):
            level, upward = 1e6 * tensions
            stretch = 1 / floater.AXIAL_STIFFNESS
            along = floater.LENGTH * (1 + level * stretch) + (level * np.arcsinh(upward / level) - upward) / weight
            up = (np.hypot(level, upward) - level + upward**2 * stretch / 2) / weight
            return along - reach, up - line[2]

        level, upward = 1e6 * fsolve(misfit, [1.5, 2], xtol=1e-11)
        force = -np.array([*(level * line[:2] / reach), upward])
        loads += [force[0], force[2], np.cross(arm, force)[1]]
    return loads


def test_the_floaters_periods_follow_from_its_mass_and_stiffness():
    thrust = wakeloom.SteadyRotor(IEA, {"wake": "bem"}).solve().thrust

    def loads(position):
        cosine, sine = np.cos(position[2]), np.sin(position[2])
        rotor = thrust * np.array([cosine, -sine, 150])
        return catenary_loads(position) + rotor + [0, floater.SPARE_BUOYANCY, 0] - floater.STIFFNESS @ position

    rest = fsolve(lambda position: loads(position) / [1e6, 1e6, 1e8], [15, 0, 0.08])
    stiffness = np.column_stack([(loads(rest - step) - loads(rest + step)) / 2e-4 for step in 1e-4 * np.eye(3)])
    expected = 2 * np.pi / np.sqrt(eigh((stiffness + stiffness.T) / 2, floater.MASS, eigvals_only=True))

    motion = floater.simulate(rest + [1, 0, np.radians(1)], end=300)
    time = motion.time.values
    signals = motion[["surge", "pitch"]].values

    # Two damped modes about a mean. Their amplitudes follow by linear least squares.
    def misfit(modes):
        poles = [2 * np.pi / period * (-ratio + 1j * np.sqrt(1 - ratio**2)) for period, ratio in modes.reshape(2, 2)]
        waves = np.exp(np.outer(time, poles))
        basis = np.column_stack([waves.real, waves.imag, np.ones_like(time)])
        return (basis @ np.linalg.lstsq(basis, signals, rcond=None)[0] - signals).ravel()

    fit = least_squares(misfit, [110, 0.1, 25, 0.1], bounds=([50, 0, 10, 0], [300, 0.9, 50, 0.9]))
    print(f"floater: {fit.x} against {expected}, rms {fit.fun.std():.2g}, rest {rest}")
    assert fit.fun.std() < 0.03
    assert fit.x[::2] == pytest.approx(expected[:2], rel=0.03)
    assert fit.x[3] > 0.05  # the rotor damps the pitching


def library():
    """The one that this process has loaded."""
    return next(line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "libwakeloom" in line)


def test_c_steps_as_python_does():
    source = EXAMPLES / "c/drivetrain.c"
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-ffp-contract=off", f"-I{ROOT}"]
    subprocess.run(["cc", *flags, source, library(), f"-Wl,-rpath,{Path(library()).parent}"], check=True)
    settings = "wake=bem\ntime.end=120\nbodies.turbine.speed=5 rpm"
    table = subprocess.run(["./a.out", IEA, settings], capture_output=True, text=True, check=True).stdout
    rows = np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1)
    with wakeloom.Simulation(IEA, dict(line.split("=") for line in settings.splitlines())) as simulation:
        for row, (time, speed, torque) in enumerate(rows):
            if row > 0:
                simulation.bodies["turbine"].set(speed=speed)
            simulation.step()
            assert (simulation.time, simulation.bodies["turbine"].loads["torque"]) == (time, torque)
    assert speed * 120.97 / 9 == pytest.approx(9, rel=0.03)
    refused = subprocess.run(["./a.out", IEA, "wake=ben"], capture_output=True, text=True)
    assert refused.returncode == 2 and 'did you mean "bem"' in refused.stderr


def test_the_rest_of_the_c_interface():
    c = ctypes.CDLL(library())
    c.wakeloom_error.restype = ctypes.c_char_p
    number, value = ctypes.c_int(), ctypes.c_double()

    def doubles(*values):
        return (ctypes.c_double * len(values))(*values)

    def refused(code, message):
        return code == 2 and message in c.wakeloom_error().decode()

    assert c.wakeloom_open(bytes(IEA), b"wake=prescribed", None, 1, ctypes.byref(number)) == 0
    assert refused(c.wakeloom_restore(number), "no state")
    assert [c.wakeloom_save(number), c.wakeloom_step(number), c.wakeloom_restore(number)] == [0, 0, 0]
    position, rates = (0.1, 0, 0, 0, 0.2, 0), (0.4, 0, 0, 0, 0.01, 0)
    assert c.wakeloom_move(number, b"turbine", doubles(*position), doubles(*rates), doubles(0, 0, -150)) == 0
    assert c.wakeloom_step(number) == 0
    force, moment, velocity = doubles(0, 0, 0), doubles(0, 0, 0), doubles(*[0] * 6)
    assert c.wakeloom_resultant(number, b"turbine", doubles(1, 2, 3), force, moment) == 0
    assert c.wakeloom_velocity(number, 2, doubles(5, 0, 60, 9, 30, 0), velocity) == 0
    with wakeloom.Simulation(IEA, {"wake": "prescribed"}) as simulation:
        simulation.save()
        simulation.bodies["turbine"].move(position[:3], position[3:], rates[:3], rates[3:], [0, 0, -150])
        simulation.step()
        assert np.array_equal([force, moment], simulation.bodies["turbine"].resultant([1, 2, 3]))
        assert np.array_equal(velocity, simulation.velocity([[5, 0, 60], [9, 30, 0]]).ravel())
    assert refused(c.wakeloom_load(number, b"turbin", b"thrust", ctypes.byref(value)), "turbine")
    assert refused(c.wakeloom_load(number, b"turbine", b"thrst", ctypes.byref(value)), "thrust")
    assert refused(c.wakeloom_load(number, b"turbine", b"thrust", None), "null")
    assert refused(c.wakeloom_set(number, b"turbine", b"yaw", ctypes.c_double(np.nan)), "nan")
    assert refused(c.wakeloom_velocity(number, 1, doubles(np.nan, 0, 0), velocity), "no point")
    assert c.wakeloom_close(number) == 0
    assert refused(c.wakeloom_step(number), "is open") and refused(c.wakeloom_close(number), "is open")

    assert c.wakeloom_open(bytes(IEA), b"wake=bem", b"out", 0, ctypes.byref(number)) == 0
    assert [c.wakeloom_step(number), c.wakeloom_save(number), c.wakeloom_close(number)] == [0, 2, 0]
    assert wakeloom.load("out").summary["steps"] == 1
