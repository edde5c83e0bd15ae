"""Edits OpenFAST's decks, as ROSCO's package holds them."""

import re


def edit(deck, pattern, **values):
    (path,) = deck.glob(pattern)
    text = path.read_text()
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^\s*?\S+(?=\s+{key}(\(\d\))?\s)", str(value), text)
        assert count, key
    path.write_text(text)


def ask_for(deck, pattern, channels):
    """Replaces the first list of outputs."""
    (path,) = deck.glob(pattern)
    names = "".join(f'"{name}"\n' for name in channels)
    text, count = re.subn(r"(?ms)(^\s*OutList[^\n]*\n).*?(?=^END)", rf"\1{names}", path.read_text(), count=1)
    assert count
    path.write_text(text)


def on_fixed_base(folder, library):
    """The IEA 15 MW under ROSCO's library, in the wind of the folder's wind.bts. Returns the deck's own folder."""
    deck = folder / "IEA-15-240-RWT-Monopile"
    edit(folder, "*/*InflowFile.dat", WindType=3, FileName_BTS='"../wind.bts"')
    edit(deck, "*.fst", TMax=660, DT=0.02, CompSeaSt=0, CompHydro=0, CompSub=0)
    edit(deck, "*.fst", OutFileFmt=1, DT_Out=0.04, OutFmt='"ES14.6E2"')
    platform = {f"Ptfm{name}DOF": False for name in ("Sg", "Sw", "Hv", "R", "P", "Y")}
    edit(deck, "*ElastoDyn.dat", YawDOF=False, **platform)
    edit(deck, "*ServoDyn.dat", DLL_FileName=f'"{library}"')
    edit(deck, "*DISCON.IN", **{"! LoggingLevel": 0})
    edit(deck, "*AeroDyn15.dat", BldNd_BladesOut=0, NBlOuts=0)
    aero = ["B1Azimuth", "RtSpeed", "RtVAvgxh", "RtArea", "RtTSR"]
    ask_for(deck, "*AeroDyn15.dat", aero + [f"RtAero{name}" for name in ("Fxh", "Mxh", "Pwr", "Ct", "Cq", "Cp")])
    blade = ("BldPitch", "OoPDefl", "IPDefl", "TwstDefl", "RootMyc", "RootMxc")
    tower = ["RotSpeed", "NacYaw", "YawBrTDxt", "YawBrTDyt", "TwrBsMyt", "TwrBsMxt"]
    ask_for(deck, "*ElastoDyn.dat", tower + [f"{name}{number}" for name in blade for number in (1, 2, 3)])
    ask_for(deck, "*ServoDyn.dat", ["GenPwr"])
    return deck
