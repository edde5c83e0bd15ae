#include "modules/blade_reader/openfast/deck.hpp"

// The labels of OpenFAST 3 to 5, and some older ones, up to each file's options for output. A ? marks one that only
// some versions have.
namespace wakeloom::modules::blade_reader::openfast {

const char* const main_labels =
    "Echo AbortLevel TMax DT ModCoupling? InterpOrder NumCrctn RhoInf? ConvTol? MaxConvIter? DT_UJac UJacSclFact "
    "NRotors? CompElast CompInflow CompAero CompServo CompSeaSt? CompHydro CompSub CompMooring CompIce CompSoil? MHK? "
    "MirrorRotor? Gravity? AirDens? WtrDens? KinVisc? SpdSound? Patm? Pvap? WtrDpth? MSL2SWL? EDFile BDBldFile(1) "
    "BDBldFile(2) BDBldFile(3) InflowFile AeroFile ServoFile SeaStFile? HydroFile SubFile MooringFile IceFile "
    "SoilFile? SumPrint";

const char* const aerodyn_labels =
    "Echo DTAero Wake_Mod WakeMod AFAeroMod TwrPotent TwrShadow TwrAero FrozenWake CavitCheck Buoyancy NacelleDrag "
    "CompAA AA_InputFile AirDens FldDens KinVisc SpdSound Patm Pvap FluidDepth BEM_Mod Skew_Mod SkewMod SkewModFactor "
    "SkewMomCorr SkewRedistr_Mod SkewRedistrFactor TipLoss HubLoss TanInd AIDrag TIDrag IndToler MaxIter SectAvg "
    "SectAvgWeighting SectAvgNPoints SectAvgPsiBwd SectAvgPsiFwd DBEMT_Mod tau1_const OLAFInputFileName AoA34 UA_Mod "
    "UAMod FLookup IntegrationMethod UAStartRad UAEndRad AFTabMod InCol_Alfa InCol_Cl InCol_Cd InCol_Cm InCol_Cpmin "
    "NumAFfiles AFNames UseBlCm VolHub HubCenBx VolNac NacCenB NacArea NacCd NacDragAC TFinAero TFinFile NumTwrNds";

const char* const elastodyn_labels =
    "Echo Method DT Gravity? FlapDOF1 FlapDOF2 EdgeDOF PitchDOF? TeetDOF DrTrDOF GenDOF YawDOF TwFADOF1 TwFADOF2 "
    "TwSSDOF1 TwSSDOF2 PtfmSgDOF PtfmSwDOF PtfmHvDOF PtfmRDOF PtfmPDOF PtfmYDOF OoPDefl IPDefl BlPitch(1) BlPitch(2) "
    "BlPitch(3) TeetDefl Azimuth RotSpeed NacYaw TTDspFA TTDspSS PtfmSurge PtfmSway PtfmHeave PtfmRoll PtfmPitch "
    "PtfmYaw NumBl TipRad HubRad PreCone(1) PreCone(2) PreCone(3) HubCM UndSling Delta3 AzimB1Up OverHang ShftGagL "
    "ShftTilt NacCMxn NacCMyn NacCMzn NcIMUxn NcIMUyn NcIMUzn Twr2Shft TowerHt TowerBsHt PtfmCMxt PtfmCMyt PtfmCMzt "
    "PtfmRefxt? PtfmRefyt? PtfmRefzt TipMass(1) TipMass(2) TipMass(3) PBrIner(1)? PBrIner(2)? PBrIner(3)? BlPIner(1)? "
    "BlPIner(2)? BlPIner(3)? HubMass HubIner HubIner_Teeter? GenIner NacMass NacYIner YawBrMass PtfmMass PtfmRIner "
    "PtfmPIner PtfmYIner PtfmXYIner? PtfmYZIner? PtfmXZIner? BldNodes BldFile(1) BldFile(2) BldFile(3) TeetMod "
    "TeetDmpP TeetDmp TeetCDmp TeetSStP TeetHStP TeetSSSp TeetHSSp YawFrctMod? M_CSmax? M_FCSmax? M_MCSmax? M_CD? "
    "M_FCD? M_MCD? sig_v? sig_v2? OmgCut? GBoxEff GBRatio DTTorSpr DTTorDmp Furling FurlFile TwrNodes TwrFile SumPrint";

const char* const simplified_labels =
    "Echo IntMethod DT GenDOF YawDOF Azimuth BlPitch RotSpeed NacYaw PtfmPitch NumBl TipRad HubRad PreCone OverHang "
    "ShftTilt Twr2Shft TowerHt RotIner GenIner GBoxRatio";

const char* const blade_labels =
    "NBlInpSt BldFlDmp(1) BldFlDmp(2) BldEdDmp(1) FlStTunr(1) FlStTunr(2) AdjBlMs AdjFlSt AdjEdSt BlFract";

const char* const tower_labels =
    "NTwInpSt TwrFADmp(1) TwrFADmp(2) TwrSSDmp(1) TwrSSDmp(2) FAStTunr(1) FAStTunr(2) SSStTunr(1) SSStTunr(2) AdjTwMa "
    "AdjFASt AdjSSSt HtFract";

const char* const inflowwind_labels =
    "Echo WindType PropagationDir VFlowAng VelInterpCubic NWindVel WindVxiList WindVyiList WindVziList HWindSpeed "
    "RefHt PLexp Filename_Uni RefHt_Uni RefLength FileName_BTS FileNameRoot TowerFile FileName_u FileName_v FileName_w "
    "nx ny nz dx dy dz RefHt_Hawc ScaleMethod SFx SFy SFz SigmaFx SigmaFy SigmaFz URef WindProfile PLExp_Hawc Z0 "
    "XOffset SensorType NumPulseGate PulseSpacing NumBeam FocalDistanceX FocalDistanceY FocalDistanceZ "
    "RotorApexOffsetPos URefLid MeasurementInterval LidRadialVel ConsiderHubMotion SumPrint";

const char* const servodyn_labels =
    "Echo DT PCMode TPCOn PitNeut(1) PitNeut(2) PitNeut(3) PitSpr(1) PitSpr(2) PitSpr(3) PitDamp(1) PitDamp(2) "
    "PitDamp(3) TPitManS(1) TPitManS(2) TPitManS(3) PitManRat(1) PitManRat(2) PitManRat(3) BlPitchF(1) BlPitchF(2) "
    "BlPitchF(3) VSContrl GenModel GenEff GenTiStr GenTiStp SpdGenOn TimGenOn TimGenOf VS_RtGnSp VS_RtTq VS_Rgn2K "
    "VS_SlPc SIG_SlPc SIG_SySp SIG_RtTq SIG_PORt TEC_Freq TEC_NPol TEC_SRes TEC_RRes TEC_VLL TEC_SLR TEC_RLR TEC_MR "
    "HSSBrMode THSSBrDp HSSBrDT HSSBrTqF YCMode TYCOn YawNeut YawSpr YawDamp TYawManS YawManRat NacYawF AfCmode "
    "AfC_Mean AfC_Amp AfC_Phase CompNTMD NTMDfile CompTTMD TTMDfile NumBStC BStCfiles NumNStC NStCfiles NumTStC "
    "TStCfiles NumSStC SStCfiles CCmode DLL_FileName DLL_InFile DLL_ProcName DLL_DT DLL_Ramp BPCutoff NacYaw_North "
    "Ptch_Cntrl Ptch_SetPnt Ptch_Min Ptch_Max PtchRate_Min PtchRate_Max Gain_OM GenSpd_MinOM GenSpd_MaxOM GenSpd_Dem "
    "GenTrq_Dem GenPwr_Dem DLL_NumTrq";

std::string unknown_settings(const Input& file, const char* labels) {
  std::vector<std::string> found;
  for (const std::size_t line : file.unknown(labels)) {
    const auto& words = file.words(line);
    found.push_back(fmt::format("\"{}\" ({})",
                                fmt::join(std::span(words).first(std::min<std::size_t>(words.size(), 2)), " "),
                                file.place(line)));
    if (found.size() == 8) break;
  }
  return found.empty() ? ""
                       : fmt::format("OpenFAST 5 and its forerunners have no setting {}", fmt::join(found, " or "));
}

}  // namespace wakeloom::modules::blade_reader::openfast
