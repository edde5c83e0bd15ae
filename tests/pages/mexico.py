"""New MEXICO: Dufour et al. (2024), 4.2, and the rotor of Saverin's and of Ramos-García et al.'s (2017) papers."""

import numpy as np
from page import DATA, error, panels, read_table, rms

FOLDER = DATA / "mexico"
RADIUS = 2.25
SHARES = np.array([0.25, 0.35, 0.6, 0.82, 0.92])
LOADS = [*(f"fn at {share} R" for share in SHARES), "Thrust, N", "Torque, N m"]
FINE = 0.051  # m, the spacing of Dufour et al.
THEIR_KERNEL = {"wake.kernel": {"type": "low_order_algebraic", "smoothing": 1.5}}
# N/m at 15.06 m/s, from OpenFAST 5.0.
OLAF = {
    "OLAF, 23 stations": [117.6, 176.5, 346.0, 485.2, 513.9],
    "OLAF, 41 stations": [119.1, 175.8, 361.7, 492.0, 522.6],
}
# The wind, the density, the simulated time of Dufour et al., and our cells.
POINTS = {
    10: (10.05, 1.197, 1.8, ["D/20", "D/32"]),
    15: (15.06, 1.191, 1.5, ["D/20", "D/40", FINE]),
    24: (24.05, 1.195, 1.0, ["D/20", "D/40"]),
}
# Looking downstream, the traverses lie at 9 o'clock, which is +y. The axial one is read as blade 1 points up.
TRAVERSES = {
    "axial_r1.5m": {"from": [-4.5, 1.5, 0], "to": [6, 1.5, 0], "points": 421, "average": "1 deg"},
    "radial_upstream_0.3m": {"from": [-0.3, 0.3, 0], "to": [-0.3, 2.8, 0], "points": 101, "average": "120 deg"},
    "radial_downstream_0.3m": {"from": [0.3, 0.3, 0], "to": [0.3, 2.8, 0], "points": 101, "average": "120 deg"},
}


def case(wind, density, seconds, stall_delay="du_selig"):
    revolutions = int(np.ceil(seconds * 425.1 / 60))
    blade = {"file": str(FOLDER / "geometry.csv"), "polars": str(FOLDER / "polars")}
    rotor = {"type": "rotor", "blade": blade, "speed": "425.1 rpm", "pitch": "-2.3 deg", "sections": 40}
    return {
        "fluid": {"density": density, "kinematic_viscosity": 1.53e-5},
        "inflow": {"speed": wind},
        "bodies": {"rotor": {**rotor, "stall_delay": stall_delay}},
        "wake": {"length": "3.5 D"},
        "time": {"end": f"{revolutions} rev"},
    }


def cell_label(cell):
    return f"{cell} m" if cell == FINE else cell


def at_taps(span, column):
    return np.interp(SHARES * RADIUS, span["r"], span[column])


def totals(normal, tangential):
    """Thrust and torque from the five sections, as the measurements' are found."""
    weights = read_table(FOLDER / "integration_weights.csv")
    return (
        weights["thrust_per_fn_m"] @ normal + weights["thrust_per_ft_m"] @ tangential,
        weights["torque_per_fn_m2"] @ normal + weights["torque_per_ft_m2"] @ tangential,
    )


def traverse(run, name, speed):
    """The coordinate along it, and u, v and w, of the run and of the measurements."""
    found, measured = run.table(f"analysis/{name.split('.')[0]}"), read_table(FOLDER / f"piv/{name}.csv")
    ours = found["x" if name.startswith("axial") else "y"], [found[each] for each in "uvw"]
    return ours, (measured[measured.dtype.names[0]], [measured[f"{each}_{speed}"] for each in "uvw"])


def traverse_errors(run, name, speed):
    (places, found), (points, measured) = traverse(run, name, speed)
    errors = [np.interp(points, places, ours, np.nan, np.nan) - theirs for ours, theirs in zip(found, measured)]
    return [rms(each) / POINTS[speed][0] for each in errors]


def draw_traverses(page, runs):
    for published in (True, False):
        figure, axes = panels(3, 1 if published else 3)
        for index, picture in enumerate(axes):
            name, component = list(TRAVERSES)[index % 3], index // 3
            for cell, run in runs.items():
                (places, found), (points, measured) = traverse(run, name, 15)
                picture.plot(places, found[component], linewidth=1, label=cell_label(cell))
            if not published:
                picture.plot(points, measured[component], "k.", markersize=1, label="PIV")
            picture.set(xlabel="r, m" if index % 3 else "x, m", ylabel=f"{'uvw'[component]}, m/s")
            picture.set_title(["r = 1.5 m", "x = −0.3 m", "x = 0.3 m"][index % 3])
        axes[0].legend()
        page.picture("mexico_traverses", figure, published)


def measured_loads(wind):
    """The normal forces at the five sections, then thrust and torque."""
    loads = read_table(FOLDER / "axial_loads.csv")
    taps = loads[loads["wind_m_s"] == wind]
    return np.array([*taps["fn_N_per_m"], *totals(taps["fn_N_per_m"], taps["ft_N_per_m"])])


