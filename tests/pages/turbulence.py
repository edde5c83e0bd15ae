"""The inflow `turbulent` beside TurbSim and hipersim. It needs turbsim on the PATH, and `pip install hipersim`."""

import importlib.util
import shutil
import struct
import subprocess

import numpy as np
from matplotlib import colormaps
from page import panels, rms

SPEED, HUB, D, LENGTH = 10.0, 90.0, 126.0, 33.6
DEVIATION = 0.14 * (0.75 * SPEED + 5.6)  # class B
APART = 20.0  # m, for the coherence
RECORD = 8192.0  # m
STEP = 0.2  # s
SEEDS = range(1, 9)
EDGES = 3 * 2 ** np.arange(7)  # of six octaves, in waves for each record
WAVENUMBERS = 2 * np.pi / RECORD * (EDGES[:-1] + EDGES[1:] - 1) / 2

# TurbSim reads its values by their lines, and skips the others.
TURBSIM = [
    *("-", "-", "-", False, "{seed}", "RANLUX", False, False, False, True, False, False, False, False, False, 0),
    *("-", "-", 3, 3, STEP, 8 * RECORD / SPEED, '"ALL"', HUB, 2 * APART, 2 * APART, 0, 0),
    *("-", "-", "IECKAI", "unused", "1-Ed3", "B", "NTM", "default", "PL", "unused", HUB, SPEED, "default", 0),
    *("default", "-", "-", "default", 0.05, *["default"] * 5, "-", "-", *["default"] * 7),
    *("-", "-", "unused", "Random", True, 1, 0.5, 0.5, 30),
]


def probe(page, inflow, points, end, step, settings=None):
    """The velocity by point, component and time. A wing without lift, behind all points, stands in for a body."""
    wing = {"type": "wing", "blade": {"span": D, "chord": 1}, "sections": 2, "position": [20 * D, 0, HUB]}
    wing["model"] = {"type": "prescribed_circulation", "ellipse": 0}
    case = {"inflow": {"type": "turbulent", **inflow}, "bodies": {"wing": wing}}
    case |= {"wake": {"type": "prescribed", "age": 3 * step}, "time": {"step": step, "end": end}}
    run = page.run(case | {"output": {"probes": np.reshape(points, (-1, 3)).tolist()}}, settings)
    values = np.loadtxt(run.folder / "probes.csv", delimiter=",", skiprows=1)[:-1, 1:]
    return values.T.reshape(*np.shape(points), -1)


# Each source gives a seed's records by record, place (a point, one beside it, one above it), component and time.
def ours(page, spectrum, seed):
    points = [[[0, y, HUB], [0, y + APART, HUB], [0, y, HUB + APART]] for y in 1000.0 * np.arange(16)]
    return probe(
        page, {"speed": SPEED, "class": "B", "spectrum": spectrum}, points, RECORD / SPEED, STEP, {"inflow.seed": seed}
    )


def turbsim(page, seed):
    file = page.write("wind.inp", "".join(f"{value}\n" for value in TURBSIM).format(seed=seed))
    subprocess.run(["turbsim", file.name], cwd=file.parent, check=True, capture_output=True)
    data = file.with_suffix(".bts").read_bytes()
    *numbers, text_length = struct.unpack_from("<h4i12fi", data)
    slopes, offsets = np.reshape(numbers[-6:], (3, 2)).T
    box = (np.frombuffer(data, "<i2", offset=70 + text_length).reshape(8, -1, 3, 3, 3) - offsets) / slopes
    places = np.stack([box[:, :, :2, :2], box[:, :, :2, 1:], box[:, :, 1:, :2]])  # then record, time, z, y, component
    return places.transpose(1, 3, 4, 0, 5, 2).reshape(32, 3, 3, -1)


def hipersim_boxes():
    from hipersim import MannSpectralTensor

    # The level at which the waves down to L/16 hold the deviation, as ours do.
    level = DEVIATION**2 / LENGTH ** (2 / 3) / (2.203 - (32 * np.pi) ** (-2 / 3))
    shape, spacing = (1024, 126, 126), (RECORD / 1024, APART / 3, APART / 3)
    tensor = MannSpectralTensor(level, LENGTH, 3.9, shape, spacing, HighFreqComp=1, double_xyz=(False, False, False))
    for seed in SEEDS:
        box = tensor.generate(seed).uvw[:, :, ::3, ::3]
        places = np.stack([box, np.roll(box, -1, 2), np.roll(box, -1, 3)])
        yield places.transpose(3, 4, 0, 1, 2).reshape(-1, 3, 3, shape[0])


def estimates(records):
    """By octave, through a Hann window: k F(k) over the variance of u, and the real parts of the coherence."""
    count = records.shape[-1]
    waves = np.fft.rfft((records - records.mean(-1, keepdims=True)) * np.sin(np.pi * np.arange(count) / count) ** 2)

    def by_octave(first, second):
        product = (first * second.conj()).real.mean(0) * 2 / (3 / 8 * count**2)
        sums = np.add.reduceat(product[..., : EDGES[-1]], EDGES[:-1], axis=-1)
        return sums / np.diff(np.log(EDGES - 0.5)) / DEVIATION**2

    spectra = by_octave(waves, waves)
    found = {f"spectrum of {name}": spectra[:, axis].mean(0) for axis, name in enumerate("uvw")}
    found["cospectrum of u and w"] = by_octave(waves[:, :, 0], waves[:, :, 2]).mean(0)
    for place, where in ((1, "sideways"), (2, "upwards")):
        coherence = by_octave(waves[:, 0], waves[:, place]) / np.sqrt(spectra[0] * spectra[place])
        found |= {f"coherence of {name}, {where}": coherence[axis] for axis, name in enumerate("uvw")}
    return found


