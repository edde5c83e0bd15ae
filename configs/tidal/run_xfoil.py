#!/usr/bin/env python3
"""Write polars/ beside this script with Debian's xfoil. The argument is a folder with naca633418.dat and
naca634421.dat from the UIUC airfoil database. Needs numpy, scipy and a C compiler."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

HERE = Path(__file__).parent
SECTIONS = {"naca63418": ("naca633418.dat", 1.0), "naca63422": ("naca634421.dat", 22 / 21)}
N_CRIT = 1.0  # Mack's relation gives 0.96 for a turbulence intensity of 2 %


def outline(path: Path, thickening: float) -> str:
    """The section in Selig order, with its thickness scaled about the mean line."""
    points = np.loadtxt(path, skiprows=1)
    nose = int(np.argmin(points[:, 0]))
    x = (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
    sides = (points[nose::-1], points[nose:])
    upper, lower = (PchipInterpolator(np.sqrt(side[:, 0] - side[0, 0]), side[:, 1])(np.sqrt(x)) for side in sides)
    mean, half = (upper + lower) / 2, thickening * (upper - lower) / 2
    rows = zip([*x[::-1], *x[1:]], [*(mean + half)[::-1], *(mean - half)[1:]], strict=True)
    return "section\n" + "".join(f"{a:.6f} {b:.6f}\n" for a, b in rows)


def polar(work: Path, reynolds: float) -> list[str]:
    (work / "polar.txt").unlink(missing_ok=True)
    commands = f"plop\ng\n\nload section.dat\npane\noper\nvisc {reynolds}\nvpar\nn {N_CRIT}\n\niter 200\n"
    commands += "pacc\npolar.txt\n\naseq 0 20 1\ninit\naseq -1 -12 -1\n\nquit\n"
    environment = {**os.environ, "LD_PRELOAD": str(work / "no_traps.so")}
    subprocess.run(["xfoil"], input=commands, text=True, cwd=work, env=environment, check=True, capture_output=True)
    rows = sorted([float(word) for word in line.split()] for line in (work / "polar.txt").read_text().splitlines()[12:])
    return [f"{reynolds:.0f},{row[0]:g},{row[1]:.4f},{row[2]:.5f},{row[4]:.4f}" for row in rows]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        # Debian's build traps floating-point exceptions, and dies of one with graphics off.
        (work / "no_traps.c").write_text("void _gfortran_set_fpe(int traps) { (void)traps; }\n")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", "no_traps.so", "no_traps.c"], cwd=work, check=True)
        for name, (source, thickening) in SECTIONS.items():
            (work / "section.dat").write_text(outline(Path(sys.argv[1]) / source, thickening))
            rows = [
                f"# From XFOIL, with N_crit = {N_CRIT}",
                "re,alpha_deg,cl,cd,cm",
                *polar(work, 1e5),
                *polar(work, 2e5),
            ]
            (HERE / "polars" / f"{name}.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
