#!/usr/bin/env python3
"""Print FLORIS's and FAST.Farm's mean powers for a row of three IEA 15 MW turbines: row_peers.py FOLDER.

Needs floris importable, FAST.Farm and turbsim of OpenFAST 5.0 on the PATH, and iea15mw/openfast under WAKELOOM_DATA.
Inputs, logs and results go to FOLDER. FLORIS takes power from its table; FAST.Farm's rotors are rigid, at fixed speeds.
"""

import os
import re
import shutil
import sys
from pathlib import Path

import floris
import numpy as np
from fast_farm import each, edit, make_wind, write, write_farm

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("WAKELOOM_DATA", ROOT.parent / "shared/data")).resolve()
DIAMETER, HUB = 240, 150  # m
WIND, SHEAR, INTENSITY = 8, 0.12, 0.06  # m/s at the hub, the power law's exponent, and streamwise
PLACES = [0, 7 * DIAMETER, 14 * DIAMETER]  # m
# Yaws in deg, counterclockwise from above in both peers, and rotor speeds in rpm.
SETTINGS = {"aligned": ([0, 0, 0], [5.7, 4.3, 4.3]), "steered": ([25, 20, 0], [5.2, 4.8, 4.8])}
# In s. The mean is over one period of the wind, so that every turbine meets the same gusts.
START, PERIOD = 600, 900


def read_out(path):
    lines = path.read_text().splitlines()
    first = next(index for index, line in enumerate(lines) if line.startswith("Time"))
    table = np.loadtxt(lines[first + 2 :])
    return dict(zip(lines[first].split(), table[table[:, 0] > START].T))