def mean_and_error(seeds, name):
    values = np.array([each[name] for each in seeds])
    return values.mean(0), values.std(0, ddof=1) / np.sqrt(len(values))


def compare(page):
    figure, axes = panels(3, 2)
    peers = {"mann": ("hipersim", hipersim_boxes()), "kaimal": ("TurbSim", (turbsim(page, seed) for seed in SEEDS))}
    rows = []
    for pictures, (spectrum, (peer, boxes)) in zip(axes.reshape(2, 3), peers.items()):
        theirs = [estimates(records) for records in boxes]
        mine = [estimates(ours(page, spectrum, seed)) for seed in SEEDS]
        scores = []
        for name in mine[0]:
            if spectrum == "kaimal" and not name.startswith(("spectrum", "coherence of u")):
                continue  # TurbSim has none
            (found, error), (expected, their_error) = mean_and_error(mine, name), mean_and_error(theirs, name)
            unit = expected / 100 if name.startswith("spectrum") else 1
            sizes = [rms(each / unit) for each in (found - expected, np.hypot(error, their_error))]
            rows.append([f"`{spectrum}`", peer, name])
            rows[-1] += [f"{size:.1f} %" if name.startswith("spectrum") else f"{size:.3f}" for size in sizes]
            scores.append((found - expected) / np.hypot(error, their_error))
            picture = pictures[1 if "sideways" in name else 2 if "upwards" in name else 0]
            label = "uw" if name.startswith("cospectrum") else name.split()[2][0]
            colour = f"C{['u', 'v', 'w', 'uw'].index(label)}"
            picture.fill_between(
                WAVENUMBERS, expected - 2 * their_error, expected + 2 * their_error, color=colour, alpha=0.3, lw=0
            )
            picture.plot(WAVENUMBERS, expected, color=colour, linewidth=0.8)
            picture.errorbar(WAVENUMBERS, found, 2 * error, fmt=".", color=colour, label=label)
        print(f"{spectrum}: the RMS difference is {rms(scores):.2f} standard errors")
        page.expect(rms(scores) < 2, f"{spectrum} is within two standard errors of {peer}, as an RMS")
        titles = [f"{spectrum.title()} (dots) and {peer} (lines)", f"{APART:.0f} m sideways", f"{APART:.0f} m upwards"]
        for picture, title, label in zip(pictures, titles, ["k F(k) over the variance of u", "coherence", "coherence"]):
            picture.set(xscale="log", xlabel="wavenumber along the wind (rad/m)", ylabel=label, title=title)
        pictures[0].legend(fontsize=8)
    page.table("peers", ["Spectrum", "Beside", "Quantity", "Difference, RMS", "Standard error"], rows)
    page.picture("turbulence", figure)


def follow_downwind(page):
    wind = {"speed": 11.4, "exponent": 0.094, "deviations": [0.8, 0.62, 0.48]}
    distances, heights = D * np.arange(0, 21, 5), HUB + D / 2 * np.arange(-1, 2)
    points = [[[[x, y, z] for y in 4 * D * np.arange(8)] for z in heights] for x in distances]
    values = probe(page, wind, points, 3600, 1, {"ground.height": 0})  # by x, z, y, component and time
    means = values[..., 0, :].mean((2, 3)) / (wind["speed"] * (heights / HUB) ** wind["exponent"])
    deviations = values.std((2, 4)) / wind["deviations"]
    rows = [
        [f"{height:.0f} m", *(f"{each.min():.3f} to {each.max():.3f}" for each in (means[:, z], *deviations[:, z].T))]
        for z, height in enumerate(heights)
    ]
    page.table("downwind", ["Height", "Mean of u", "Deviation of u", "of v", "of w"], rows)
    page.expect(abs(means - 1).max() < 0.02, "the mean profile holds within 2 % over 20 D")
    page.expect(abs(deviations[:, 1] - 1).max() < 0.1, "the deviations at the hub hold within 10 % over 20 D")
    page.expect(abs(deviations / deviations[0] - 1).max() < 0.1, "no deviation changes by 10 % over 20 D")


def show_field(page):
    figure, axes = panels(1, 3, height=2.1)
    wind = {"speed": SPEED, "class": "B"}
    across = probe(page, wind, [[0, y, HUB] for y in np.arange(0, 5001, 25.0)], 3600, 2.5, {"ground.height": 0})
    upright = probe(page, wind, [[0, 0, z] for z in np.arange(0, 301, 3.0)], 216, 0.3, {"ground.height": 0})
    views = [(across[:, 0] - SPEED, "u at hub height", "y (km)", (0, -36, 0, 5))]
    views += [
        (upright[:, 0] - SPEED, "u", "z (km)", (0, -2.16, 0, 0.3)),
        (upright[:, 2], "w", "z (km)", (0, -2.16, 0, 0.3)),
    ]
    for picture, (values, title, label, extent) in zip(axes, views):
        limit = 3 * values.std()
        colours = {"cmap": colormaps["RdBu_r"].resampled(13), "interpolation": "nearest"}  # which keeps the file small
        image = picture.imshow(values, origin="lower", extent=extent, vmin=-limit, vmax=limit, **colours)
        picture.set(xlim=(extent[1], 0), xlabel="x − Ut (km)", ylabel=label, title=f"Fluctuation of {title}")
        figure.colorbar(image, label="m/s", shrink=0.8, pad=0.01)
    page.picture("turbulence_field", figure)


def draw(page):
    follow_downwind(page)
    show_field(page)
    if shutil.which("turbsim") and importlib.util.find_spec("hipersim"):
        compare(page)
    else:
        page.skip("the comparison of spectra needs turbsim on the PATH, and the Python package hipersim")
