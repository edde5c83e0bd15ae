"""Wings and their wake's roll-up: Saverin's library paper, 3.2, and Dufour et al. (2024), 4.1."""

import numpy as np
from page import CONFIGS, error, panels, rms

WING = CONFIGS / "elliptic_wing.yaml"
SPAN, SPEED, ANGLE = 5, np.hypot(1, 0.1), np.arctan(0.1)
WAKES = [
    ("`filaments`", {"wake": "filaments"}),
    *((f"`particle_mesh`, S/{cells}", {"wake.cell_size": f"D/{cells}"}) for cells in (12, 24, 40)),
    ("`particles`, 15 sections", {"wake": "particles", "bodies.wing.sections": 15}),
    ("`particles`, 90 sections", {"wake": "particles", "bodies.wing.sections": 90}),
]


def prandtl(planform):
    """Glauert's series: the lift coefficient, and the circulation as a function of y."""
    orders = np.arange(1, 200, 2)
    angles = np.linspace(0, np.pi / 2, len(orders) + 1)[1:, None]
    chords, area = (np.sin(angles), np.pi * SPAN / 4) if planform == "elliptic" else (1, SPAN)
    matrix = np.sin(orders * angles) * (2 * SPAN / (np.pi * chords) + orders / np.sin(angles))
    terms = np.linalg.solve(matrix, np.full(len(orders), ANGLE))
    return (
        np.pi * SPAN**2 / area * terms[0],
        lambda y: 2 * SPAN * SPEED * np.sin(np.outer(np.arccos(2 * y / SPAN), orders)) @ terms,
    )


def loads(page, planform, axes):
    lift, circulation = prandtl(planform)
    rows = []
    for label, settings in WAKES:
        run = page.run(WING, {"bodies.wing.blade.planform": planform, **settings})
        span, found = run.table("span_wing"), run.bodies["wing"]["cl"]
        scatter = rms(span["circulation"] - circulation(span["r"])) / rms(circulation(span["r"]))
        rows.append([planform, label, f"{lift:.4f}", f"{found:.4f}", error(found, lift, 2)])
        rows[-1] += [f"{100 * scatter:.2f} %", run.cost]
        page.expect(scatter < 0.003, f"the {planform} wing has Prandtl's circulation with {label}")
        if label.endswith("S/24"):
            axes.plot(span["r"], span["circulation"], ".", label=planform)
    y = np.linspace(-SPAN / 2, SPAN / 2, 400)
    axes.plot(y, circulation(y), "k", linewidth=0.7)
    return rows


def half_plane(field, distance):
    """The axial vorticity at y > 0, and its centroid."""
    (x, y, z), vorticity = field
    index = np.argmin(abs(x - distance))
    plane = vorticity[index, y > 0, :, 0]
    centroid = [x[index], plane.sum(axis=1) @ y[y > 0] / plane.sum(), plane.sum(axis=0) @ z / plane.sum()]
    return (y[y > 0], z - centroid[2], plane.T), np.array(centroid)


def draw(page):
    figure, axes = panels(4)
    rows = loads(page, "elliptic", axes[0]) + loads(page, "rectangular", axes[0])
    page.table("loads", ["Planform", "Wake", "Prandtl's CL", "Wakeloom", "Error", "Γ, RMS", "CPU s"], rows)
    axes[0].set(xlabel="y, m", ylabel="Γ, m²/s", title="Prandtl's lines; S/24")
    axes[0].legend()

    lateral, sinking = np.pi * SPAN / 8, 2 * prandtl("elliptic")[1](np.zeros(1))[0] / (np.pi**2 * SPAN)
    rows = [["Exact", f"{lateral:.4f}", "", f"{sinking:.5f}", "", ""]]
    for cells in (12, 18, 24):
        run = page.run(WING, {"wake.cell_size": f"D/{cells}", "wake.length": "28 D", "time.end": 150}, fields=True)
        field = run.field("vorticity")
        path = half_plane(field, 110)[1] - half_plane(field, 90)[1]
        speed = SPEED * np.tan(ANGLE - np.arctan2(path[2], path[0]))
        y = half_plane(field, 100)[1][1]
        rows.append([f"S/{cells}", f"{y:.4f}", error(y, lateral), f"{speed:.5f}", error(speed, sinking), run.cost])
    page.expect(abs(y / lateral - 1) < 0.01 and abs(speed / sinking - 1) < 0.05, "the pair lies and sinks as it should")
    plane = abs(half_plane(field, 100)[0][2])
    highest = np.lib.stride_tricks.sliding_window_view(plane, (3, 3)).max(axis=(2, 3))
    page.expect(np.sum((plane[1:-1, 1:-1] == highest) & (highest > plane.max() / 10)) == 1, "each half has one peak")
    page.table("roll-up", ["Cell", "Centroid, m", "Error", "Sinking, m/s", "Error", "CPU s"], rows)
    for picture, spans in zip(axes[1:], (1, 6, 20)):
        y, z, vorticity = half_plane(field, spans * SPAN)[0]
        picture.contourf(y, z, abs(vorticity), 12, cmap="Blues")
        picture.set(xlim=(0.2, 3.2), ylim=(-1.5, 1.5), xlabel="y, m", title=f"|ωx| at x/S = {spans}", aspect="equal")
    page.picture("wings", figure)
