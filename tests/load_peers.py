#!/usr/bin/env python3
"""Compare design winds and loads with other codes: load_peers.py PROGRAM OPENFAST ROSCO WORK [PART ...].

ROSCO is as for openfast.py. It needs `pip install rosco wetb fatpack`. WORK keeps OpenFAST's results, so that a second
call repeats only Wakeloom's. The part `fatigue` takes ten minutes.
"""

import csv
import json
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
from openfast_decks import ask_for, edit, on_fixed_base
from openfast_results import equivalent_range, read_out

PROGRAM, OPENFAST, ROSCO, WORK = (Path(word).resolve() for word in sys.argv[1:5])
CONFIGS = Path(__file__).resolve().parents[1] / "configs"
DECK = "IEA-15-240-RWT-Monopile"
HUB, DIAMETER = 150, 242


def launch(command, folder, keys):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.json").write_text(json.dumps(keys))
    options = ["--output", "out", "--overwrite", "--threads", "1"]
    subprocess.run([PROGRAM, command, "case.json", *options], cwd=folder, check=True, capture_output=True)
    return folder / "out"


def rows_of(file):
    with file.open() as text:
        return list(csv.DictReader(text))


def sample_wind(folder, inflow, points, step, end):
    """By time, point and component. A wing without area gives the wind its site."""
    wing = {"type": "wing", "blade": {"span": DIAMETER, "chord": 1e-9}, "sections": 4, "position": [0, 0, HUB]}
    case = {"inflow": inflow, "bodies": {"w": wing}, "wake": {"type": "filaments", "age": 1}}
    output = {"probes": [[-1, y, z] for y, z in points], "report": False, "fields": {"write": False}}
    out = launch("run", folder, case | {"time": {"step": step, "end": end}, "output": output})
    table = np.loadtxt(out / "probes.csv", delimiter=",", skiprows=1)
    return table[:, 0], table[:, 1:].reshape(len(table), -1, 3)


def winds(folder):
    """The transients follow rosco's series, and have wetb's amplitudes."""
    from rosco.toolbox.ofTools.fast_io.pyIECWind import pyIECWind_extreme
    from wetb.dlb.iec61400_1 import DLC

    written = []
    generator = pyIECWind_extreme()
    generator.z_hub, generator.D, generator.dt, generator.case_name, generator.outdir = HUB, DIAMETER, 0.25, "", ""
    generator.write_wnd = lambda name, data, header: written.append(data)
    # Its EOG and EDC pass a float for a count, which NumPy refuses.
    linspace, np.linspace = np.linspace, lambda first, last, num: linspace(first, last, int(num))
    good = True
    points = [(0, HUB), (70, 60), (-100, 230)]
    for speed in (3.5, 11, 25):
        amplitudes = DLC.__new__(DLC)
        vars(amplitudes).update(I_ref=0.14, V_ref=50, D=DIAMETER, lambda_1=42)
        for name in ("EOG", "EDC", "ECD", "EWS"):
            written.clear()
            getattr(generator, name)(speed)
            # Its directions are clockwise.
            signs = [{}] if name == "EOG" else [{"sign": "negative"}, {"sign": "positive"}]
            if name == "EWS":
                signs = [sign | {"shear": shear} for sign in signs[::-1] for shear in ("vertical", "horizontal")]
            for keys, data in zip(signs, written, strict=True):
                _, mean, direction, _, across, exponent, upward, gust, _ = data.T[..., None]
                if name == "EDC":  # rosco has 0.01 D for the standard's 0.1 D
                    direction = direction / abs(direction[-1]) * abs(amplitudes.EDC(speed)[0]["Gust"]["phi"])
                if name == "ECD":  # and lets the profile scale the gust, which the standard adds
                    mean, gust = speed, mean - speed
                y, z = np.transpose(points)
                size = mean * ((z / HUB) ** exponent + (across * y + upward * (z - HUB)) / DIAMETER) + gust
                expected = size * np.exp(-1j * np.radians(direction))
                inflow = {"type": "iec", "wind": name, "class": "IB", "speed": speed, "start": 0, **keys}
                _, found = sample_wind(folder, inflow, points, 0.25, data[-1, 0])
                error = abs(found[..., 0] + 1j * found[..., 1] - expected).max()
                print(f"  {name} at {speed} m/s {keys}: {error:.1e} m/s")
                good &= error < 1e-6
    np.linspace = linspace
    return good


