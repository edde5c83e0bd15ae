#!/usr/bin/env python3
"""Compare flexible, controlled turbines with OpenFAST 5: openfast.py PROGRAM OPENFAST ROSCO [PART ...].

ROSCO is the folder of the unpacked wheel from `pip download --no-deps rosco`, which holds the decks too. The part
`turbulent` needs turbsim beside OPENFAST, `beams` beamdyn_driver, and `records` the tests' governor library in
PROGRAM's build folder. `beamdyn` is like `turbulent`, and takes five to ten minutes.
"""

import json
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from openfast_decks import edit, on_fixed_base
from openfast_results import equivalent_range, read_out

PROGRAM, OPENFAST, ROSCO = (Path(word).resolve() for word in sys.argv[1:4])
LIBRARY = ROSCO / "rosco/lib/libdiscon.so"
HOLD = 60  # s at each wind speed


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
    """At a given speed and pitch, the means are within 2 % (in the plane 8 %), and the frequencies within 1.5 %."""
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
            good &= near(f"{channel} at {wind} m/s", *means, 0.08 if channel == "IPDefl1" else 0.02)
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
        good &= near(name, summary["bodies"]["t"]["frequency_blade_" + name], peak, 0.015)
    return good


def steps(deck):
    """ROSCO holds rated speed and power within 0.2 %, at OpenFAST's pitch within 0.5 deg, whatever a second one does."""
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
        good &= abs(pitches[0] - pitches[1]) <= 0.5
        good &= wind < 13 or max(abs(speeds[0] / 12.1 - 1), abs(powers[0] / 5000 - 1)) <= 0.002
    (beside, _), _ = ours(deck, inflow, time, {"a": first, "b": first | {"speed": "6 rpm", "position": [0, 400, 90]}})
    same = all(np.array_equal(found[channel], beside[channel]) for channel in found)
    print("  beside a second turbine:", "the same" if same else "different")
    return good and same


def wakes(deck):
    """In 30 degrees of yaw, with shear and the tower's shadow, filaments and the mesh agree as the manual says."""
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
    verdicts = [near(*row) for row in zip(names, *figures, [0.002, 0.007, 0.007, 0.015])]
    return all(verdicts)


def records(deck):
    """On a leaning platform, in yaw and shear, a library is given OpenFAST's records."""
    library = PROGRAM.parent / "tests/libwakeloom_governor.so"
    refine(deck)
    edit(deck, "*InflowWind.dat", HWindSpeed=9, PLexp=0.2)
    edit(deck, "*ServoDyn.dat", DLL_FileName=f'"{library}"', DLL_InFile='"governor.in"', DLL_DT=0.025)
    # The governor holds both rotors to one azimuth, and the tower is so damped that the start dies away.
    edit(deck, "*ElastoDyn.dat", NacYaw=20, YawDOF=False, RotSpeed=10, GenIner=5000, DrTrDOF=False)
    edit(deck, "*ElastoDyn.dat", PtfmPitch=2, PtfmSurge=3, BlPitch=0)
    edit(deck, "*ElastoDyn_Tower.dat", TwrFADmp=40, TwrSSDmp=40)
    (deck / "governor.in").write_text(f"101.578 gain 500 record {deck / 'theirs.csv'}")
    theirs(deck, 60)
    (deck / "governor.in").write_text(f"101.578 gain 500 record {deck / 'ours.csv'}")
    wake = {"type": "bem", "skewed_momentum": False}
    keys = {"controller": "from_turbine", "platform": {"surge": 3, "pitch": "2 deg"}}
    ours(deck, "from_turbine", {"end": 60, "step": 0.05}, {"t": keys}, wake)
    found, expected = (np.genfromtxt(deck / name, delimiter=",", names=True) for name in ("ours.csv", "theirs.csv"))
    times = np.linspace(48, 59.9, 400)
    good = True
    # The hub's moments, and the shaking that they cause, are small differences of the blades' loads.
    unbalanced = {"53", "54", "73", "74", "75", "76", "77", "78", "82", "83", "84"}
    # 49 to 51 are the lengths of strings.
    for name in (name for name in expected.dtype.names if name not in ("49", "50", "51")):
        smooth = np.unwrap if name == "60" else np.asarray  # the azimuth
        pair = [np.interp(times, table["2"], smooth(table[name])) for table in (found, expected)]
        size = np.sqrt(np.mean(pair[1] ** 2))
        error = np.sqrt(np.mean((pair[0] - pair[1]) ** 2))
        if error > 1e-3 * size + 1e-9:
            print(f"  {name}: means {pair[0].mean():.5g} for {pair[1].mean():.5g}, error {error:.3g} of {size:.3g}")
        good &= error <= (0.25 if name in unbalanced else 0.02) * size + 1e-9
    return good


