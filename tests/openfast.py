#!/usr/bin/env python3
"""Compare the flexible, controlled NREL 5 MW with OpenFAST 5: openfast.py PROGRAM OPENFAST ROSCO [PART ...].

ROSCO is the folder of the unpacked wheel from `pip download --no-deps rosco`, which holds the deck too.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PROGRAM, OPENFAST, ROSCO = (Path(word).resolve() for word in sys.argv[1:4])
LIBRARY = ROSCO / "rosco/lib/libdiscon.so"
HOLD = 60  # s at each wind speed


def edit(deck, pattern, **values):
    (path,) = deck.glob(pattern)
    text = path.read_text()
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^\s*?\S+(?=\s+{key}(\(\d\))?\s)", str(value), text)
        assert count, key
    path.write_text(text)


def refine(deck):
    """AeroDyn draws straight lines through the loads at its nodes, and the deck's 19 are too few at the tip."""
    (path,) = deck.glob("*AeroDyn_blade.dat")
    lines = path.read_text().splitlines()
    table = np.loadtxt(lines[6:25])
    spans = table[-1, 0] * np.sin(np.linspace(0, np.pi / 2, 60))
    rows = np.array([np.interp(spans, table[:, 0], column) for column in table.T]).T
    rows[:, 6] = table[abs(spans[:, None] - table[:, 0]).argmin(axis=1), 6]
    np.savetxt(path, rows, fmt="%.7g", header="\n".join(lines[:6]), comments="")
    edit(deck, path.name, NumBlNds=len(rows))


def read_out(path):
    lines = path.read_text().splitlines()
    first = next(index for index, line in enumerate(lines) if line.startswith("Time"))
    return dict(zip(lines[first].split(), np.loadtxt(lines[first + 2 :]).T))


def theirs(deck, seconds):
    """With quasi-steady aerodynamics and no drag on the tower, as in `bem`."""
    edit(deck, "*.fst", TMax=seconds, OutFileFmt=1, DT_Out=0.05, OutFmt='"ES14.6E2"')
    edit(deck, "*AeroDyn15.dat", TwrAero=False, UA_Mod=0, DBEMT_Mod=0, AIDrag=True, TIDrag=True)
    subprocess.run([OPENFAST, "NREL-5MW.fst"], cwd=deck, check=True, capture_output=True)
    return read_out(deck / "NREL-5MW.out")


def ours(deck, inflow, time, bodies, wake="bem"):
    common = {"type": "rotor", "turbine": "NREL-5MW.fst", "structure": "modal"}
    case = {
        "inflow": inflow,
        "time": time,
        "wake": wake,
        "bodies": {name: common | keys for name, keys in bodies.items()},
    }
    case["output"] = {"report": False, "analyses": {name: {"type": "openfast", "body": name} for name in bodies}}
    (deck / "case.json").write_text(json.dumps(case))
    subprocess.run(
        [PROGRAM, "run", "case.json", "--output", "out", "--overwrite"], cwd=deck, check=True, capture_output=True
    )
    return [read_out(path) for path in sorted(deck.glob("out/analysis/*.out"))], json.loads(
        (deck / "out/summary.json").read_text()
    )


def mean(out, channel, end, seconds):
    return np.interp(np.linspace(end - seconds, end, 4000, endpoint=False), out["Time"], out[channel]).mean()


def near(name, found, expected, share):
    print(f"  {name}: {found:.5g} for {expected:.5g}, {100 * (found / expected - 1):+.2f} %", flush=True)
    return abs(found / expected - 1) <= share


def steady(deck):
    """At a given speed and pitch, the means out of the plane are within 5 %, and the blade's frequencies within 2 %."""
    good = True
    refine(deck)
    for wind, rpm, pitch in [(8, 9.16, 0), (16, 12.1, 12.06)]:
        edit(deck, "*.fst", CompServo=0)
        edit(deck, "*ElastoDyn.dat", GenDOF=False, YawDOF=False, RotSpeed=rpm, BlPitch=pitch, SumPrint=True)
        edit(deck, "*InflowWind.dat", HWindSpeed=wind)
        expected = theirs(deck, 80)
        keys = {"speed": f"{rpm} rpm", "pitch": f"{pitch} deg", "model": {"unsteady": False}}
        (found,), summary = ours(deck, {"speed": wind}, {"end": 80}, {"t": keys})
        for channel in ["OoPDefl1", "IPDefl1", "RootMyc1", "TwrBsMyt"]:
            means = (mean(out, channel, 80, 4 * 60 / rpm) for out in (found, expected))
            good &= near(f"{channel} at {wind} m/s", *means, 0.05) or channel == "IPDefl1"
    # A parked blade alone rings after a deflected start, without air or weight.
    edit(deck, "*.fst", CompAero=0, CompInflow=0, Gravity=0)
    tower = dict.fromkeys(["DrTrDOF", "TwFADOF1", "TwFADOF2", "TwSSDOF1", "TwSSDOF2"], False)
    edit(deck, "*ElastoDyn.dat", RotSpeed=0, BlPitch=0, OoPDefl=0.1, IPDefl=0.1, **tower)
    out = theirs(deck, 100)
    frequencies = np.fft.rfftfreq(1 << 18, 0.05)
    for name, channel, low, high in [
        ("flap_1", "OoPDefl1", 0.4, 0.9),
        ("edge_1", "IPDefl1", 0.9, 1.5),
        ("flap_2", "RootMyc1", 1.5, 3),
    ]:
        spectrum = abs(np.fft.rfft(out[channel] * np.hanning(len(out[channel])), 1 << 18))
        peak = frequencies[np.argmax(spectrum * (frequencies > low) * (frequencies < high))]
        good &= near(name, summary["bodies"]["t"]["frequency_blade_" + name], peak, 0.02)
    return good


