"""Running cases, and reading their results."""

import functools
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import BEM, IEA, ROOT, command, row_of_discs, small

import wakeloom


@pytest.mark.parametrize("wake", ["bem", "filaments", {"cell_size": "D/8", "length": "2 D"}], ids=str)
def test_loads_are_those_of_the_command(program, wake):
    settings = {"wake": wake, "time.end": 4, "output.fields": {}}
    program("run", IEA, "--output", "native", *(f"--set={key}={json.dumps(value)}" for key, value in settings.items()))
    result = wakeloom.run(IEA, settings)
    assert os.listdir() == ["native"]
    native = wakeloom.load("native")
    assert result.summary["bodies"] == native.summary["bodies"]  # which have all their digits
    assert result.case == native.case
    assert np.array_equal(result.loads["turbine"], np.loadtxt("native/loads_turbine.csv", delimiter=",", skiprows=1))
    assert result.span["turbine"].equals(native.span["turbine"])


def test_arrays_give_what_their_files_do(program):
    folder = IEA.parent / "iea15mw"
    read = functools.partial(pd.read_csv, comment="#")
    wind = {"time": np.array([0, 3, 6]), "speed": np.array([8, 10.5, 9])}
    pd.DataFrame(wind).to_csv("wind.csv", index=False)
    arrays = {
        "bodies.turbine.blade.file": read(folder / "blade.csv"),
        "bodies.turbine.blade.polars": {file.stem: read(file) for file in (folder / "polars").iterdir()},
        "inflow": {"type": "time_series", "file": wind},
    }
    result = wakeloom.run(IEA, BEM | arrays, "arrays")
    files = wakeloom.run(IEA, BEM | {"inflow": {"type": "time_series", "file": Path("wind.csv")}})
    assert result.loads["turbine"].equals(files.loads["turbine"])
    program("run", "arrays/case.yaml", "--output", "again")
    assert wakeloom.load("again").loads["turbine"].equals(result.loads["turbine"])
    arrays["bodies.turbine.blade.file"].iloc[5, 1] *= 1.01
    with pytest.raises(wakeloom.InputError, match="differs from the checkpoint"):
        wakeloom.run(IEA, BEM | arrays, "later", restart="arrays/checkpoint.h5")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("file.chord", [1, 2], "the column chord has 2 values, but r has 3"),
        ("file.chord", [1, np.nan, 1], "blade.file.chord: nan is not a finite"),
        ("file.chord", np.ones((3, 2)), "must be a flat list"),
        ("file.chord", [1, -1, 1], "row 2: the chord must not be negative"),
        ("file.chord", 1, "must be a list"),
        ("file.chord", np.ones(3, complex), "cannot hold a ndarray"),
        ("file.airfoil", ["b", "b", "b"], 'has no airfoil "b"'),
        ("file", {}, "expected a path, or a table"),
        ("polars", {"alpha": [0, 1], "cl": [0, 1], "cd": [0, 0]}, "under its airfoil's name"),
    ],
)
def test_bad_arrays_are_refused(key, value, message):
    with pytest.raises(wakeloom.InputError, match=message):
        wakeloom.run(small(), {f"bodies.t.blade.{key}": value})


def test_errors_and_warnings_are_those_of_the_command(program):
    with pytest.raises(wakeloom.InputError) as caught:
        wakeloom.run(IEA, {"inflow.sped": 8})
    assert str(caught.value) == program("run", IEA, "--set", "inflow.sped=8", status=2).stderr.strip()
    with pytest.warns(wakeloom.CaseWarning, match="beyond 45 degrees of skew") as raised:
        wakeloom.run(small(yaw="60 deg"))
    assert raised[0].filename == __file__
    with pytest.raises(wakeloom.InputError, match="holds no results"):
        wakeloom.load(".")


def test_a_wind_field_is_interpolated_and_carried_downwind():
    time, y, z = np.arange(0, 4.0), np.array([-20.0, 0, 20]), np.array([-20.0, 20])
    velocity = np.zeros((4, 3, 2, 3))
    velocity[..., 0] = 8 + 0.2 * (time[:, None, None] - 1.5) + 0.01 * y[:, None] + 0.03 * z
    case = small("prescribed", speed=0, pitch="88 deg") | {"inflow": wakeloom.wind_field(velocity, time, y, z)}
    with wakeloom.Simulation(case) as simulation:
        assert simulation.velocity([[-16, 15, -14]])[0] == pytest.approx([8 + 0.1 + 0.15 - 0.42, 0, 0])
    with pytest.raises(wakeloom.InputError, match="must cover the body"):
        wakeloom.run(small(), {"inflow": wakeloom.wind_field(velocity, time, y, z / 4)})


@pytest.mark.parametrize("direction", ["270 deg", "240 deg"])
def test_a_stored_field_lies_where_the_probes_do(direction):
    case = row_of_discs("none") | {"inflow": {"speed": 8, "from": direction}}
    with wakeloom.Run(case, {"wake.levels": 1}, "out") as run:
        field = run.finish().field()
        assert field.time == run.time
        assert field.velocity.attrs["units"] == "m/s" and field.x.attrs["units"] == "m"
        speed = field.velocity.sel(component="x", drop=True).where(field.vorticity.any("component"))
        slowest = field.isel(speed.argmin(...))
        assert slowest.velocity[0] < 6
        # The probe interpolates the same mesh.
        assert run.velocity([[slowest.x, slowest.y, slowest.z]])[0] == pytest.approx(slowest.velocity.values, abs=0.05)
    assert list(wakeloom.load("out").tables["farm"].name) == ["a", "b"]


def test_released_results_open():
    shutil.copytree(ROOT / "tests/formats/1/results", "old")
    before = sorted(os.listdir("old"))
    result = wakeloom.load("old")
    assert result.loads["wing"].attrs["units"]["lift"] == "N"
    assert result.span["wing"].attrs["units"]["fn"] == "N/m"
    assert result.summary["status"] == "completed" and list(result.analyses) == ["mast"]
    filaments = result.field()
    assert filaments.position.dims == ("cell", "corner", "component") and filaments.circulation.size > 0
    assert result.field_times == {"filaments": [0.2]}
    assert "<html" in result.report() and sorted(os.listdir("old")) == before


def test_a_notebook_gets_the_report_and_a_bar(capsys):
    result = wakeloom.run(small(), progress=True)
    assert "100%" in capsys.readouterr().err
    assert result._repr_html_().startswith("<iframe") and "tilt_moment" in result._repr_html_()
    assert os.listdir() == []
    for table in result.tables.values():
        assert list(table.attrs["units"]) == list(table.columns)


def test_the_command_copies_and_runs_a_ready_case():
    assert command("new", "elliptic_wing").returncode == 0
    assert command("check", "elliptic_wing.yaml").returncode == 0
    assert command("--version").stdout == f"wakeloom {wakeloom.__version__}\n"
    assert command("run", "missing.yaml").returncode == 2


def test_a_power_curve_opens():
    settings = ["--set=wake=bem", "--set=bodies.turbine.controller=fixed"]
    done = command("curve", IEA, "--speeds", "9", "--output", "out", *settings)
    assert done.returncode == 0, done.stderr
    table = wakeloom.load("out").table
    assert list(table.attrs["units"]) == list(table.columns) and table.attrs["units"]["speed"] == "m/s"
    assert table.power[0] == pytest.approx(wakeloom.SteadyRotor(IEA, {"wake": "bem"}).solve().power, rel=1e-5)