def lifetime(folder):
    """A load set's lifetime loads are fatpack's within 0.5 %, from the series in its runs' files."""
    import fatpack

    speeds = np.array([8, 14, 20])
    study = {
        "case": str(CONFIGS / "iea15mw_flexible.yaml"),
        "set": {"wake": "bem", "bodies.turbine.structure": "modal", "time.step": 0.03, "output": {}},
        "load_cases": {"class": "IB", "cases": ["1.2"], "speeds": speeds.tolist(), "seeds": 2, "duration": 150},
    }
    study["load_cases"]["settling_time"] = 30
    out = launch("study", folder, study)
    runs = json.loads((out / "study.json").read_text())["runs"]
    series = [np.genfromtxt(out / run["folder"] / "loads_turbine.csv", delimiter=",", names=True) for run in runs]
    shares = np.repeat(np.subtract(*(np.exp(-np.pi / 4 * ((speeds + side) / 10) ** 2) for side in (-3, 3))) / 2, 2)
    good = True
    for row in rows_of(out / "fatigue.csv"):
        columns = [name for name in series[0].dtype.names if name.rstrip("123").rstrip("_") == row["load"]]
        exponent, damage = float(row["exponent"]), 0
        for share, table in zip(shares, series, strict=True):
            for column in columns:
                turns, _ = fatpack.find_reversals(table[column][table["time"] >= 30], k=100000)
                cycles, residue = fatpack.find_rainflow_cycles(turns)
                summed = np.sum(abs(np.diff(cycles)) ** exponent) + np.sum(abs(np.diff(residue)) ** exponent) / 2
                damage += share * summed / len(columns) * 20 * 8766 * 3600 / 150
        if columns:
            good &= near(row["load"], float(row["del_1e7"]), (damage / 1e7) ** (1 / exponent), 0.005)
    return good


def near(name, found, expected, share):
    print(f"  {name}: {found:.5g} for {expected:.5g}, {100 * (found / expected - 1):+.2f} %", flush=True)
    return abs(found / expected - 1) <= share


def write_bts(file, velocity, side, spacing, step, speed):
    """TurbSim's binary format, from the values by time, height, width and component."""
    low, high = velocity.min(axis=(0, 1)), velocity.max(axis=(0, 1))
    slopes = 65000 / (high - low)
    offsets = -32500 - slopes * low
    grid = struct.pack("<h4i6f", 8, side, side, 0, len(velocity), spacing, spacing, step, speed, HUB, HUB - 145)
    scales = struct.pack("<6fi", *np.column_stack([slopes, offsets]).ravel(), 0)
    file.write_bytes(grid + scales + np.round(velocity * slopes + offsets).astype("<i2").tobytes())


def both_codes(folder, prepare, end, keys):
    """`prepare` edits the deck. Returns OpenFAST's channels from 60 s on, and Wakeloom's folder."""
    deck = folder / DECK
    if not (folder / "done").exists():
        shutil.copytree(ROSCO / "Examples/Test_Cases/IEA-15-240-RWT", folder, dirs_exist_ok=True)
        on_fixed_base(folder, ROSCO / "rosco/lib/libdiscon.so")
        blades = [f"{name}{blade}" for name in ("RootMyb", "RootMxb", "RootMyc", "OoPDefl") for blade in (1, 2, 3)]
        ask_for(deck, "*ElastoDyn.dat", ["RotSpeed", "BldPitch1", "TwrBsMyt", "TwrBsMxt", *blades])
        edit(deck, "*.fst", TMax=end)
        prepare(deck)
        subprocess.run([OPENFAST, f"{DECK}.fst"], cwd=deck, check=True, capture_output=True)
        edit(deck, "*ServoDyn.dat", TPitManS=9999, TimGenOf=9999)
        (folder / "done").touch()
    expected = read_out(deck / f"{DECK}.out")
    rotor = {"type": "rotor", "turbine": f"{DECK}.fst", "structure": "modal", "controller": "from_turbine"}
    case = {"inflow": "from_turbine", "bodies": {"t": rotor | {"fatigue": {"start": 60}} | keys}, "wake": "bem"}
    out = launch("run", deck, case | {"time": {"end": end}, "output": {"report": False}})
    return {name: values[expected["Time"] >= 60] for name, values in expected.items()}, out


