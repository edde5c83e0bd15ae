"""Instabilities of rings, of a helix and of an aircraft's wake: Saverin's thesis, 5.1.5, 5.1.6, 6.2 and 6.4."""

import numpy as np
from page import CONFIGS, error, panels


def run_modes(page, name, settings):
    run = page.run(CONFIGS / f"{name}.yaml", {**settings, "output.diagnostics": False})
    return run, run.table("modes")


def growth(modes, mode, start, end):
    """Of the amplitude, which is half the energy's."""
    rows = modes[(modes["time"] >= start) & (modes["time"] <= end)]
    return np.polyfit(rows["time"], np.log(rows[f"energy_{mode}"]), 1)[0] / 2


def rings(page, axes):
    thin = {"fluid.kinematic_viscosity": 4e-5, "vortices.ring.core_radius": 0.2, "wake.sgs": "rvm"}
    sharp = {**thin, "wake.mapping": "m6_star"}
    rows = []
    for picture, (label, published, settings, cells, window) in zip(
        [*axes, axes[1]],
        [
            ("Re 5500, δ/R 0.41", "6 to 8, at R/25", {}, (10, 15), (25, 55)),
            ("Re 25,000, δ/R 0.2", "11, at R/50", thin, (22,), (15, 30)),
            ("Re 25,000, δ/R 0.2, `m6_star`", "11, at R/50", sharp, (22,), (15, 30)),
        ],
    ):
        for count in cells:
            run, modes = run_modes(
                page, "perturbed_ring", {**settings, "wake.cell_size": 1 / count, "time.end": window[1]}
            )
            rates = {mode: growth(modes, mode, *window) for mode in range(1, 25)}
            fastest = sorted(rates, key=rates.get, reverse=True)[:3]
            found = ", ".join(f"{mode} ({rates[mode]:.3f})" for mode in fastest)
            rows.append([label, f"R/{count}", published, found, run.cost])
            picture.plot(
                list(rates), list(rates.values()), ".-", label=f"R/{count}" + label.partition("0.2")[2].replace("`", "")
            )
        page.expect(settings is not sharp or abs(fastest[0] - 11) <= 1, "mode 11 ± 1 grows fastest on the thin ring")
        page.expect(settings or set(fastest[:2]) <= {6, 7, 8}, "two of modes 6 to 8 grow fastest on the thick ring")
        picture.set(xlabel="mode", ylabel="growth rate, Γ/R²", title=label.partition(", `")[0], ylim=(-0.05, None))
        picture.legend()
    page.table("rings", ["Ring", "Cell", "Fastest in the thesis", "Wakeloom's modes (rates)", "CPU s"], rows)


def helix(page, picture):
    exact = np.pi / (4 * 0.5**2)
    rows = []
    for count in (20, 30, 40):
        run, modes = run_modes(page, "helical_wake", {"wake.cell_size": 1 / count, "time.end": 1.4})
        rate = growth(modes, 1, 0.6, 1.4)
        rows.append([f"R/{count}", f"{exact:.2f}", f"{rate:.2f}", error(rate, exact), run.cost])
        picture.semilogy(modes["time"], modes["energy_1"], label=f"R/{count}")
    page.expect(abs(rate / exact - 1) < 0.1, "a helix pairs like a row of vortices")
    picture.set(xlabel="tΓ/R²", ylabel="energy of the pairing", title="A helix")
    picture.legend()
    page.table("helix", ["Cell", "πΓ/4h²", "Wakeloom", "Error", "CPU s"], rows)


def four_vortices(page, picture):
    rows = []
    for cells in (32, 48):
        cell, rates, cost = 0.983 / cells, {}, 0
        for share in (0.5, 0.75, 1, 1.5, 2):
            wavelength = share * 0.983
            settings = {"wake.cell_size": cell, "wake.boundaries.x.max": wavelength, "time.end": 4}
            settings["vortices.tail.perturbation"] = {"amplitude": 1e-5, "wavelength": wavelength}
            run, modes = run_modes(page, "four_vortex_wake", settings)
            rates[wavelength] = growth(modes, 1, 1.5, 4)
            cost += run.summary["cpu_seconds"]
        rows.append([f"b/{1 / cell:.0f}", *(f"{rate:.2f}" for rate in rates.values()), f"{cost:.0f}"])
        picture.plot(list(rates), list(rates.values()), ".-", label=rows[-1][0])
    picture.axvline(0.983, color="k", linestyle="--", linewidth=0.7)
    picture.set(xlabel="wavelength over b", ylabel="growth rate, Γ/b²", title="Four vortices")
    picture.legend()
    page.table("four", ["Cell", *(f"{wavelength:.3f} b" for wavelength in rates), "CPU s"], rows)


def draw(page):
    figure, axes = panels(2, 2)
    helix(page, axes[2])
    four_vortices(page, axes[3])
    rings(page, axes[:2])
    page.picture("instabilities", figure)
