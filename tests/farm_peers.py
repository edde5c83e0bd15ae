#!/usr/bin/env python3
"""Print the peers' figures for the page on farms: farm_peers.py floris, or farm_peers.py nine PROGRAM ROSCO FOLDER.

`floris` needs floris importable, and wakes/ under WAKELOOM_DATA. `nine` needs FAST.Farm and turbsim of OpenFAST 5.0 on
the PATH. ROSCO is the unpacked wheel from `pip download --no-deps rosco`. FOLDER keeps FAST.Farm's results.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from fast_farm import edit, make_wind, write_farm
from openfast_results import equivalent_range, read_out

DATA = Path(os.environ.get("WAKELOOM_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
DIAMETER, HUB, WIND = 126, 90, 9  # m, m and m/s: the NREL 5 MW
PLACES = [(5 * DIAMETER * row, 3 * DIAMETER * line) for row in range(3) for line in (-1, 0, 1)]
START, END = 180, 300  # s; the wakes need the first to reach the third row


def horns_rev():
    """FLORIS's default model, the Gauss-curl hybrid, in the winds of tests/pages/farms.py."""
    import floris
    from floris.turbine_library import build_cosine_loss_turbine_dict

    x, y = np.loadtxt(DATA / "wakes/horns_rev_layout.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
    speeds, powers, cts = np.loadtxt(DATA / "wakes/horns_rev_turbine.csv", delimiter=",", skiprows=1).T
    curves = {"wind_speed": speeds, "power": powers, "thrust_coefficient": cts}
    turbine = build_cosine_loss_turbine_dict(curves, "V80", hub_height=70, rotor_diameter=80, ref_tilt=0)

    def run(chosen, directions, intensity):
        inputs = floris.FlorisModel.get_defaults()
        inputs["farm"] = {"layout_x": x[chosen], "layout_y": y[chosen], "turbine_type": [turbine]}
        model = floris.FlorisModel(inputs)
        same = np.ones(len(directions))
        model.set(wind_directions=directions, wind_speeds=8 * same, turbulence_intensities=intensity * same)
        model.set(reference_wind_height=70)
        model.run()
        return model.get_turbine_powers()

    rows = run(np.isin(np.arange(80) % 8, [3, 4, 5]), [270, 266, 274, 262, 278], 0.07).reshape(5, 10, 3).mean(axis=2)
    rows = np.array([0.311, 0.229, 0.229, 0.115, 0.115]) @ rows
    print(f"FLORIS {floris.__version__}, rows:", " | ".join(f"{ratio:.2f}" for ratio in rows / rows[0]))
    whole = run(np.arange(80), [270, 222], 0.077)
    print("Efficiency at 270 and 222 deg:", (whole.mean(axis=1) / run([0], [270], 0.077)[0]).round(3))


def cpu_of(work):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    work()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def change(deck, pattern, **values):
    (path,) = deck.glob(pattern)
    path.write_text(edit(path.read_text(), **values))


def make_decks(rosco, folder):
    """Each turbine needs a library of its own in FAST.Farm."""
    for index in range(len(PLACES)):
        deck = shutil.copytree(rosco / "Examples/Test_Cases/NREL-5MW", folder / f"T{index + 1}", dirs_exist_ok=True)
        shutil.copy(rosco / "rosco/lib/libdiscon.so", deck)
        change(deck, "*.fst", OutFileFmt=1, DT_Out=0.05, OutFmt='"ES14.6E2"', SttsTime=999)
        change(deck, "*.fst", DT=0.0125, InflowFile='"../inflow.dat"')  # twice the deck's own step
        change(deck, "*ServoDyn.dat", DLL_FileName=f'"{deck}/libdiscon.so"')
        change(deck, "*ElastoDyn.dat", YawDOF=False, RotSpeed=10.3)
        change(deck, "*AeroDyn15.dat", TwrAero=False)
        change(deck, "DISCON.IN", **{"! LoggingLevel": 0})


def fast_farm(folder):
    """With the default polar wake, on grids that are a little coarser than its manual advises."""
    rows = [f'{x} {y} 0 "T{index}/NREL-5MW.fst" {x - 42} {y - 77} 13 7 7 7' for index, (x, y) in enumerate(PLACES, 1)]
    grids = """DT_Low=2 DT_High=0.5 NX_Low=100 NY_Low=63 NZ_Low=12 X0_Low=-200 Y0_Low=-620 Z0_Low=10
        dX_Low=20 dY_Low=20 dZ_Low=20 NX_High=13 NY_High=23 NZ_High=23"""
    wakes = f"Mod_Wake=1 RotorDiamRef={DIAMETER} dr=5 NumRadii=40 NumDFull=30"
    write_farm(folder / "farm.fstf", END, grids, rows, DIAMETER, HUB, WIND, wakes)


def wakeloom(program, folder):
    rows = "".join(f"T{index},{x},{y}\n" for index, (x, y) in enumerate(PLACES, 1))
    (folder / "layout.csv").write_text("name,x,y\n" + rows)
    turbine = {"type": "rotor", "turbine": "T1/NREL-5MW.fst", "structure": "modal", "controller": "from_turbine"}
    case = {
        "inflow": {"type": "turbsim", "file": "wind.bts"},
        "ground": {"height": 0},
        "farm": {"layout": "layout.csv", "turbine": turbine | {"model": "actuator_disc", "fatigue": {"start": START}}},
        "reference_body": "T2",
        "wake": {"cell_size": "D/10", "length": "3 D"},
        "time": {"end": END, "average": END - START},
    }
    (folder / "case.json").write_text(json.dumps(case))
    command = [program, "run", "case.json", "--output", "out", "--overwrite", "--threads", "1"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def nine(program, rosco, folder):
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ["LD_LIBRARY_PATH"] = str(rosco / "rosco.libs")  # for the copies of its library
    cost = folder / "fast_farm.cost"
    if not cost.exists():
        make_decks(rosco, folder)
        grid = dict(NumGrid_Z=11, NumGrid_Y=53, TimeStep=0.5, AnalysisTime=END, UsableTime="ALL", HubHt=130)
        make_wind(folder, HUB, WIND, 0.14, 0.1, grid | dict(GridHeight=250, GridWidth=1300))
        cost.write_text(str(cpu_of(lambda: fast_farm(folder))))
    seconds = cpu_of(lambda: wakeloom(program, folder))
    print(f"CPU seconds: {seconds:.0f} for {float(cost.read_text()):.0f}")
    ours = json.loads((folder / "out/summary.json").read_text())["bodies"]
    pairs = {"generator_power": [], "del_root_out_of_plane": [], "del_tower_fore_aft": []}
    for index in range(1, len(PLACES) + 1):
        out = read_out(folder / f"farm.T{index}.out")
        late = {name: 1e3 * values[out["Time"] >= START] for name, values in out.items()}
        theirs = [late["GenPwr"].mean()]
        for name, exponent in [("RootMyc1", 10), ("TwrBsMyt", 4)]:
            theirs.append(equivalent_range(late[name], exponent, END - START))
        for (name, found), their in zip(pairs.items(), theirs):
            found.append([ours[f"T{index}"][name], their])
    for name, found in pairs.items():
        rows = np.reshape(found, (3, 3, 2)).mean(axis=1) / 1e6
        print(f"| {name} |", " | ".join(f"{own:.2f} / {their:.2f}" for own, their in rows), "|")


if __name__ == "__main__":
    if sys.argv[1:] == ["floris"]:
        horns_rev()
    elif len(sys.argv) == 5 and sys.argv[1] == "nine":
        nine(*(Path(word).resolve() for word in sys.argv[2:]))
    else:
        sys.exit(__doc__)
