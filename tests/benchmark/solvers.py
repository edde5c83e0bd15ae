#!/usr/bin/env python3
"""Times the unbounded Poisson solvers on whole runs. Usage: solvers.py PROGRAM"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

CONFIGS = Path(__file__).resolve().parents[2] / "configs"


def two_rings(distance):
    ring = {"type": "ring", "radius": 1, "core_radius": 0.4, "circulation": 1}
    vortices = {"first": ring, "second": {**ring, "position": [distance / 3**0.5] * 3}}
    settings = [f"vortices={json.dumps(vortices)}", "wake={cell_size: 0.1}", "time={step: 0.1, end: 1}"]
    return f"two rings, {distance} radii apart", "ring.yaml", settings


CASES = [
    ("one ring", "ring.yaml", ["time={step: 0.01, end: 0.1}"]),
    ("a turbine", "iea15mw.yaml", ["time.end=4 rev"]),
    *(two_rings(distance) for distance in (10, 20, 40)),
]


def run(case, settings):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.argv[1], "run", CONFIGS / case, "--output", folder]
        for setting in [*settings, "output={fields: {write: false}}"]:
            command += ["--set", setting]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return json.loads((Path(folder) / "summary.json").read_text())


for label, case, settings in CASES:
    for solver in ("hockney", "james_lackner", "monolithic"):
        summary = run(case, [*settings, f"wake.poisson={solver}"])
        seconds, memory = summary["wall_seconds"], summary["peak_memory_bytes"] / 1e6
        print(f"{label:<28} {solver:<14} {seconds:7.2f} s {memory:7.0f} MB", flush=True)
