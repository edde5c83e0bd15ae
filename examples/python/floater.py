"""The IEA 15 MW on a rigid semi-submersible in still water, moored by MoorDyn. It surges, heaves and pitches.

The added mass, the hydrostatics and the mooring are rounded from the OpenFAST model of the VolturnUS-S, by IEA Wind
Task 37. The masses are estimates for that floater. Usage: floater.py [WAKE]
"""

import sys
import tempfile
from pathlib import Path

import moordyn
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import wakeloom

Array = NDArray[np.float64]
GRAVITY, WATER = 9.80665, 1025.0

# Hull, tower, and rotor with nacelle: mass (kg), height of its centre (m), and own inertia in pitch (kg m^2).
MASSES, HEIGHTS, INERTIAS = np.array([[17.84e6, -14.4, 1.25e10], [1.26e6, 57, 1.4e9], [0.95e6, 149, 2e8]]).T
# The coordinates are surge, heave and pitch (rad), of the tower's axis at the waterline. The added mass is that of
# slow motion.
MASS = np.array(
    [
        [MASSES.sum(), 0, MASSES @ HEIGHTS],
        [0, MASSES.sum(), 0],
        [MASSES @ HEIGHTS, 0, MASSES @ HEIGHTS**2 + INERTIAS.sum()],
    ]
) + WATER * np.array([[1.233e4, 0, -1.172e5], [0, 2.628e4, 0], [-1.172e5, 0, 1.216e7]])
STIFFNESS = GRAVITY * np.diag([0, WATER * 443, WATER * 2.182e5 - MASSES @ HEIGHTS])

# Three chains.
LENGTH, DIAMETER, LINE_MASS, AXIAL_STIFFNESS = 850.0, 0.333, 685.0, 3.27e9
BEARINGS = np.radians([180, 60, -60])
FAIRLEADS = np.column_stack([58 * np.cos(BEARINGS), 58 * np.sin(BEARINGS), np.full(3, -14.0)])
ANCHORS = np.column_stack([837.6 * np.cos(BEARINGS), 837.6 * np.sin(BEARINGS), np.full(3, -200.0)])
SPARE_BUOYANCY = 6.08e6  # N, which carries them at rest


def mooring_file() -> str:
    """In MoorDyn's format."""
    points = [("Fixed", anchor) for anchor in ANCHORS] + [("Coupled", fairlead) for fairlead in FAIRLEADS]
    return "\n".join(
        [
            "--- LINE TYPES ---",
            "Name Diam Mass EA BA EI Cd Ca CdAx CaAx\n(-) (m) (kg/m) (N) (-) (N-m^2) (-) (-) (-) (-)",
            f"chain {DIAMETER} {LINE_MASS} {AXIAL_STIFFNESS} -1 0 1.11 0.82 0.2 0.27",
            "--- POINTS ---",
            "ID Type X Y Z M V CdA Ca\n(-) (-) (m) (m) (m) (kg) (m^3) (m^2) (-)",
            *(f"{index + 1} {kind} {x} {y} {z} 0 0 0 0" for index, (kind, (x, y, z)) in enumerate(points)),
            "--- LINES ---",
            "ID Type A B Length Segments Outputs\n(-) (-) (-) (-) (m) (-) (-)",
            *(f"{line} chain {line} {line + 3} {LENGTH} 30 -" for line in (1, 2, 3)),
            "--- OPTIONS ---",
            f"0.004 dtM\n200 WtrDpth\n{WATER} WtrDnsty\n{GRAVITY} g\n3e6 kbot\n3e5 cbot\n1 disableOutput\n1 disableOutTime",
            "--- END ---\n",
        ]
    )


def arms_of(pitch: float) -> Array:
    """From the floater's origin to the fairleads."""
    cosine, sine = np.cos(pitch), np.sin(pitch)
    return np.asarray(FAIRLEADS @ np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]]))


def simulate(start: Array, end: float = 400, wake: str = "bem") -> pd.DataFrame:
    """Releases the floater from rest, with the rotor at its design point."""
    settings = {"wake": wake, "bodies.turbine.position": [0, 0, 150], "time.end": end, "output.fields": {}}
    position, velocity = np.array(start, dtype=float), np.zeros(3)
    rows = []
    with (
        tempfile.TemporaryDirectory() as folder,
        wakeloom.Simulation(wakeloom.ready_case("iea15mw"), settings) as simulation,
    ):
        turbine = simulation.bodies["turbine"]

        def move_turbine() -> Array:
            """Returns the floater's origin."""
            origin = np.array([position[0], 0, position[1]])
            linear, angular = [velocity[0], 0, velocity[1]], [0, velocity[2], 0]
            turbine.move(origin, [0, np.degrees(position[2]), 0], linear, angular, centre=[0, 0, 0])
            return origin

        (Path(folder) / "lines.txt").write_text(mooring_file())
        lines = moordyn.Create(str(Path(folder) / "lines.txt"))
        fairleads = move_turbine() + arms_of(position[2])
        moordyn.Init(lines, fairleads.ravel(), np.zeros(9))
        acceleration = np.zeros(3)
        while not simulation.finished:
            # The velocity Verlet method. The loads see the velocity that the last acceleration predicts.
            time, step = simulation.time, simulation.next_time - simulation.time
            position += step * velocity + step**2 / 2 * acceleration
            velocity += step * acceleration
            origin, arms = move_turbine(), arms_of(position[2])
            simulation.step()
            # MoorDyn moves its points from where they were, at the given velocity.
            rates = (origin + arms - fairleads) / step
            pulls = np.reshape(moordyn.Step(lines, fairleads.ravel(), rates.ravel(), time, step), (3, 3))
            fairleads = origin + arms
            force, moment = turbine.resultant(about=origin)
            force, moment = force + pulls.sum(axis=0), moment + np.cross(arms, pulls).sum(axis=0)
            loads = np.array([force[0], force[2] + SPARE_BUOYANCY, moment[1]]) - STIFFNESS @ position
            last, acceleration = acceleration, np.linalg.solve(MASS, loads)
            velocity += step / 2 * (acceleration - last)
            rows.append([simulation.time, position[0], position[1], np.degrees(position[2]), turbine.loads["thrust"]])
        moordyn.Close(lines)
    return pd.DataFrame(rows, columns=["time", "surge", "heave", "pitch", "thrust"])


if __name__ == "__main__":
    print(simulate(np.zeros(3), wake=sys.argv[1] if len(sys.argv) > 1 else "bem")[::40].to_string(index=False))