def turbulent_deck(folder, wind=12):
    """The IEA 15 MW's deck on a fixed base, in a TurbSim box of class B."""
    shutil.copy(ROSCO / "Examples/Test_Cases/Wind/90m_12mps_twr.inp", folder / "wind.inp")
    grid = {"NumGrid_Z": 15, "NumGrid_Y": 15, "GridHeight": 290, "GridWidth": 290, "HubHt": 150, "RefHt": 150}
    edit(folder, "wind.inp", TimeStep=0.2, AnalysisTime=660, UsableTime='"ALL"', WrADTWR=False, PLExp=0.14, **grid)
    edit(folder, "wind.inp", URef=wind)
    subprocess.run([OPENFAST.with_name("turbsim"), "wind.inp"], cwd=folder, check=True, capture_output=True)
    return on_fixed_base(folder, LIBRARY)


def compare_turbulent(deck, expected):
    (deck / "case.yaml").write_text(
        "inflow: from_turbine\n"
        "bodies:\n"
        "  t: {type: rotor, turbine: IEA-15-240-RWT-Monopile.fst, structure: modal, controller: from_turbine}\n"
        "wake: bem\n"
        "time: {end: 660}\n"
    )
    settings = ["--set", "output={report: false, analyses: {fast: openfast}}", "--set", "bodies.t.fatigue.start=60"]
    subprocess.run(
        [PROGRAM, "run", "case.yaml", "--output", "out", "--overwrite", *settings],
        cwd=deck,
        check=True,
        capture_output=True,
    )
    found = read_out(deck / "out/analysis/fast.out")
    # The rest are within 2 % of the range. The manual gives the figures and their causes.
    wider = {"RtArea": 0.1, "YawBrTDxt": 0.06, "IPDefl1": 0.06, "IPDefl2": 0.06, "IPDefl3": 0.06}
    late = expected["Time"] >= 60
    good = True
    for name in (name for name in found if name in expected and name != "Time"):
        their = expected[name][late]
        our = found[name][found["Time"] >= 60]
        offset = mean(found, name, 660, 600) - their.mean()
        print(f"  {name}: mean {their.mean() + offset:.5g} for {their.mean():.5g}", end="")
        print(f", {100 * offset / np.ptp(their):+.2f} % of the range" if np.ptp(their) else "", end="")
        print(f", deviation {100 * (our.std() / their.std() - 1):+.1f} %" if np.ptp(their) else "")
        good &= abs(offset) <= wider.get(name, 0.02) * np.ptp(their)
        good &= np.sign(their.mean() + offset) == np.sign(their.mean())
    summary = json.loads((deck / "out/summary.json").read_text())["bodies"]["t"]
    # The bounds are the spread over the rotor's azimuth at the start, which any change to either code stirs up again.
    for load, name, exponent, share in [
        ("root_out_of_plane", "RootMyc1", 10, 0.06),
        ("root_in_plane", "RootMxc1", 10, 0.01),
        ("tower_fore_aft", "TwrBsMyt", 4, 0.06),
        ("tower_side", "TwrBsMxt", 4, 0.45),
    ]:
        their = 1e3 * equivalent_range(expected[name][late], exponent, 600)
        good &= near(f"del_{load}", summary[f"del_{load}"], their, share)
    return good


def turbulent(folder):
    """The IEA 15 MW under ROSCO in turbulence: each shared channel's mean, and fatigue, as the manual says."""
    deck = turbulent_deck(folder)
    subprocess.run([OPENFAST, "IEA-15-240-RWT-Monopile.fst"], cwd=deck, check=True, capture_output=True)
    return compare_turbulent(deck, read_out(deck / "IEA-15-240-RWT-Monopile.out"))


def update_beamdyn(folder):
    """BeamDyn 5 has no pitch actuator, and the outputs at its nodes are not needed."""
    (path,) = folder.glob("*/*BeamDyn.dat")
    path.write_text(re.sub(r'(?m)^(.*(PITCH ACTUATOR|UsePitchAct).*|"[TR]D[xyz]r")\n', "", path.read_text()))
    return path


def drive_beam(primary, distributed, tip):
    """Prints the tip's static deflection and rotation under forces along the axis (N/m) and at the tip (N)."""

    def named(name, values, first=1):
        return [f"{value} {name}({index})" for index, value in enumerate(values, first)]

    lines = ["-", "-", "-", "False DynamicSolve", "0 t_initial", "1 t_final", "1 dt", "-", "0 Gx", "0 Gy", "0 Gz", "-"]
    lines += [*named("GlbPos", [0] * 3), "-", "-", "1 0 0", "0 1 0", "0 0 1", "True GlbRotBladeT0", "-"]
    lines += [*named("RootVel", [0] * 3, 4), "-", *named("DistrLoad", distributed + [0] * 3)]
    lines += [*named("TipLoad", tip + [0] * 3), "0 NumPointLoads", "-", "-", "-", f'"{primary.name}" InputFile', "-"]
    (primary.parent / "driver.inp").write_text("\n".join([*lines, "0 WrVTK", "15 VTK_fps", ""]))
    subprocess.run(
        [OPENFAST.with_name("beamdyn_driver"), "driver.inp"], cwd=primary.parent, check=True, capture_output=True
    )
    found = (primary.parent / "driver.out").read_text().splitlines()[-1].split()[-6:]
    print("  ", *found)
    source = Path(__file__).with_name("verification").joinpath("beam.cpp").read_text()
    return all(f"{float(word):.7g}" in source for word in found)


