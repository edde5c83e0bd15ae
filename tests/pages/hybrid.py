"""The errors of free filaments against their step and the hybrid's cells: Ramos-García et al. (2017), 3.1 and 3.2."""

from mexico import FOLDER, case
from page import error

# Degrees, and the paper's errors of thrust and torque in per cent, from its table II.
STEPS = {20: (2.31, 5.39), 10: (1.08, 2.42), 5: (0.52, 1.23)}
FINEST = 2.5


def run(page, step, **wake):
    settings = {"wake": {"age": "10 rev", **wake}, "time": {"step": f"{step} deg", "end": "12 rev"}}
    return page.run(case(15.06, 1.191, 1), {**settings, "bodies.rotor.sections": 20})


def errors(found, reference):
    return [error(found.bodies["rotor"][load], reference.bodies["rotor"][load], 2) for load in ("thrust", "torque")]


def draw(page):
    if not FOLDER.exists():
        return page.skip(f"{FOLDER} is missing")
    runs = {step: run(page, step, type="filaments") for step in [*STEPS, FINEST]}
    rows = [
        [f"{step}°", *errors(runs[step], runs[FINEST]), *(f"{value} %" for value in theirs), runs[step].cost]
        for step, theirs in STEPS.items()
    ]
    page.table("steps", ["Step", "Thrust", "Torque", "Paper's thrust", "Paper's torque", "CPU s"], rows)

    rows = []
    for cell, age in [("D/10", 20), ("D/20", 20), ("D/40", 20), ("D/20", 180)]:
        hybrid = run(page, 5, type="hybrid", cell_size=cell, direct_age=f"{age} deg")
        rows.append([cell, f"{age}°", *errors(hybrid, runs[5]), hybrid.cost])
        change = hybrid.bodies["rotor"]["torque"] / runs[5].bodies["rotor"]["torque"] - 1
        page.expect(abs(change) < 0.01, f"the hybrid's torque at {cell} is within the paper's 1 %")
    page.table("cells", ["Cells", "`direct_age`", "Thrust", "Torque", "CPU s"], rows)
