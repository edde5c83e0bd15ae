#!/usr/bin/env python3
"""Print FLORIS's and FAST.Farm's mean powers for a row of three IEA 15 MW turbines: row_peers.py FOLDER.

Needs floris importable, FAST.Farm and turbsim of OpenFAST 5.0 on the PATH, and iea15mw/openfast under WAKELOOM_DATA.
Inputs, logs and results go to FOLDER. FLORIS takes power from its table; FAST.Farm's rotors are rigid, at fixed speeds.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import floris
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("WAKELOOM_DATA", ROOT.parent / "shared/data")).resolve()
DIAMETER, HUB = 240, 150  # m
WIND, SHEAR, INTENSITY = 8, 0.12, 0.06  # m/s at the hub, the power law's exponent, and streamwise
PLACES = [0, 7 * DIAMETER, 14 * DIAMETER]  # m
# Yaws in deg, counterclockwise from above in both peers, and rotor speeds in rpm.
SETTINGS = {"aligned": ([0, 0, 0], [5.7, 4.3, 4.3]), "steered": ([25, 20, 0], [5.2, 4.8, 4.8])}
# In s. The mean is over one period of the wind, so that every turbine meets the same gusts.
START, PERIOD = 600, 900


def write(path, text):
    """One line for each word: `Label=value` is an input, a bare label takes its default, and `-` is a heading."""
    lines = []
    for word in re.findall(r"(?:'[^']*'|\S)+", text):
        label, equals, value = word.replace("'", "").partition("=")
        lines.append("---" if word == "-" else f"{value if equals else 'DEFAULT'} {label}".strip())
    path.write_text("\n".join(lines) + "\n")


def edit(text, **values):
    """As in openfast.py, which reads the command line when it is imported."""
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^ *\S+(?= +{key}\s)", str(value), text)
        assert count, key
    return text


def each(labels, value):
    return " ".join(f"{label}={value}" for label in labels.split())


def run(program, path):
    with path.with_suffix(".log").open("w") as log:
        if subprocess.run([program, path.name], cwd=path.parent, stdout=log, stderr=log, check=False).returncode:
            sys.exit(f"{program} failed: see {log.name}")


def read_out(path):
    lines = path.read_text().splitlines()
    first = next(index for index, line in enumerate(lines) if line.startswith("Time"))
    table = np.loadtxt(lines[first + 2 :])
    return dict(zip(lines[first].split(), table[table[:, 0] > START].T))


def make_wind(folder):
    """A periodic box on nodes 25 m apart, from 25 m to 375 m high."""
    middle = 200  # m: TurbSim centres its grid on HubHt, and takes the intensity there
    percent = 100 * INTENSITY * (HUB / middle) ** SHEAR
    # Wakes meander only if v and w are coherent: FAST.Farm's guide gives them the IEC's parameters for u (-, 1/m).
    coherence = each("SCMod1 SCMod2 SCMod3", "IEC") + " " + each("InCDec1 InCDec2 InCDec3", "'\"12 0.00035273\"'")
    write(
        folder / "wind.inp",
        f"""- - - Echo=False RandSeed1=1 RandSeed2=RANLUX {each("WrBHHTP WrFHHTP WrADHH", False)} WrADFF=True
        {each("WrBLFF WrADTWR WrHAWCFF WrFMTFF WrACT", False)} ScaleIEC=2
        - - NumGrid_Z=15 NumGrid_Y=33 TimeStep=1.5 AnalysisTime={PERIOD} UsableTime=ALL HubHt={middle} GridHeight=350
        GridWidth=800 VFlowAng=0 HFlowAng=0
        - - TurbModel=IECKAI UserFile=unused IECstandard=1-ED3 IECturbc={percent:.4f} IEC_WindType=NTM ETMc
        WindProfileType=PL ProfileFile=unused RefHt={HUB} URef={WIND} ZJetMax PLExp={SHEAR} Z0
        - - Latitude RICH_NO=0 UStar ZI PC_UW PC_UV PC_VW - - {coherence} CohExp=0""",
    )
    run("turbsim", folder / "wind.inp")
    write(
        folder / "inflow.dat",
        f"""- - - Echo=False WindType=3 PropagationDir=0 VFlowAng=0 VelInterpCubic=False NWindVel=0
        WindVxiList=0 WindVyiList=0 WindVziList={HUB} - HWindSpeed={WIND} RefHt={HUB} PLExp={SHEAR}
        - FileName_Uni=unused RefHt_Uni={HUB} RefLength={DIAMETER} - FileName_BTS=wind.bts
        - FileNameRoot=unused TowerFile=False - {each("FileName_u FileName_v FileName_w", "unused")}
        {each("nx ny nz dx dy dz RefHt_Hawc", 2)} - {each("ScaleMethod SFx SFy SFz SigmaFx SigmaFy SigmaFz", 0)}
        - {each("URef WindProfile PLExp_Hawc Z0 XOffset", 0)}
        - SensorType=0 NumPulseGate=0 PulseSpacing=0 NumBeam=1 {each("FocalDistanceX FocalDistanceY FocalDistanceZ", 0)}
        RotorApexOffsetPos=0,0,0 URefLid=0 MeasurementInterval=1 LidRadialVel=False ConsiderHubMotion=0
        - SumPrint=False OutList= END=""",
    )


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
    rows = ""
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
        rows += f" ='{place} 0 0 {turbine}.fst {place - 100} -137.5 25 12.5 12.5 12.5'"
    # The curled wake is marched explicitly, which bounds DT_Low (s) for a given dr (m). f_c is the advised 1.28 U/R.
    # NumDFull is far beyond the row's 14 D: it also caps the count of wake planes, at about 8 for each D, whatever
    # DT_Low is. These wakes need about 23 for each D.
    write(
        folder / f"{name}.fstf",
        f"""- - - Echo=False AbortLevel=FATAL TMax={START + PERIOD} Mod_AmbWind=2 Mod_WaveField=1 Mod_SharedMooring=0
        - SharedMoorFile=unused DT_Mooring=0.25 WrMooringVis=False
        - DT_Low-VTK=1 DT_High-VTK=1 WindFilePath=unused ChkWndFiles=False
        - DT_Low=1.5 DT_High=1.5 NX_Low=155 NY_Low=33 NZ_Low=15 X0_Low=-250 Y0_Low=-400 Z0_Low=25
        dX_Low=25 dY_Low=25 dZ_Low=25 NX_High=15 NY_High=23 NZ_High=21 InflowFile=inflow.dat
        - WindDirPrefix=unused DirStartIndex=0 DT_Low-AMReX=1 DT_High-AMReX=1 - NumTurbines=3 - - {rows}
        - Mod_Wake=2 RotorDiamRef={DIAMETER} dr=20 NumRadii=17 NumDFull=60 NumDBuff=1 f_c={2.56 * WIND / DIAMETER:.4f}
        C_HWkDfl_O C_HWkDfl_OY C_HWkDfl_x C_HWkDfl_xY C_NearWake k_vAmb k_vShr Mod_WakeDiam C_WakeDiam Mod_Meander
        C_Meander - Swirl k_VortexDecay NumVortices sigma_D FilterInit k_vCurl Mod_Projection
        - WAT=0 WAT_BoxFile=unused WAT_NxNyNz=2,2,2 WAT_DxDyDz=1,1,1 WAT_ScaleBox WAT_k_Def WAT_k_Grad
        - WrDisWind=False {each("NOutDisWindXY OutDisWindZ NOutDisWindYZ OutDisWindX NOutDisWindXZ OutDisWindY", 0)}
        WrDisDT - SumPrint=True ChkptTime=99999 TStart=0 OutFileFmt=1 TabDelim=True OutFmt=ES10.3E2 OutAllPlanes
        NOutRadii=0 OutRadii=0 NOutDist=1 OutDist={PLACES[1]} NWindVel=1 WindVelX=0 WindVelY=0 WindVelZ={HUB} OutList=
        ="W1VAmbX,RtVAmbT1,TIAmbT1,YawErrT1,YawErrT2,RtCtAvgT1,RtCtAvgT2,RtCtAvgT3,WkPosYT1D1,WkPosZT1D1" END=""",
    )
    run("FAST.Farm", folder / f"{name}.fstf")
    if "exceeded the allowed" in (folder / f"{name}.log").read_text():
        sys.exit("FAST.Farm cut the wakes short: raise NumDFull")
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
    make_wind(folder)
    powers = {name: fast_farm(folder, structure, name, *setting) for name, setting in SETTINGS.items()}
    report("FAST.Farm " + re.search(r"FAST.Farm-v(\S+)", (folder / "aligned.log").read_text())[1], powers)
    wind = read_out(folder / "aligned.out")["W1VAmbX"]
    print(f"\nTurbSim at the first hub: {wind.mean():.2f} m/s, intensity {100 * wind.std() / wind.mean():.1f} %.")


if __name__ == "__main__":
    main()