def beams(folder):
    """beamdyn_driver gives the figures in tests/verification/beam.cpp, for the IEA 15 MW's blade and a box."""
    primary = update_beamdyn(folder)
    edit(primary.parent, primary.name, OutFmt='"ES14.6E2"', order_elem=18, refine=16)
    good = drive_beam(primary, [6000, -1500, 0], [0, 0, 0])
    stiffness = np.diag([88.56e3, 38.78e3, 1368.17e3, 59.12e3, 141.47e3, 16.96e3])
    for row, column, value in [(3, 4, -370), (3, 5, 17610), (4, 5, -351)]:
        stiffness[row, column] = stiffness[column, row] = value
    matrices = (stiffness, np.diag([1, 1, 1, 0.01, 0.01, 0.02]))
    section = "".join("".join(" ".join(map(str, row)) + "\n" for row in matrix) + "\n" for matrix in matrices)
    (blade,) = primary.parent.glob("*BeamDyn_blade.dat")
    blade.write_text("\n".join(blade.read_text().splitlines()[:13]) + f"\n0\n{section}1\n{section}")
    edit(primary.parent, blade.name, station_total=2)
    line = "3 kp_total\n1 3\n-\n-\n0 0 0 0\n0 0 5 0\n0 0 10 0\n"
    primary.write_text(re.sub(r"(?m)^.*kp_total.*\n(.*\n){53}", line, primary.read_text(), count=1))
    edit(primary.parent, primary.name, quadrature=1, order_elem=10)
    return drive_beam(primary, [0, 0, 0], [300, 600, 0]) and good


def cpu_seconds(command, folder):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def beamdyn_deck(folder):
    """At 16 m/s. Nearer rated, ROSCO is barely stable with blades that twist, and the start decides the loads."""
    deck = turbulent_deck(folder, 16)
    update_beamdyn(folder)
    edit(deck, "*.fst", CompElast=2, ModCoupling=3, DT=0.02, TMax=144.7)
    edit(deck, "*ElastoDyn.dat", BlPitch=11)
    return deck


def compare_beamdyn(deck, their_seconds):
    expected = read_out(deck / "IEA-15-240-RWT-Monopile.out")
    end = expected["Time"][-1]
    rotor = {
        "type": "rotor",
        "turbine": "IEA-15-240-RWT-Monopile.fst",
        "structure": "flexible",
        "controller": "from_turbine",
    }
    case = {
        "inflow": "from_turbine",
        "bodies": {"t": rotor | {"fatigue": {"start": 20}}},
        "wake": "bem",
        "time": {"end": end},
    }
    (deck / "case.json").write_text(json.dumps(case))
    seconds = cpu_seconds([PROGRAM, "run", "case.json", "--output", "out", "--overwrite", "--threads", "1"], deck)
    print(f"  {seconds:.1f} CPU seconds for {their_seconds:.0f}")
    summary = json.loads((deck / "out/summary.json").read_text())["bodies"]["t"]
    root = np.genfromtxt(deck / "out/beam_t.csv", delimiter=",", names=True)[0]
    late = {name: values[expected["Time"] >= 20] for name, values in expected.items()}
    # BeamDyn's moments are in axes that pitch.
    unpitched = (late["B1RootMxr"] + 1j * late["B1RootMyr"]) * np.exp(-1j * np.radians(late["BldPitch1"]))
    good = seconds < their_seconds / 20
    for name, found, their in [
        ("out of the plane", summary["del_root_out_of_plane"], unpitched.imag),
        ("in the plane", summary["del_root_in_plane"], unpitched.real),
        ("flap", root["del_flap_moment"], late["B1RootMyr"]),
        ("edge", root["del_edge_moment"], late["B1RootMxr"]),
    ]:
        good &= near(name, found, equivalent_range(their, 10, end - 20), 0.07)
    near("torsion, not judged", root["del_torsion_moment"], equivalent_range(late["B1RootMzr"], 10, end - 20), 0)
    near("tower, not judged", summary["del_tower_fore_aft"], 1e3 * equivalent_range(late["TwrBsMyt"], 4, end - 20), 0)
    return good


def beamdyn(folder):
    """With BeamDyn's blades, the fatigue loads at the root of blade 1 are within 7 %, in a twentieth of the time."""
    deck = beamdyn_deck(folder)
    return compare_beamdyn(deck, cpu_seconds([OPENFAST, "IEA-15-240-RWT-Monopile.fst"], deck))


def main():
    checks = {check.__name__: check for check in (steady, steps, records, turbulent, beams, beamdyn, wakes)}
    failed = []
    for name in sys.argv[4:] or checks:
        print(f"{name}: {checks[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as work:
            source = (
                ROSCO
                / "Examples/Test_Cases"
                / ("IEA-15-240-RWT" if name in ("turbulent", "beams", "beamdyn") else "NREL-5MW")
            )
            if not checks[name](shutil.copytree(source, Path(work, "deck"))):
                failed.append(name)
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
