"""Vortex rings: Saverin's library paper, 3.1, and thesis, 5.1."""

import numpy as np
from page import CONFIGS, error, panels

RING = CONFIGS / "ring.yaml"
SPEEDS = {0.05: 0.35843, 0.1: 0.30092, 0.2: 0.23883}  # U R / Gamma of a Gaussian core, by quadrature


def initial_speed(page):
    rows = []
    for core, exact in SPEEDS.items():
        for cells in (1.5, 2.5, 5):
            step = core**2 / 10
            settings = {"vortices.ring.core_radius": core, "wake.cell_size": core / cells}
            run = page.run(RING, {**settings, "time": {"step": step, "end": 2 * step}})
            speed = np.diff(run.table("history")["centroid_x"][[0, -1]])[0] / (2 * step)
            rows.append([core, f"δ/{cells}", exact, f"{speed:.5f}", error(speed, exact, 2), run.cost])
        page.expect(abs(speed / exact - 1) < 1e-4, "a resolved ring has its exact speed")
    page.table("speed", ["δ/R", "Cell", "Exact UR/Γ", "Wakeloom", "Error", "CPU s"], rows)


def budget(run, viscosity):
    """The energy that a run lost, what its viscosity should have taken, and the change of its impulse."""
    history = run.table("history")
    lost = history["energy"][0] - history["energy"][-1]
    due = viscosity * np.sum(np.diff(history["time"]) * (history["enstrophy"][1:] + history["enstrophy"][:-1]) / 2)
    return [f"{due:.4f}", f"{lost:.4f}", error(lost, due), error(*history["impulse_x"][[-1, 0]], 3), run.cost]


def draw(page):
    initial_speed(page)
    figure, axes = panels(3)
    rows = []
    for cells in (1.5, 2.5, 4):
        run = page.run(RING, {"fluid.kinematic_viscosity": 0.01, "wake.cell_size": 0.2 / cells, "time.end": 1.25})
        rows.append(["One ring, Re 100", f"δ/{cells}", *budget(run, 0.01)])
        history = run.table("history")
        middles = (history["time"][1:] + history["time"][:-1]) / 2
        axes[0].plot(middles, np.diff(history["centroid_x"]) / np.diff(history["time"]), label=f"δ/{cells}")
    spread = 0.01 + 0.01 * middles  # nu t, since the ring was a line
    logarithm = np.log(4 / np.sqrt(spread))
    axes[0].plot(middles, (logarithm - 0.558 - 4.5 * (logarithm - 1.058) * spread) / (4 * np.pi), "k--", label="law")
    axes[0].set(xlabel="tΓ/R²", ylabel="UR/Γ", title="A viscous ring's speed")
    axes[0].legend()

    for picture, name, label, viscosity, end in [
        (axes[1], "ring_collision", "Collision, Re 400", 0.0025, 8),
        (axes[2], "leapfrogging_rings", "Leapfrogging, Re 3000", 3.33e-4, 3),
    ]:
        for cells in (1.25, 2):
            settings = {"wake.cell_size": 0.1 / cells, "wake.sgs": "none", "time.end": end}
            run = page.run(CONFIGS / f"{name}.yaml", settings, fields=True)
            rows.append([label, f"δ/{cells}", *budget(run, viscosity)])
        (x, y, z), vorticity = run.field("vorticity")
        size = np.linalg.norm(vorticity, axis=-1)
        if name == "ring_collision":
            picture.pcolormesh(y, z, size.max(axis=0).T, cmap="Blues")
            picture.set(xlabel="y/R", ylabel="z/R")
        else:
            picture.pcolormesh(x, y, size[:, :, np.argmin(abs(z))].T, cmap="Blues")
            picture.set(xlabel="x/R", ylabel="y/R")
        picture.set(title=f"{label}, t = {end}", aspect="equal")
    page.table("budget", ["Case", "Cell", "ν∫∫ω² dt", "Energy lost", "Error", "Impulse", "CPU s"], rows)
    page.picture("rings", figure)
