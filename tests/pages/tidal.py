"""Three tidal turbines in a flume's turbulence: Dufour et al. (2024), 4.3."""

import numpy as np
from page import CONFIGS, error, panels

CASE = CONFIGS / "tidal_turbines.yaml"
WIND, DIAMETER = 0.791, 0.7
# Cp and Ct in front and behind, and the deviations of those behind, as Dufour et al. quote them.
MEASURED = [0.43, 0.86, 0.28, 0.76, 0.05, 0.07]
DOROTHY = [0.38, 0.68, 0.31, 0.62, 0.01, 0.01]
WALLS = {"y": {"type": "symmetric", "min": -2, "max": 2}, "z": {"type": "symmetric", "min": -1, "max": 1}}
HEADER = ["", "Cp in front", "Ct", "Cp behind", "Ct", "σ(Cp)", "σ(Ct)", "CPU s"]


def row(label, run):
    front, behind = run.bodies["right"], run.bodies["behind"]
    loads = run.table("loads_behind")
    loads = loads[loads["time"] > 10]
    means = [front["cp"], front["ct"], behind["cp"], behind["ct"]]
    spread = [np.std(loads[load]) * behind[key] / behind[load] for key, load in [("cp", "power"), ("ct", "thrust")]]
    found = [f"{value:.3f} ({error(value, measured, 0)})" for value, measured in zip(means, MEASURED)]
    return [label, *found, *(f"{value:.3f}" for value in spread), run.cost]


def open_water(page):
    """Without walls or stall delay, as Dorothy was run."""
    plain = {f"bodies.{name}.stall_delay": "none" for name in ("left", "right", "behind")}
    rows = [["Dorothy, D/40", *DOROTHY, "384 × 19 h"]]
    for cells in (10, 16, 24):
        run = page.run(CASE, {**plain, "wake": {"cell_size": f"D/{cells}", "length": "3 D"}})
        rows.append(row(f"D/{cells}", run))
    page.expect(abs(run.bodies["right"]["ct"] / DOROTHY[1] - 1) < 0.02, "the thrust in front is Dorothy's")
    page.table("open", HEADER, rows)


def flume(page):
    plane = {"type": "plane", "corner": ["-1 D", "-2 D", 0], "along": ["7.5 D", 0, 0], "across": [0, "4 D", 0]}
    analyses = {"plane": {**plane, "spacing": "D/12", "every": "200 deg"}}
    run = page.run(CASE, {"wake.cell_size": 0.0625, "wake.boundaries": WALLS, "output.analyses": analyses})
    page.table("loads", HEADER, [["Measured", *MEASURED, ""], row("D/11", run)])
    for name, cp, ct in [("right", *MEASURED[:2]), ("behind", *MEASURED[2:4])]:
        page.expect(abs(run.bodies[name]["cp"] / cp - 1) < 0.08, f"the power of `{name}` is within 8 %")
        page.expect(abs(run.bodies[name]["ct"] / ct - 1) < 0.15, f"the thrust of `{name}` is within 15 %")

    figure, axes = panels(2)
    mean = run.table("analysis/plane")
    colours = axes[0].tricontourf(mean["x"] / DIAMETER, mean["y"] / DIAMETER, mean["u"] / WIND, 14, cmap="Blues_r")
    figure.colorbar(colours, label="mean u/U")
    axes[0].set(xlabel="x/D", ylabel="y/D", aspect="equal")
    for name in ("right", "behind"):
        loads = run.table(f"loads_{name}")
        axes[1].plot(loads["time"], loads["power"] * run.bodies[name]["cp"] / run.bodies[name]["power"], label=name)
    axes[1].set(xlabel="t, s", ylabel="Cp", ylim=(0.15, 0.55))
    axes[1].legend(["in front", "behind"])
    page.picture("tidal", figure)


def draw(page):
    flume(page)
    open_water(page)