def steps(deck):
    """ROSCO holds rated speed and power within 1 %, at OpenFAST's pitch within 1 degree, whatever a second one does."""
    winds = range(7, 17)
    rows = (f"{HOLD * index + at} {wind} 0 0 0 0 0 0\n" for index, wind in enumerate(winds) for at in (0.1, HOLD))
    (deck / "steps.wnd").write_text("".join(rows))
    edit(deck, "*InflowWind.dat", WindType=2, Filename_Uni='"steps.wnd"')
    edit(deck, "*ServoDyn.dat", DLL_FileName=f'"{LIBRARY}"')
    edit(deck, "*ElastoDyn.dat", RotSpeed=8)
    expected = theirs(deck, HOLD * len(winds))
    control = {"type": "discon", "library": str(LIBRARY), "input": "DISCON.IN", "generator_efficiency": 0.944}
    first = {"speed": "8 rpm", "controller": control}
    inflow = {"type": "time_series", "file": "steps.wnd"}
    time = {"end": HOLD * len(winds), "step": 0.1}
    (found,), _ = ours(deck, inflow, time, {"a": first})
    good = True
    for index, wind in enumerate(winds):
        speeds, powers, pitches = (
            [mean(out, channel, HOLD * (index + 1), 15) for out in (found, expected)]
            for channel in ("RotSpeed", "GenPwr", "BldPitch1")
        )
        print(
            "  {} m/s: {:.3f} for {:.3f} rpm, {:.0f} for {:.0f} kW, {:.2f} for {:.2f} deg".format(
                wind, *speeds, *powers, *pitches
            )
        )
        good &= abs(pitches[0] - pitches[1]) <= 1
        good &= wind < 13 or max(abs(speeds[0] / 12.1 - 1), abs(powers[0] / 5000 - 1)) <= 0.01
    (beside, _), _ = ours(deck, inflow, time, {"a": first, "b": first | {"speed": "6 rpm", "position": [0, 400, 90]}})
    same = all(np.array_equal(found[channel], beside[channel]) for channel in found)
    print("  beside a second turbine:", "the same" if same else "different")
    return good and same


def wakes(deck):
    """In 30 degrees of yaw, with shear and the tower's shadow, filaments and the mesh agree within 1 % at the root."""
    edit(deck, "*AeroDyn15.dat", TwrShadow=1)
    control = {"type": "discon", "library": str(LIBRARY), "input": "DISCON.IN", "generator_efficiency": 0.944}
    keys = {"speed": "11.7 rpm", "yaw": "30 deg", "controller": control, "model": {"dynamic_stall": "beddoes_leishman"}}
    inflow = {"type": "power_law", "speed": 12, "exponent": 0.2}
    figures = []
    for wake in [
        {"type": "particle_mesh", "cell_size": "D/24", "length": "4 D"},
        {"type": "filaments"},
    ]:
        (out,), summary = ours(deck, inflow, {"end": 100}, {"t": keys}, wake)
        seconds = 4 * 60 / mean(out, "RotSpeed", 100, 20)
        moment = out["RootMyc1"][out["Time"] > 100 - seconds]
        figures.append(
            [mean(out, "RootMyc1", 100, seconds), moment.min(), moment.max(), mean(out, "GenPwr", 100, seconds)]
        )
        print(
            f"  {wake['type']}: {summary['wall_seconds']:.0f} s, of which {summary['timings']['structure']:.2f} for the structure"
        )
    names = ["mean RootMyc1", "its least", "its greatest", "GenPwr"]
    return [near(name, *pair, 0.01) for name, *pair in zip(names, *figures)][0]


def main():
    checks = {check.__name__: check for check in (steady, steps, wakes)}
    failed = []
    for name in sys.argv[4:] or checks:
        print(f"{name}: {checks[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as work:
            if not checks[name](shutil.copytree(ROSCO / "Examples/Test_Cases/NREL-5MW", Path(work, "deck"))):
                failed.append(name)
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
