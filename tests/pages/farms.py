"""Horns Rev beside its measurements, a large-eddy simulation and FLORIS."""

import csv
import json
import math
import subprocess

import numpy as np
from page import DATA, Run, panels, read_table

WAKES = DATA / "wakes"
SETTLED, END = 400, 900  # s; all wakes start at once, and the powers have settled by the first
# The measured total intensity of 5.6 % is 0.8 of the streamwise one. The LES is that of Porté-Agel, Wu and Chen (2013).
MEASURED = {"roughness": 0.0002, "intensity": 0.07}
SIMULATED = {"roughness": 0.05, "intensity": 0.077}
OFFSETS = np.array([0, -4, 4, -8, 8])  # deg from 270
OFF_ROW = 222


def weights():
    """Each direction's share of a Gaussian of 5 degrees. The outer two take its tails."""
    inner, middle = (math.erf(edge / 5 / math.sqrt(2)) for edge in (2, 6))
    return np.array([inner, *[(middle - inner) / 2] * 2, *[(1 - middle) / 2] * 2])


def places(lines, rows=10):
    """The layout lists each row of eight from the north."""
    with (WAKES / "horns_rev_layout.csv").open() as file:
        turbines = list(csv.reader(file))[1:]
    return [turbine for index, turbine in enumerate(turbines) if index % 8 in lines and index // 8 < rows]


def simulate(page, name, turbines, wind, direction):
    """Returns the run, with the CPU seconds of a minute once the wakes are fully grown."""
    folder = page.results / f"{name}_{direction}"
    cost = folder.with_suffix(".cost")
    if not (page.keep and cost.exists()):
        layout = page.write(f"{name}.csv", "".join(f"{','.join(row)}\n" for row in [["name", "x", "y"], *turbines]))
        disc = {"type": "disc", "curve": str(WAKES / "horns_rev_turbine.csv"), "diameter": 80, "hub_height": 70}
        case = {
            "inflow": {"type": "turbulent", "speed": 8, "from": f"{direction} deg", **wind},
            "ground": {"height": 0},
            "farm": {"layout": str(layout), "turbine": disc},
            "wake": {"cell_size": "D/8"},
            "time": {"end": SETTLED},
            "output": {"fields": {"write": False}, "checkpoint": {"every": 150}},
        }
        command = [page.program, "run", page.write(f"{folder.name}.json", json.dumps(case)), "--output", folder]
        command += ["--threads", "1"]
        checkpoint, settling = folder / "checkpoint.h5", folder.with_suffix(".settling")
        resumes = page.keep and checkpoint.exists()
        if not (resumes and settling.exists()):
            start = ["--restart", checkpoint] if resumes else ["--overwrite"]
            subprocess.run([*command, *start], check=True, stdout=subprocess.DEVNULL)
            settling.write_text(Run(folder).cost)
        command += ["--restart", checkpoint, "--set", f"time={{end: {END}, average: {END - SETTLED}}}"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        cost.write_text(str((float(Run(folder).cost) - float(settling.read_text())) / (END - SETTLED) * 60))
        checkpoint.unlink()
    run = Run(folder)
    run.minute = float(cost.read_text())
    print(f"{folder.name}  {run.cost} s  efficiency {run.summary['farm']['efficiency']:.3f}", flush=True)
    return run


def draw_rows(page, axes):
    measured = read_table(WAKES / "horns_rev_rows_270.csv")["power_ratio"]
    runs = [simulate(page, "lines", places([3, 4, 5]), MEASURED, 270 + offset) for offset in OFFSETS]
    powers = np.array([run.table("farm")["power"].reshape(10, 3).mean(axis=1) for run in runs])
    ratios = weights() @ powers / (weights() @ powers[:, 0])
    measured = measured / measured[0]
    rows = [("Measured", measured), ("Wakeloom", ratios), ("Wakeloom, 270° alone", powers[0] / powers[0, 0])]
    page.table("rows", ["Row", *range(2, 11)], [[name, *(f"{each:.2f}" for each in row[1:])] for name, row in rows])
    for (name, row), style in zip(rows, ["ko", "C0-", "C0:"]):
        axes.plot(range(1, 11), row, style, label=name)
    axes.set(xlabel="row", ylabel="power over the first row's", ylim=(0, 1.05))
    axes.legend()
    page.expect(np.abs(ratios - measured).max() < 0.07, "the rows are within 0.07 of the measurements")


def draw_whole(page, axes):
    simulated = read_table(WAKES / "horns_rev_les_efficiency.csv")
    rows = []
    for name, turbines, direction in [
        ("farm", places(range(8)), 270),
        ("farm", places(range(8)), OFF_ROW),
        ("eight", places([3, 4], 4), 270),
    ]:
        run = simulate(page, name, turbines, SIMULATED, direction)
        farm = run.summary["farm"]
        expected = np.interp(direction, simulated["direction_deg"], simulated["efficiency"])
        whole = name == "farm"
        found = f"{farm['efficiency']:.3f} ± {farm['efficiency_standard_error']:.3f}"
        costs = [f"{run.minute:.1f}", f"{run.summary['peak_memory_bytes'] / 1e9:.1f}"]
        rows.append([len(turbines), f"{direction}°", found, f"{expected:.3f}" if whole else "", *costs])
        page.expect(not whole or abs(farm["efficiency"] - expected) < 0.05, f"{direction}° is within 0.05 of the LES")
        if direction == OFF_ROW:
            flow = run.table("farm_flow")
            east, north = ((flow[axis] - flow[axis].mean()) / 1e3 for axis in "xy")
            image = axes.scatter(east, north, c=np.hypot(flow["u"], flow["v"]), s=1, marker="s", linewidths=0)
            axes.set(xlabel="east (km)", ylabel="north (km)", aspect="equal")
            axes.figure.colorbar(image, label="mean wind (m/s)")
    page.table("whole", ["Turbines", "Wind from", "Efficiency", "LES", "CPU s a minute", "GB"], rows)


def draw(page):
    if not WAKES.exists():
        return page.skip("the public data are missing")
    figure, axes = panels(2, height=4)
    draw_whole(page, axes[1])
    draw_rows(page, axes[0])
    page.picture("farms", figure)
