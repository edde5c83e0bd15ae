"""Writes the inputs of TurbSim and FAST.Farm 5, for the comparisons of rows and farms."""

import re
import subprocess
import sys


def write(path, text):
    """One line for each word: `Label=value` is an input, a bare label takes its default, and `-` is a heading."""
    lines = []
    for word in re.findall(r"(?:'[^']*'|\S)+", text):
        label, equals, value = word.replace("'", "").partition("=")
        lines.append("---" if word == "-" else f"{value if equals else 'DEFAULT'} {label}".strip())
    path.write_text("\n".join(lines) + "\n")


def edit(text, **values):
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


def make_wind(folder, hub, speed, shear, intensity, grid):
    """A periodic box, and InflowWind's file for it. `grid` has the nodes, seconds and metres by TurbSim's names."""
    # TurbSim centres its grid on HubHt, and takes the intensity there.
    middle = grid["HubHt"]
    percent = 100 * intensity * (hub / middle) ** shear
    # Wakes meander only if v and w are coherent: FAST.Farm's guide gives them the IEC's parameters for u (-, 1/m).
    coherence = each("SCMod1 SCMod2 SCMod3", "IEC") + " " + each("InCDec1 InCDec2 InCDec3", "'\"12 0.00035273\"'")
    write(
        folder / "wind.inp",
        f"""- - - Echo=False RandSeed1=1 RandSeed2=RANLUX {each("WrBHHTP WrFHHTP WrADHH", False)} WrADFF=True
        {each("WrBLFF WrADTWR WrHAWCFF WrFMTFF WrACT", False)} ScaleIEC=2
        - - {" ".join(f"{label}={value}" for label, value in grid.items())} VFlowAng=0 HFlowAng=0
        - - TurbModel=IECKAI UserFile=unused IECstandard=1-ED3 IECturbc={percent:.4f} IEC_WindType=NTM ETMc
        WindProfileType=PL ProfileFile=unused RefHt={hub} URef={speed} ZJetMax PLExp={shear} Z0
        - - Latitude RICH_NO=0 UStar ZI PC_UW PC_UV PC_VW - - {coherence} CohExp=0""",
    )
    run("turbsim", folder / "wind.inp")
    write(
        folder / "inflow.dat",
        f"""- - - Echo=False WindType=3 PropagationDir=0 VFlowAng=0 VelInterpCubic=False NWindVel=0
        WindVxiList=0 WindVyiList=0 WindVziList={hub} - HWindSpeed={speed} RefHt={hub} PLExp={shear}
        - FileName_Uni=unused RefHt_Uni={hub} RefLength={hub} - FileName_BTS=wind.bts
        - FileNameRoot=unused TowerFile=False - {each("FileName_u FileName_v FileName_w", "unused")}
        {each("nx ny nz dx dy dz RefHt_Hawc", 2)} - {each("ScaleMethod SFx SFy SFz SigmaFx SigmaFy SigmaFz", 0)}
        - {each("URef WindProfile PLExp_Hawc Z0 XOffset", 0)}
        - SensorType=0 NumPulseGate=0 PulseSpacing=0 NumBeam=1 {each("FocalDistanceX FocalDistanceY FocalDistanceZ", 0)}
        RotorApexOffsetPos=0,0,0 URefLid=0 MeasurementInterval=1 LidRadialVel=False ConsiderHubMotion=0
        - SumPrint=False OutList= END=""",
    )


def write_farm(path, end, grids, rows, diameter, hub, wind, wakes):
    """`grids` and `wakes` are the words of the two domains and of the wake model, and `rows` the turbines' lines."""
    turbines = " ".join(f"='{row}'" for row in rows)
    # f_c is the advised 1.28 U/R.
    write(
        path,
        f"""- - - Echo=False AbortLevel=FATAL TMax={end} Mod_AmbWind=2 Mod_WaveField=1 Mod_SharedMooring=0
        - SharedMoorFile=unused DT_Mooring=0.25 WrMooringVis=False
        - DT_Low-VTK=1 DT_High-VTK=1 WindFilePath=unused ChkWndFiles=False - {grids} InflowFile=inflow.dat
        - WindDirPrefix=unused DirStartIndex=0 DT_Low-AMReX=1 DT_High-AMReX=1 - NumTurbines={len(rows)} - - {turbines}
        - {wakes} NumDBuff=1 f_c={2.56 * wind / diameter:.4f}
        C_HWkDfl_O C_HWkDfl_OY C_HWkDfl_x C_HWkDfl_xY C_NearWake k_vAmb k_vShr Mod_WakeDiam C_WakeDiam Mod_Meander
        C_Meander - Swirl k_VortexDecay NumVortices sigma_D FilterInit k_vCurl Mod_Projection
        - WAT=0 WAT_BoxFile=unused WAT_NxNyNz=2,2,2 WAT_DxDyDz=1,1,1 WAT_ScaleBox WAT_k_Def WAT_k_Grad
        - WrDisWind=False {each("NOutDisWindXY OutDisWindZ NOutDisWindYZ OutDisWindX NOutDisWindXZ OutDisWindY", 0)}
        WrDisDT - SumPrint=True ChkptTime=99999 TStart=0 OutFileFmt=1 TabDelim=True OutFmt=ES10.3E2 OutAllPlanes
        NOutRadii=0 OutRadii=0 NOutDist=1 OutDist={diameter} NWindVel=1 WindVelX=0 WindVelY=0 WindVelZ={hub} OutList=
        =W1VAmbX END=""",
    )
    run("FAST.Farm", path)
    if "exceeded the allowed" in path.with_suffix(".log").read_text():
        sys.exit("FAST.Farm cut the wakes short: raise NumDFull")