def computed_loads(run):
    span = run.table("span_rotor")
    return np.array([*at_taps(span, "fn"), *totals(at_taps(span, "fn"), at_taps(span, "ft"))])


def axial_flow(page):
    figure, axes = panels(3)
    rows = []
    for picture, (wind, density, seconds, _) in zip(axes, POINTS.values()):
        measured = measured_loads(wind)
        rows.append([wind, "Measured", *(f"{value:.0f}" for value in measured), ""])
        for label, settings in [("`bem`", {"wake": "bem"}), ("D/20", {"wake.cell_size": "D/20"})]:
            run = page.run(case(wind, density, seconds), settings)
            rows.append(["", label, *map(error, computed_loads(run), measured), run.cost])
            span = run.table("span_rotor")
            picture.plot(span["r"] / RADIUS, span["fn"], linewidth=1, label=label.strip("`"))
            page.expect(max(abs(computed_loads(run) / measured - 1)[3:5]) < 0.17, "the outboard forces are within 17 %")
        picture.plot(SHARES, measured[:5], "ko", markersize=4, label="measured")
        picture.set(xlabel="r/R", ylabel="fn, N/m", title=f"{wind} m/s")
        picture.legend()
    page.table("loads", ["Wind, m/s", "Wake", *LOADS, "CPU s"], rows)
    page.picture("mexico_loads", figure)


def refinement(page):
    """Without stall delay, as OLAF and Dufour et al. were run."""
    analyses = {name.split(".")[0]: {"type": "line", **line} for name, line in TRAVERSES.items()}
    load_rows, wake_rows = [], []
    for speed, (wind, density, seconds, cells) in POINTS.items():
        measured = measured_loads(wind)
        if speed == 15:
            load_rows += [[wind, label, *map(error, forces, measured), "", "", ""] for label, forces in OLAF.items()]
        runs = {}
        for cell in cells:
            settings = {"wake.cell_size": cell, "output.analyses": analyses, **(THEIR_KERNEL if cell == FINE else {})}
            run = runs[cell] = page.run(case(wind, density, seconds, "none"), settings)
            load_rows.append([wind, cell_label(cell), *map(error, computed_loads(run), measured), run.cost])
            errors = [traverse_errors(run, name, speed) for name in TRAVERSES]
            wake_rows.append([wind, cell_label(cell), *(", ".join(f"{100 * e:.1f}" for e in each) for each in errors)])
        if speed == 15:
            draw_traverses(page, runs)
            page.expect(abs(run.bodies["rotor"]["thrust"] / 1839 - 1) < 0.02, "the thrust is OLAF's")
            page.expect(abs(run.bodies["rotor"]["power"] / 16235 - 1) < 0.04, "the power is OLAF's")
            page.expect(errors[0][0] < 0.02, "the axial traverse is within 2 % of the wind")
    page.table("cells", ["Wind, m/s", "Cell", *LOADS, "CPU s"], load_rows)
    page.table(
        "traverses", ["Wind, m/s", "Cell", "Along r = 1.5 m", "Across x = −0.3 m", "Across x = 0.3 m"], wake_rows
    )


def yawed_flow(page):
    yawed = {
        "bodies.rotor.yaw": "30 deg",
        "bodies.rotor.sections": 24,
        "bodies.rotor.model": {"dynamic_stall": "beddoes_leishman"},
        "output.analyses": {"sections": "sections"},
    }
    rows = []
    for name, wind in [("u10_revised", 9.98), ("u15", 15.01), ("u24", 24.02)]:
        table = read_table(FOLDER / f"yawed_loads/yaw30_{name}.csv")
        measured = np.array([table[f"fn{100 * share:.0f}_N_per_m"] for share in SHARES]).T
        rows.append([wind, "Measured", *(f"{each.mean():.0f}, {np.ptp(each):.0f}" for each in measured.T), ""])
        for label, wake in [
            ("`filaments`", {"type": "filaments", "age": "6 rev", "free_age": "2 rev"}),
            ("D/20", {"cell_size": "D/20", "length": "3 D"}),
        ]:
            run = page.run(case(wind, 1.205, 1.1), {**yawed, "wake": wake})
            found = np.array([at_taps(blade, "fn") for blade in run.table("analysis/sections").reshape(-1, 24)])
            means = found.mean(axis=0), measured.mean(axis=0)
            cells = [f"{error(*pair, 0)}, {size:.0f}" for *pair, size in zip(*means, np.ptp(found, axis=0))]
            rows.append(["", label, *cells, run.cost])
            page.expect(max(abs(means[0] / means[1] - 1)[3:]) < 0.2, "the yawed outboard forces are within 20 %")
    page.table("yaw", ["Wind, m/s", "Wake", *(f"{share} R" for share in SHARES), "CPU s"], rows)


def draw(page):
    if not FOLDER.is_dir():
        page.skip(f"{FOLDER} is missing; docs/validation.md says where it comes from")
        return
    yawed_flow(page)
    axial_flow(page)
    refinement(page)
