"""Tip vortices that swap places behind an asymmetric two-bladed rotor: Ramos-García et al. (2023), 5.2."""

import numpy as np
from page import CONFIGS, error, panels

RADIUS = 0.08  # m
INDUCTION = 0.2
# The tip-speed ratio, the rotor's turns a second, and its offset in m.
POINTS = [(4.47, 4, 1.22e-3), (5.49, 4, 1.22e-3), (6.7, 4, 1.22e-3), (8.04, 4, 1.22e-3), (5.52, 5, 2.1e-3)]


def design(ratio, frequency):
    """The wind, and the circulation that gives a Joukowsky rotor its induction."""
    turning = 2 * np.pi * frequency
    wind = turning * RADIUS / ratio
    return wind, 2 * np.pi * wind**2 * INDUCTION * (1 - INDUCTION) / turning


def two_rows(ratio, frequency, offset):
    """Where two rows of point vortices pass each other, in radii. They start 2 offset apart, and travel as the tips'."""
    wind, circulation = design(ratio, frequency)
    speed = wind * (1 - INDUCTION)
    period = speed / frequency
    step = 1e-4 * period**2 / circulation
    gap, time = period / 2 + 2j * offset, 0
    while 0 < gap.real < period:
        gap += step * np.conj(circulation / (1j * period * np.tan(np.pi * gap / period)))
        time += step
    return speed * time / RADIUS


def case(page, ratio, frequency, offset):
    wind, circulation = design(ratio, frequency)
    page.write("plate.csv", "alpha,cl,cd\n-10,-1,0\n10,1,0\n")
    page.write("blade.csv", f"r,chord,twist,airfoil\n0.01,0.01,0,plate\n{RADIUS},0.01,0,plate\n")
    table = page.write(f"{ratio}.csv", f"r,circulation\n0.01,0\n0.02,{circulation}\n{1.1 * RADIUS},{circulation}\n")
    rotor = {"type": "rotor", "blades": 2, "blade": {"file": "blade.csv", "polars": "."}, "speed": f"{frequency} Hz"}
    rotor["blade_lengths"] = [1 + offset / RADIUS, 1 - offset / RADIUS]
    rotor |= {"sections": 10, "model": {"type": "prescribed_circulation", "file": table.name}}
    tips = {"type": "tip_vortices", "length": 6 * RADIUS, "spacing": "D/80", "every": "10 deg"}
    return {
        "fluid": {"density": 1000, "kinematic_viscosity": 1e-6},
        "inflow": {"speed": wind},
        "bodies": {"rotor": rotor},
        "time": {"end": 14 * RADIUS / wind},
        "output": {"analyses": {"tips": tips}},
    }


def passing(tips):
    """The first place where a vortex lies straight outside its neighbour, in radii."""
    places = []
    for time in np.unique(tips["time"]):
        row = np.sort(tips[tips["time"] == time], order="x")
        along, across = np.diff(row["x"]), abs(np.diff(row["r"]))
        places += [(x + dx / 2, dx) for x, dx, dr in zip(row["x"], along, across) if dx < dr < 0.6 * RADIUS]
    if not places:
        return None
    places = np.array(sorted(places))
    first = places[places[:, 0] < places[0, 0] + RADIUS]
    return first[np.argmin(first[:, 1]), 0] / RADIUS


def convergence(page, pictures):
    """The kernel's radius is R/16 on both meshes."""
    point, rows, found = POINTS[3], [], []
    for cells, picture in zip((24, 36), pictures):
        kernel = {"type": "gaussian", "smoothing": cells / 16}
        settings = {"wake": {"cell_size": RADIUS / cells, "length": "2.6 D", "kernel": kernel}}
        settings |= {"time.end": 9 * RADIUS / design(*point[:2])[0], "output.analyses.tips.length": 4 * RADIUS}
        tips = page.run(case(page, *point), settings).table("analysis/tips")
        found.append(passing(tips))
        rows.append([f"R/{cells}", f"{np.median(tips['core_radius']) / RADIUS:.3f}", f"{found[-1]:.2f}"])
        picture.plot(tips["x"] / RADIUS, tips["r"] / RADIUS, ".", markersize=2)
        picture.set(xlim=(0, 4), ylim=(0.9, 1.2), xlabel="x/R", ylabel="r/R", title=f"λ = {point[0]}, R/{cells}")
    page.expect(abs(found[0] / found[1] - 1) < 0.05, "the two meshes pass within 5 % of each other")
    page.table("convergence", ["Cell", "Median core radius / R", "Passing, x/R"], rows)


def first_pairing(tips, radius):
    """The first place where two neighbours are half as far apart again as behind the rotor, in radii."""
    rows = [np.sort(tips[tips["time"] == time]["x"]) for time in np.unique(tips["time"])]
    spacing = np.median([row[1] - row[0] for row in rows])
    return min((a + b) / 2 for row in rows for a, b in zip(row, row[1:]) if b - a > 1.5 * spacing) / radius


def long_blade(page, pictures):
    rows, radius = [], 120.97
    for cells, picture in zip((48, 64), pictures):
        analysis = {"type": "tip_vortices", "length": "1.6 D", "spacing": "D/160", "every": "10 deg"}
        settings = {"wake.cell_size": f"D/{cells}", "wake.length": "2 D", "time.end": "10 rev"}
        settings |= {"bodies.turbine.blade_lengths": [1.02, 1, 1], "output.analyses": {"tips": analysis}}
        tips = page.run(CONFIGS / "iea15mw_tip_vortices.yaml", settings).table("analysis/tips")
        rows.append([f"D/{cells}", f"{first_pairing(tips, radius):.2f}"])
        picture.plot(tips["x"] / radius, tips["r"] / radius, ".", markersize=2)
        picture.set(xlim=(0, 3.2), ylim=(0.95, 1.2), xlabel="x/R", ylabel="r/R", title=f"IEA 15 MW, D/{cells}")
    page.table("pairing", ["Cell", "First pairing, x/R"], rows)


def draw(page):
    figure, axes = panels(2, 2, height=2.2)
    rows = []
    for point in POINTS:
        age = 12 * RADIUS / design(*point[:2])[0]
        hybrid = {"type": "filaments", "age": age, "free_age": age, "far_field": {"type": "mesh", "tolerance": 0.01}}
        theory = two_rows(*point)
        found = passing(page.run(case(page, *point), {"wake": hybrid}).table("analysis/tips"))
        rows.append([point[0], f"{1000 * point[2]:g}", f"{theory:.2f}", f"{found:.2f}", error(found, theory, 0)])
    page.table("passing", ["λ", "Offset, mm", "Two rows, x/R", "`filaments`", "Difference"], rows)
    convergence(page, axes[:2])
    long_blade(page, axes[2:])
    page.picture("leapfrogging", figure)