def make_deck(folder):
    """Converts the deck to OpenFAST 5, with no aerodynamics of the tower, and returns a rigid ElastoDyn's text."""
    shutil.copytree(DATA / "iea15mw/openfast", folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for path in [folder, *folder.glob("*/")]:
        path.chmod(0o755)  # the data may be read-only
    (path,) = folder.glob("*/*AeroDyn15.dat")
    text = re.sub(r"(?m)^\S+ +Buoyancy .*\n", "", path.read_text()).replace('"RtFldFxh"', '"RtAeroPwr"')
    text = re.sub(r"(?m)^(?: +[\d.]+){5}", r"\g<0> 0 0", text)  # the tower's two new columns
    text = edit(text, TwrPotent=0, TwrShadow=0, TwrAero=False, UA_Mod=0, NBlOuts=0, BldNd_BladesOut=0)
    (folder / "IEA-15-240-RWT/aero.dat").write_text(text)
    (path,) = folder.glob("*/*ElastoDyn.dat")
    text = path.read_text()
    inertias = " ".join(f"{name}({blade})" for name in ("PBrIner", "BlPIner") for blade in (1, 2, 3))
    added = {"EdgeDOF": "PitchDOF", "PtfmCMzt": "PtfmRefxt PtfmRefyt", "TipMass(3)": inertias}
    for after, labels in (added | {"HubIner": "HubIner_Teeter"}).items():
        lines = "".join(f"0 {label}\n" for label in labels.split())
        text = re.sub(rf"(?m)^\S+ +{re.escape(after)} .*\n", rf"\g<0>{lines}", text)
    return edit(text, SumPrint=False, BldNodes=17, **{r"\w+DOF\d?": False})


def fast_farm(folder, structure, name, yaws, speeds):
    """Returns the aerodynamic powers in MW."""
    rows = []
    for index, (place, yaw, speed) in enumerate(zip(PLACES, yaws, speeds), 1):
        turbine = f"{name}_{index}"
        (folder / f"deck/IEA-15-240-RWT/{turbine}.dat").write_text(edit(structure, NacYaw=yaw, RotSpeed=speed))
        write(
            folder / f"{turbine}.fst",
            f"""- - - Echo=False AbortLevel=FATAL TMax={START + PERIOD} DT=0.5 ModCoupling=1 InterpOrder=1 NumCrctn=0
            RhoInf=0 ConvTol=1e-4 MaxConvIter=6 DT_UJac=99999 UJacSclFact=1e6
            - {each("NRotors CompElast CompInflow", 1)} CompAero=2
            {each("CompServo CompSeaSt CompHydro CompSub CompMooring CompIce CompSoil MHK", 0)} MirrorRotor=False
            - Gravity=9.81 AirDens=1.225 WtrDens=1025 KinVisc=1.464e-5 SpdSound=335 Patm=103500 Pvap=1700 WtrDpth=0
            MSL2SWL=0 - EDFile="deck/IEA-15-240-RWT/{turbine}.dat"
            {each("BDBldFile(1) BDBldFile(2) BDBldFile(3)", "unused")} InflowFile=inflow.dat
            AeroFile="deck/IEA-15-240-RWT/aero.dat"
            {each("ServoFile SeaStFile HydroFile SubFile MooringFile IceFile SoilFile", "unused")}
            - SumPrint=False SttsTime=99999 ChkptTime=99999 DT_Out=0.5 TStart=0 OutFileFmt=1 TabDelim=True
            OutFmt=ES12.5E2 - Linearize=False CalcSteady=False TrimCase=3 TrimTol=1 TrimGain=1 Twr_Kdmp=0 Bld_Kdmp=0
            NLinTimes=1 LinTimes=0 LinInputs=0 LinOutputs=0 LinOutJac=False LinOutMod=False
            - WrVTK=0 VTK_type=1 VTK_fields=False VTK_fps=1""",
        )
        rows.append(f"{place} 0 0 {turbine}.fst {place - 100} -137.5 25 12.5 12.5 12.5")
    # The curled wake is marched explicitly, which bounds DT_Low (s) for a given dr (m).
    # NumDFull is far beyond the row's 14 D: it also caps the count of wake planes, at about 8 for each D, whatever
    # DT_Low is. These wakes need about 23 for each D.
    grids = """DT_Low=1.5 DT_High=1.5 NX_Low=155 NY_Low=33 NZ_Low=15 X0_Low=-250 Y0_Low=-400 Z0_Low=25
        dX_Low=25 dY_Low=25 dZ_Low=25 NX_High=15 NY_High=23 NZ_High=21"""
    wakes = f"Mod_Wake=2 RotorDiamRef={DIAMETER} dr=20 NumRadii=17 NumDFull=60"
    write_farm(folder / f"{name}.fstf", START + PERIOD, grids, rows, DIAMETER, HUB, WIND, wakes)
    return np.array([read_out(folder / f"{name}.T{index}.out")["RtAeroPwr"].mean() for index in (1, 2, 3)]) / 1e6


def gauss_curl_hybrid(yaws):
    """Returns the powers in MW from FLORIS's default model."""
    inputs = floris.FlorisModel.get_defaults()
    inputs["farm"] = {"layout_x": PLACES, "layout_y": [0, 0, 0], "turbine_type": ["iea_15MW"]}
    model = floris.FlorisModel(inputs)
    wind = {"wind_directions": [270], "wind_speeds": [WIND], "turbulence_intensities": [INTENSITY]}
    model.set(**wind, wind_shear=SHEAR, reference_wind_height=HUB, yaw_angles=np.array([yaws], float))
    model.run()
    return model.get_turbine_powers()[0] / 1e6


def report(peer, powers):
    base = powers["aligned"]
    for name, row in powers.items():
        cells = [peer, name, *(f"{power:.3f}" for power in [*row, row.sum()])]
        cells += [", ".join(f"{ratio:.3f}" for ratio in row / base[0]), f"{100 * (row.sum() / base.sum() - 1):+.1f} %"]
        print("|", " | ".join(cells), "|", flush=True)


def main():
    if len(sys.argv) != 2 or not all(map(shutil.which, ["FAST.Farm", "turbsim"])):
        sys.exit(__doc__)
    folder = Path(sys.argv[1]).resolve()
    structure = make_deck(folder / "deck")
    print("| Peer | Setting | First, MW | Second, MW | Third, MW | Row, MW | Over the aligned first | Gain |")
    print("|---" * 8 + "|")
    report(f"FLORIS {floris.__version__}", {name: gauss_curl_hybrid(yaws) for name, (yaws, _) in SETTINGS.items()})
    grid = dict(NumGrid_Z=15, NumGrid_Y=33, TimeStep=1.5, AnalysisTime=PERIOD, UsableTime="ALL", HubHt=200)
    make_wind(folder, HUB, WIND, SHEAR, INTENSITY, grid | dict(GridHeight=350, GridWidth=800))
    powers = {name: fast_farm(folder, structure, name, *setting) for name, setting in SETTINGS.items()}
    report("FAST.Farm " + re.search(r"FAST.Farm-v(\S+)", (folder / "aligned.log").read_text())[1], powers)
    wind = read_out(folder / "aligned.out")["W1VAmbX"]
    print(f"\nTurbSim at the first hub: {wind.mean():.2f} m/s, intensity {100 * wind.std() / wind.mean():.1f} %.")


if __name__ == "__main__":
    main()
