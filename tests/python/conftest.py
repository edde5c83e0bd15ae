"""What the tests of the Python package share. Each runs in an empty folder."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import wakeloom

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
sys.path.append(str(EXAMPLES / "python"))


# A job in the background starts with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    """Runs the native program, or in a test of a wheel its command."""

    def call(*words, status=0):
        done = subprocess.run([os.environ["WAKELOOM_PROGRAM"], *map(str, words)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return call


def command(*words):
    return subprocess.run([sys.executable, "-m", "wakeloom", *map(str, words)], capture_output=True, text=True)


IEA = wakeloom.ready_case("iea15mw")
BEM = {"wake": "bem", "output.fields": {}, "time.end": 10}


def small(wake="bem", end=2, **rotor):
    """A rotor of 10 m radius, from arrays."""
    blade = {"r": [2, 5, 10], "chord": np.array([1.1, 0.8, 0.4]), "twist": [16, 5, 0], "airfoil": ["a", "", "a"]}
    polar = {"alpha": [-14, 12], "cl": [-1.1, 1.6], "cd": [0.01, 0.01], "cm": [-0.08, -0.08]}
    body = {"type": "rotor", "blade": {"file": blade, "polars": {"a": polar}}, "sections": 8, "speed": 6} | rotor
    return {"inflow": {"speed": 8}, "bodies": {"t": body}, "wake": wake, "time": {"end": end}}


def controlled(controller, end=2, **rotor):
    """The same, with flexible blades and a drivetrain."""
    beam = {"r": [2, 10], "mass": [40, 6], "flap_stiffness": [4e6, 1e5], "edge_stiffness": [9e6, 4e5]}
    structure = {"type": "modal", "blade": beam, "hub_mass": 400, "generator_inertia": 2, "gear_ratio": 20}
    return small(end=end, structure=structure, controller=controller, **rotor)


def row_of_discs(control, end=20):
    turbine = {"type": "disc", "curve": IEA.parent / "farm/turbine.csv", "diameter": 100, "hub_height": 90}
    layout = {"name": ["a", "b"], "x": [0, 300], "y": [0, 0]}
    return {
        "inflow": {"speed": 8},
        "farm": {"layout": layout, "turbine": turbine, "control": control},
        "wake": {"cell_size": "D/5", "length": "2 D"},
        "time": {"end": end},
    }