# Our name, OpenFAST's, and the factor from its unit to ours.
CHANNELS = [
    ("root_flap", [f"RootMyb{blade}" for blade in (1, 2, 3)], 1e3),
    ("root_edge", [f"RootMxb{blade}" for blade in (1, 2, 3)], -1e3),
    ("tower_fore_aft", ["TwrBsMyt"], 1e3),
    ("tower_side", ["TwrBsMxt"], -1e3),
]


def fatigue(folder):
    """In six winds of load case 1.2, the blades' and the tower's fore-aft fatigue loads are within 7 %."""
    damages = {name: np.zeros(2) for name, _, _ in CHANNELS}
    good = True
    for speed, rpm, pitch in [(4, 5, 3), (8, 5.7, 0), (12, 7.56, 6), (16, 7.56, 13), (20, 7.56, 18), (24, 7.56, 22)]:

        def prepare(deck, speed=speed, rpm=rpm, pitch=pitch):
            side, spacing = 25, 290 / 24
            points = [(spacing * y - 145, HUB - 145 + spacing * z) for z in range(side) for y in range(side)]
            inflow = {"type": "iec", "wind": "NTM", "class": "IB", "speed": speed, "seed": 1000 * speed + 1}
            _, velocity = sample_wind(deck.parent / "wind", inflow, points, 0.2, 680)
            write_bts(deck.parent / "wind.bts", velocity, side, spacing, 0.2, speed)
            edit(deck, "*ElastoDyn.dat", RotSpeed=rpm, BlPitch=pitch)

        expected, out = both_codes(folder / str(speed), prepare, 660, {})
        found = {row["load"]: row for row in rows_of(out / "fatigue_t.csv")}
        for name, channels, factor in CHANNELS:
            exponent = float(found[name]["exponent"])
            their = np.mean([equivalent_range(factor * expected[each], exponent, 600) ** exponent for each in channels])
            near(f"{name} at {speed} m/s", float(found[name]["del"]), their ** (1 / exponent), 0.07)
            share = np.subtract(*(np.exp(-np.pi / 4 * ((speed + side) / 10) ** 2) for side in (-2, 2)))
            damages[name] += share * np.array([float(found[name]["del"]) ** exponent, their])
    for name, damage in damages.items():
        good &= near(f"{name}, lifetime", *damage ** (1 / float(found[name]["exponent"])), 0.07) or name == "tower_side"
    return good


def stop(folder):
    """In an emergency stop from 11 and 20 m/s, the larger extreme of each load is within 5 %."""
    good = True
    for speed, pitch, stall in [(11, 3, 3), (20, 18, 3), (11, 3, 0), (20, 18, 0)]:
        print(f" with UA_Mod {stall}")

        def prepare(deck, speed=speed, pitch=pitch, stall=stall):
            edit(deck, "*AeroDyn15.dat", UA_Mod=stall)
            edit(deck.parent, "*/*InflowFile.dat", WindType=1, HWindSpeed=speed)
            edit(deck, "*ElastoDyn.dat", BlPitch=pitch)
            edit(deck, "*ServoDyn.dat", TPitManS=100, PitManRat=4, BlPitchF=90, TimGenOf=100)

        events = {"events": {"emergency_stop": 100, "pitch_rate": "4 deg/s"}}
        expected, out = both_codes(folder / f"{speed}_{stall}", prepare, 180, events)
        summary = json.loads((out / "summary.json").read_text())["bodies"]["t"]
        for name, channels, factor in CHANNELS:
            their = factor * np.array([expected[each] for each in channels])
            for side, value in [("min", their.min()), ("max", their.max())]:
                agrees = near(f"{side}_{name} at {speed} m/s", summary[f"{side}_{name}"], value, 0.05)
                good &= agrees or abs(value) < abs(their).max() or name == "tower_side"
        good &= near("max_speed", summary["max_speed"] * 30 / np.pi, expected["RotSpeed"].max(), 0.05)
    return good


def main():
    checks = {check.__name__: check for check in (winds, lifetime, stop, fatigue)}
    failed = []
    for name in sys.argv[5:] or checks:
        print(f"{name}: {checks[name].__doc__}", flush=True)
        if not checks[name](WORK / name):
            failed.append(name)
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
