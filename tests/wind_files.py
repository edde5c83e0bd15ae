#!/usr/bin/env python3
"""Compare the inflows with weio's reading of their files: wind_files.py PROGRAM FOLDER (pip install weio)."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from weio.fast_wind_file import FASTWndFile
from weio.mannbox_file import MannBoxFile
from weio.turbsim_file import TurbSimFile

STEPS = 40


def probe(inflow, points, step):
    """The velocity by step, point and component. A wing without lift stands in for a body."""
    wing = {"type": "wing", "blade": {"span": 1, "chord": 1}, "sections": 2, "position": [0, 0, 90]}
    wing["model"] = {"type": "prescribed_circulation", "ellipse": 0}
    case = {"inflow": inflow, "bodies": {"wing": wing}, "wake": {"type": "prescribed", "age": 3 * step}}
    case |= {"time": {"step": step, "end": STEPS * step}, "output": {"probes": points}}
    with tempfile.TemporaryDirectory() as work:
        Path(work, "case.json").write_text(json.dumps(case))
        words = [sys.argv[1], "run", Path(work, "case.json"), "--output", Path(work, "out")]
        subprocess.run(words, check=True, capture_output=True)
        return np.loadtxt(Path(work, "out/probes.csv"), delimiter=",", skiprows=1)[:, 1:].reshape(STEPS + 1, -1, 3)


def errors(folder):
    for path in sorted(folder.glob("turbsim/*.bts")):
        file = TurbSimFile(str(path))
        start = float(file["y"][-1]) if file["ID"] == 7 else 0
        points = [[start, float(y), float(z)] for y in file["y"] for z in file["z"]]
        theirs = file["u"][:, : STEPS + 1].reshape(3, STEPS + 1, -1).transpose(1, 2, 0)
        yield path.name, probe({"type": "turbsim", "file": str(path)}, points, float(np.float32(0.05))) - theirs
    for pattern, shape in [("*{}.turb", (512, 8, 8)), ("MannBox_2x4x8.bin", (2, 4, 8))]:
        paths = {name: str(next(folder.glob("mann/" + pattern.format(name)))) for name in "uvw"}
        theirs = np.stack([MannBoxFile(path, N=shape)["field"] for path in paths.values()], axis=-1)
        y, z = (np.arange(count) - (count - 1) / 2 for count in shape[1:])
        inflow = {"type": "mann", "speed": 10, "points": shape, "spacing": [1, 1, 1], "reverse": False, **paths}
        ours = probe(inflow, [[0, a, 90 + b] for a in y for b in z], 0.1) - [10, 0, 0]
        yield pattern, ours - theirs[np.arange(STEPS + 1) % shape[0]].reshape(ours.shape)
    for path in sorted(folder.glob("uniform/*.wnd")):
        table = FASTWndFile(str(path)).toDataFrame().to_numpy()
        _, speed, angle, up, *_, gust = (np.interp(np.arange(STEPS + 1) * 1.5, table[:, 0], each) for each in table.T)
        theirs = np.c_[(speed + gust) * np.cos(np.radians(angle)), -(speed + gust) * np.sin(np.radians(angle)), up]
        yield path.name, probe({"type": "time_series", "file": str(path)}, [[0, 0, 90]], 1.5)[:, 0] - theirs


def main():
    largest = {name: np.abs(error).max() for name, error in errors(Path(sys.argv[2]).resolve())}
    for name, error in largest.items():
        print(f"{name}: {error:.1e} m/s")
    sys.exit(int(not max(largest.values()) < 1e-3))


if __name__ == "__main__":
    main()
