"""Far wakes in turbulence, beside a large-eddy simulation, a flume, a lidar and two farm models."""

import h5py
import numpy as np
from page import CONFIGS, DATA, panels

WAKES = DATA / "wakes"
WIND, DIAMETER, HUB = 11.4, 126, 90
DISTANCES = range(2, 10)
START = 160  # s, by which the wake has reached 9 D
SHORT = 360  # s, the end of the dear runs
TOTAL_SHARE = 0.767  # of sqrt(2 k / 3) in the deviation of u, in Mann's model
IEA = {
    "type": "rotor",
    "model": "actuator_disc",
    "blade": {"file": str(CONFIGS / "iea15mw/blade.csv"), "polars": str(CONFIGS / "iea15mw/polars")},
}


def measured(name):
    return np.genfromtxt(WAKES / f"{name}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")


def figures(values, digits=3):
    return [f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−") for value in values]


def nrel(page, cells, end, model="actuator_disc", **wake):
    def line(places, **keys):
        at = [[distance * DIAMETER, y, z] for distance in DISTANCES for y, z in places]
        return {"type": "points", "at": at, "every": 2, **keys}

    turbine = {
        "type": "rotor",
        "model": model,
        "turbine": str(DATA / "nrel5mw/openfast/NRELOffshrBsline5MW_Onshore_AeroDyn15.dat"),
        "tower": "none",
        "sections": 16,
        "speed": "12.1 rpm",
        "pitch": "0 deg",
    }
    analyses = {
        "rotor": line([(y, HUB) for y in range(-60, 61, 10)], series=True),
        "lateral": line([(y, HUB) for y in range(-160, 161, 10)]),
        "vertical": line([(0, z) for z in range(10, 231, 10)]),
    }
    return page.run(
        {
            "fluid": {"density": 1.0},
            "ground": {"height": 0},
            "inflow": {"type": "turbulent", "speed": WIND, "exponent": 0.094, "deviations": [0.80, 0.62, 0.48]},
            "bodies": {"turbine": turbine},
            "wake": {"cell_size": f"D/{cells}", "length": "11 D", **wake},
            "time": {"end": end, "average": end - START},
            "output": {"analyses": analyses},
        }
    )


def across_rotor(run, end=np.inf):
    """At each distance: the mean of u/U, its standard error from means over 100 s, and the intensity."""
    series = run.table("analysis/rotor.series")
    series = series[series["time"] <= end].reshape(-1, len(DISTANCES), 13)
    u = series["u"].mean(axis=2) / WIND
    batches = np.array([part.mean(axis=0) for part in np.array_split(u, max(2, len(u) // 50))])
    intensity = np.sqrt(sum(series[name].var(axis=0) for name in "uvw") / 3).mean(axis=1) / WIND
    return u.mean(axis=0), batches.std(axis=0, ddof=1) / np.sqrt(len(batches)), intensity


def long_runs(page):
    return {"D/10": nrel(page, 10, 1560), "D/16": nrel(page, 16, 960)}


def simulation(page):
    les = measured("nrel5mw_amr_wind")
    rotor = les[(les["line"] == "y") & (abs(les["y_m"]) <= 60) & (les["x_over_D"] >= 2)].reshape(len(DISTANCES), -1)
    les_u, les_intensity = rotor["u_m_s"].mean(axis=1) / WIND, np.sqrt(rotor["tke_m2_s2"] / 1.5).mean(axis=1) / WIND
    means = [["AMR-Wind", *figures([*les_u, les_u[-1] - les_u[1]]), "", "", "19,317 h"]]
    intensities = [["AMR-Wind", *figures(les_intensity)]]
    runs = long_runs(page)
    for label, run in runs.items():
        u, error, intensity = across_rotor(run)
        duration = f"{run.summary['time'] - START:.0f} s"
        means.append([label, *figures([*u, u[-1] - u[1], error.max()]), duration, f"{run.cost} s"])
        intensities.append([label, *figures(intensity)])
        page.expect(abs(u - les_u).max() < 0.08, f"the wind at {label} is within 0.08 U of the LES")
    places = [f"{distance} D" for distance in DISTANCES]
    page.table("mean", ["u/U at", *places, "Recovery", "Standard error", "Average", "CPU"], means)
    page.table("intensity", ["√(2k/3)/U at", *places], intensities)

    figure, axes = panels(4, 3, 2.4)
    for axes_of, distance in zip(axes.reshape(3, 4).T, (3, 5, 7, 9)):
        lateral, vertical = (les[(les["x_over_D"] == distance) & (les["line"] == name)] for name in "yz")
        for label, run in runs.items():
            y, z = (run.table(f"analysis/{name}") for name in ("lateral", "vertical"))
            y, z = (table[np.isclose(table["x"], distance * DIAMETER)] for table in (y, z))
            axes_of[0].plot(y["y"] / DIAMETER, y["u"] / WIND, label=label)
            axes_of[1].plot(z["u"] / WIND, z["z"] / DIAMETER)
            axes_of[2].plot(y["y"] / DIAMETER, y["turbulence_intensity"])
        axes_of[0].set(title=f"{distance} D", xlabel="y/D", ylabel="u/U", xlim=(-1.3, 1.3), ylim=(0.5, 1.1))
        axes_of[1].set(xlabel="u/U", ylabel="z/D", xlim=(0.45, 1.1), ylim=(0, 1.8))
        axes_of[2].set(xlabel="y/D", ylabel="√(2k/3)/U", xlim=(-1.3, 1.3), ylim=(0.03, 0.15))
        axes_of[0].plot(lateral["y_m"] / DIAMETER, lateral["u_m_s"] / WIND, "k.", label="AMR-Wind")
        axes_of[1].plot(vertical["u_m_s"] / WIND, vertical["z_m"] / DIAMETER, "k.")
        axes_of[2].plot(lateral["y_m"] / DIAMETER, np.sqrt(lateral["tke_m2_s2"] / 1.5) / WIND, "k.")
    axes[3].legend(loc="lower left", fontsize="small")
    page.picture("far_wakes_les", figure, published=False)
    for panel in axes:
        panel.lines[-1].remove()
    axes[3].legend(loc="lower left", fontsize="small")
    page.picture("far_wakes", figure)


def convergence(page):
    runs = {f"Disc, {label}": run for label, run in long_runs(page).items()}
    runs["Disc, D/24"] = nrel(page, 24, SHORT)
    runs["Disc, D/12"] = nrel(page, 12, SHORT)
    runs["Lifting line, D/12"] = nrel(page, 12, SHORT, "lifting_line", integrator="ab2")
    means = {label: across_rotor(run, SHORT)[0] for label, run in runs.items()}
    order = ["Disc, D/10", "Disc, D/12", "Disc, D/16", "Disc, D/24", "Lifting line, D/12"]
    rows = [[label, *figures(means[label])] for label in order]
    page.table("convergence", ["u/U at", *(f"{distance} D" for distance in DISTANCES)], rows)
    page.expect(abs(means["Disc, D/16"] - means["Disc, D/24"]).max() < 0.03, "D/16 and D/24 agree within 0.03 U")


def hub_plane(page, case, wind, length):
    """The run, and x/D, y/D and u/U at hub height. The inflow's own mean over the run is replaced by its true mean."""
    box = {"type": "mean_flow", "upwind": 0, "length": f"{length} D", "width": "3.1 D", "height": "0.3 D"}
    run = page.run({**case, "output": {"analyses": {"flow": box}}})
    with h5py.File(run.folder / "analysis/flow.hdf") as file:
        induced = file["VTKHDF/PointData/induced_velocity"][1, :, :, 0]
    return run, np.arange(induced.shape[1]) / 10, np.arange(-15, 16) / 10, 1 + induced / wind


def flume_run(page, intensity):
    turbine = {
        "type": "rotor",
        "model": "actuator_disc",
        "blade": {"file": str(CONFIGS / "tidal/blade.csv"), "polars": str(CONFIGS / "tidal/polars")},
        "stall_delay": "du_selig",
        "sections": 16,
        "speed": 3.67 * 0.8 / 0.35,
        "nacelle": {"diameter": 0.092, "length": 0.72},
    }
    walls = {"y": {"type": "symmetric", "min": -2, "max": 2}, "z": {"type": "symmetric", "min": -1, "max": 1}}
    case = {
        "fluid": {"density": 1000, "kinematic_viscosity": 1e-6},
        "inflow": {"type": "turbulent", "speed": 0.8, "intensity": intensity / 100 / TOTAL_SHARE},
        "bodies": {"turbine": turbine},
        "wake": {"cell_size": 0.0625, "boundaries": walls},
        "time": {"end": 56, "average": 40},
    }
    return hub_plane(page, case, 0.8, 10)


def flume(page):
    centreline = measured("tidal_centreline")[1:]
    rows = []
    for intensity in (3, 15):
        run, x, _, u = flume_run(page, intensity)
        found, expected = np.interp(centreline["x_over_D"], x, u[15]), centreline[f"u_ti{intensity}_m_s"] / 0.8
        rows.append([f"{intensity} %, measured", *figures(expected, 2), ""])
        rows.append([f"{intensity} %, D/11", *figures([*found, run.bodies["turbine"]["ct"]], 2)])
    page.table("flume", ["u/U at", *(f"{distance:g} D" for distance in centreline["x_over_D"]), "Ct"], rows)


def lidar_run(page, cells=10, end=3300):
    scale = 240 / 41
    hub = 36 * scale
    inflow = {"type": "turbulent", "speed": 7.45, "roughness": hub * np.exp(-7), "intensity": 0.112 / TOTAL_SHARE}
    case = {
        "inflow": {**inflow, "length": 0.56 * hub},
        "ground": {"height": 0},
        "bodies": {"turbine": {**IEA, "sections": 16, "speed": 7.8 * 7.45 / 120, "position": [0, 0, hub]}},
        "wake": {"cell_size": f"D/{cells}"},
        "time": {"end": end, "average": end - 300},
    }
    return hub_plane(page, case, 7.45, 5)


def implied_thrust(y, u):
    """Ct of a round wake with this profile of u/U against y/D."""
    fine = np.linspace(y[0], y[-1], 201)
    speed = np.interp(fine, y, u)
    return 8 * np.mean(speed * (1 - speed) * abs(fine)) * (y[-1] - y[0])


def lidar(page):
    points = measured("nordtank_lidar")
    run, _, y, u = lidar_run(page)
    columns = []
    for distance in range(1, 6):
        line = points[points["x_over_D"] == distance]
        place, expected = line["y_m"] / 41, line["u_over_U"]
        found, inside = np.interp(place, y, u[:, 10 * distance]), abs(place) <= 0.5
        means = [expected[inside].mean(), found[inside].mean(), abs(found - expected)[inside].max()]
        columns.append([*means, implied_thrust(place, expected), implied_thrust(place, found)])
    labels = ["Measured", f"D/10, with Ct = {run.bodies['turbine']['ct']:.2f}", "Largest difference at a point"]
    labels += ["Ct implied by the measured points", "Ct implied by Wakeloom at those points"]
    rows = [[label, *figures(values, 2)] for label, values in zip(labels, np.transpose(columns))]
    coarse, fine = (lidar_run(page, cells, 1200)[3][10:21, 10::10].mean(axis=0) for cells in (10, 16))
    rows.insert(3, ["D/16 less D/10, in the same turbulence", *figures(fine - coarse, 2)])
    page.table("lidar", ["u/U at", *(f"{distance} D" for distance in range(1, 6))], rows)


def balance(page):
    rows = []
    for label, case, settings in [
        ("Turbine in turbulence and shear", CONFIGS / "iea15mw_far_wake.yaml", {"wake.length": "13 D"}),
        (
            "Turbine in uniform wind",
            CONFIGS / "iea15mw_far_wake.yaml",
            {"wake.length": "13 D", "inflow": {"speed": 8}, "ground": {}, "time": {"end": 1200, "average": 200}},
        ),
    ]:
        run = page.run(case, settings)
        planes = run.table("analysis/flow")[19::10]
        rows.append([label, *figures(planes["momentum_deficit"] / planes["drag"], 2)])
        page.expect(abs(planes["momentum_deficit"] / planes["drag"] - 1).max() < 0.05, "momentum balances within 5 %")
    page.table("balance", ["Deficit over thrust at", *(f"{distance} D" for distance in range(2, 9))], rows)


def row_run(page, yaws, speeds):
    turbine = {**IEA, "sections": 16, "cone": "4 deg", "tilt": "6 deg"}
    bodies = {
        f"turbine_{index}": {**turbine, "position": [1680 * index, 0, 150], "yaw": f"{yaw} deg", "speed": f"{rpm} rpm"}
        for index, (yaw, rpm) in enumerate(zip(yaws, speeds))
    }
    return page.run(
        {
            "inflow": {"type": "turbulent", "speed": 8, "exponent": 0.12, "intensity": 0.06},
            "ground": {"height": 0},
            "bodies": bodies,
            "wake": {"cell_size": "D/10", "length": "3 D"},
            "time": {"end": 2000, "average": 1200},
        }
    )


# From tests/row_peers.py.
PEERS = [
    ["FLORIS 4.7", "6.30", 100, 37, 43, 83, 56, 66, "+13.3 %", ""],
    ["FAST.Farm 5.0.0", "6.80", 100, 37, 41, 76, 45, 70, "+6.9 %", 141],
]
ROWS = [((0, 0, 0), (5.7, 4.3, 4.3)), ((25, 20, 0), (5.2, 4.8, 4.8))]


def steering(page):
    runs = [row_run(page, *setting) for setting in ROWS]
    straight, yawed = (np.array([body["power"] for body in run.bodies.values()]) for run in runs)
    shares = [f"{100 * power / straight[0]:.0f}" for power in (*straight, *yawed)]
    gain = f"{100 * (yawed.sum() / straight.sum() - 1):+.1f} %".replace("-", "−")
    header = ["", "First, MW", "First", "Second", "Third", "First, yawed", "Second, yawed", "Third", "Gain", "CPU s"]
    own = ["Wakeloom, D/10", f"{straight[0] / 1e6:.2f}", *shares, gain, runs[0].cost]
    page.table("steering", header, [own, *PEERS])


def draw(page):
    balance(page)
    steering(page)
    if not WAKES.is_dir():
        return page.skip(f"there is no {WAKES}")
    for part in (simulation, convergence, flume, lidar):
        part(page)
