#!/usr/bin/env python3
"""Compare `wakeloom polar` with Debian's xfoil from -4 to 10 degrees: xfoil.py PROGRAM [SELIG_FILE ...]."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np


def naca(digits):
    """xfoil's own command adds the thickness upright, and not across the mean line as the series is defined."""
    height, top, thickness = int(digits[0]) / 100, int(digits[1]) / 10 or 0.5, int(digits[2:]) / 100
    around = np.linspace(np.pi, -np.pi, 241)
    x = (1 - np.cos(around)) / 2
    half = 5 * thickness * np.sign(around) * (0.2969 * np.sqrt(x) - np.polyval([0.1015, -0.2843, 0.3516, 0.126, 0], x))
    scale = height / np.where(x < top, top, 1 - top) ** 2
    slope = np.arctan(-2 * scale * (x - top))
    return np.column_stack([x - half * np.sin(slope), height - scale * (x - top) ** 2 + half * np.cos(slope)])


def theirs(work, shape, reynolds):
    """By angle: the lift, the drag and both transitions."""
    (work / "polar.txt").unlink(missing_ok=True)
    if shape.isdigit():
        np.savetxt(work / "shape.dat", naca(shape), fmt="%.7f", header=shape + " of NACA", comments="N")
    else:
        shutil.copy(shape, work / "shape.dat")
    commands = "plop\ng\n\nload shape.dat\npane\n"
    commands += f"oper\nvisc {reynolds}\niter 200\npacc\npolar.txt\n\naseq 0 10 0.5\ninit\naseq -0.5 -4 -0.5\n\nquit\n"
    environment = {**os.environ, "LD_PRELOAD": str(work / "no_traps.so")}
    subprocess.run(["xfoil"], input=commands, text=True, cwd=work, env=environment, check=True, capture_output=True)
    return {row[0]: row[[1, 2, 5, 6]] for row in np.loadtxt(work / "polar.txt", skiprows=12)}


def ours(shape, reynolds):
    words = [sys.argv[1], "polar", shape, "--re", str(reynolds), "--from", "-4", "--to", "10"]
    lines = subprocess.run(words, check=True, capture_output=True, text=True).stdout.splitlines()
    return {row[0]: row[[1, 2, 5, 6]] for row in np.loadtxt(lines[1:], delimiter=",")}


def main():
    good = True
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        # Debian's build traps floating-point exceptions, and dies of one with graphics off.
        (work / "no_traps.c").write_text("void _gfortran_set_fpe(int traps) { (void)traps; }\n")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", "no_traps.so", "no_traps.c"], cwd=work, check=True)
        for shape in ["0012", "4412", *sys.argv[2:]]:
            for reynolds in (1e6, 3e6):
                found, expected = ours(shape, reynolds), theirs(work, shape, reynolds)
                both = np.array([(found[angle], expected[angle]) for angle in found if angle in expected])
                errors = abs(both[:, 0] - both[:, 1])
                lift, drag, transition = errors[:, 0].max(), (errors[:, 1] / both[:, 1, 1]).max(), errors[:, 2:].max()
                print(f"{shape} at {reynolds:g}: {len(found)} angles, {len(both)} compared; ", end="")
                print(f"lift {lift:.3f}, drag {100 * drag:.1f} %, transition {transition:.3f}", flush=True)
                good &= len(found) == 15 and lift <= 0.05 and drag <= 0.15 and transition <= 0.05
    sys.exit(0 if good else "failed")


if __name__ == "__main__":
    main()
