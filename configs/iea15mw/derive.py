#!/usr/bin/env python3
"""Write blade.csv and polars/ beside this script, from the IEA 15 MW in the windIO package (pip install windIO)."""

from pathlib import Path
from typing import Any

import numpy as np
import windIO

HERE = Path(__file__).parent


def at(curve: dict[str, Any], position: float) -> float:
    return float(np.interp(position, curve["grid"], curve["values"]))


def write_blade(turbine: dict[str, Any]) -> None:
    blade = turbine["components"]["blade"]
    shape, axis = blade["outer_shape"], blade["reference_axis"]
    hub_radius = turbine["components"]["hub"]["diameter"] / 2
    names = {airfoil["spanwise_position"]: airfoil["name"] for airfoil in shape["airfoils"]}
    # Every other station of the file, all of them at the tip, and the airfoils' positions.
    grid = shape["chord"]["grid"]
    kept = [s for s in [*grid[:-7:2], *grid[-7:]] if min(abs(s - named) for named in names) > 0.004]
    rows = ["r_m,chord_m,twist_deg,prebend_m,sweep_m,airfoil"]
    for position in sorted([*kept, *names]):
        chord, twist = at(shape["chord"], position), at(shape["twist"], position)
        ahead = at(shape["section_offset_y"], position) - chord / 4  # of the axis, the quarter chord
        prebend = at(axis["x"], position) - ahead * np.sin(np.radians(twist))
        sweep = at(axis["y"], position) - ahead * np.cos(np.radians(twist))
        radius = hub_radius + at(axis["z"], position)
        rows.append(f"{radius:.3f},{chord:.3f},{twist:.3f},{prebend:.3f},{sweep:.3f},{names.get(position, '')}")
    (HERE / "blade.csv").write_text("\n".join(rows) + "\n")


def write_polars(turbine: dict[str, Any]) -> None:
    (HERE / "polars").mkdir(exist_ok=True)
    for airfoil in turbine["airfoils"]:
        polar = airfoil["polars"][0]["re_sets"][0]
        rows = [f"# {airfoil['name']} at Re {polar['re']:.2g}, from the IEA 15 MW (Apache-2.0)", "alpha_deg,cl,cd"]
        rows += [f"{a:.4f},{at(polar['cl'], a):.5f},{at(polar['cd'], a):.5f}" for a in polar["cl"]["grid"]]
        (HERE / "polars" / f"{airfoil['name']}.csv").write_text("\n".join(rows) + "\n")


def main() -> None:
    turbine = windIO.load_yaml(Path(windIO.__file__).parent / "examples/turbine/IEA-15-240-RWT.yaml")
    write_blade(turbine)
    write_polars(turbine)


if __name__ == "__main__":
    main()
