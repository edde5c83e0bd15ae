#include <algorithm>

#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

// The rows of a hanging tower fall.
void read_tower_nodes(const Input& aero, std::size_t rotor, Turbine& turbine) {
  TowerShape& tower = turbine.tower;
  const int potential = aero.choice("TwrPotent", 0, 2, 0);
  const int shadow = aero.choice("TwrShadow", 0, 2, 0);
  tower = {{}, potential > 0, shadow > 0, potential == 2, shadow == 2};
  if (!aero.has("NumTwrNds")) return;
  const std::size_t count_line = aero.of_rotor("NumTwrNds", rotor);
  if (aero.number("NumTwrNds", count_line) == 0) return;
  const auto rows = aero.rows("NumTwrNds", count_line, count_line + 1, tower.eames ? 4 : 3);
  const double sense = rows.back().numbers[0] < rows.front().numbers[0] ? -1 : 1;
  for (const auto& [line, numbers] : rows) {
    if (!tower.stations.empty() && sense * (numbers[0] - tower.stations.back().height) <= 0)
      aero.fail(line, "TwrElev must rise from row to row or, for a hanging tower, fall");
    if (numbers[1] < 0) aero.fail(line, "TwrDiam must not be negative");
    if (tower.eames && numbers[3] <= 0) aero.fail(line, "TwrTI must be above zero for TwrShadow 2");
    tower.stations.push_back({numbers[0], numbers[1], numbers[2], numbers.size() > 3 ? numbers[3] : 0});
  }
  if (sense < 0) std::ranges::reverse(tower.stations);
  if (potential + shadow == 0) return;
  turbine.account.taken.push_back(fmt::format("the tower's shape, with TwrPotent {} and TwrShadow {} ({})", potential,
                                              shadow, aero.file().path().filename().string()));
}

// AeroDyn's models 1 to 3 and 5 all come from Leishman and Beddoes (1989), 4 is Hansen, Gaunaa and Madsen's (2004)
// without the vortex, 6 is Øye's, 7 is Boeing-Vertol's, and 8 extends 5 to all angles.
void read_unsteady_options(const Input& aero, FileAccount& account) {
  const auto model = unsteady_model(aero);
  if (!model) return;
  const std::string source = aero.source(aero.has("AFAeroMod") ? "AFAeroMod and UAMod" : "UA_Mod");
  if (*model == 0) {
    account.set("model.unsteady", "false", source);
    account.set("model.dynamic_stall", "none", source);
  } else if (*model == 7) {
    account.require("model.dynamic_stall", "there is no Boeing-Vertol model of dynamic stall", source);
  } else {
    account.set("model.dynamic_stall", *model == 6 ? "oye" : "beddoes_leishman", source);
    if (*model == 4) account.set("model.dynamic_stall.vortex_lift", "false", source);
  }
}

// These hold for the wake bem. A vortex wake needs none of them.
void read_momentum_options(const Input& aero, FileAccount& account) {
  const bool old = aero.has("WakeMod");
  const int wake = aero.choice(old ? "WakeMod" : "Wake_Mod", 0, 3, 1);
  if (wake == 0) account.left_out.emplace_back("that the deck has no induction (Wake_Mod 0): the case's wake gives it");
  if (wake == 3) account.left_out.emplace_back("OLAF and its options (Wake_Mod 3): the case's wake replaces it");
  if (wake == 0 || wake == 3) return;
  const auto set = [&](const char* key, const char* name, bool value) {
    if (aero.has(name)) account.set(key, value ? "true" : "false", aero.source(name));
  };
  set("wake.tip_loss", "TipLoss", aero.flag("TipLoss"));
  set("wake.hub_loss", "HubLoss", aero.flag("HubLoss"));
  if (aero.has("TIDrag") && aero.flag("AIDrag") != aero.flag("TIDrag")) {
    account.require("wake.drag_in_induction", "drag counts in both parts of the induction or in neither",
                    aero.source("AIDrag and TIDrag"));
  } else {
    set("wake.drag_in_induction", "AIDrag", aero.flag("AIDrag"));
  }
  const bool skewed = aero.choice("Skew_Mod", -1, 1, 0) == 1;
  set("wake.skewed_wake", "Skew_Mod", skewed && aero.choice("SkewRedistr_Mod", 0, 1, 1) == 1);
  set("wake.skewed_momentum", "SkewMomCorr", skewed && aero.flag("SkewMomCorr"));
  if (!aero.has("Skew_Mod")) set("wake.skewed_wake", "SkewMod", aero.choice("SkewMod", 0, 3, 2) >= 2);
  set("wake.dynamic_inflow", old ? "WakeMod" : "DBEMT_Mod", old ? wake == 2 : aero.choice("DBEMT_Mod", -1, 3, 0) > 0);

  const auto factor = aero.given(aero.has("SkewModFactor") ? "SkewModFactor" : "SkewRedistrFactor");
  const int lag = old && wake != 2 ? 0 : aero.choice("DBEMT_Mod", -1, 3, 0);
  for (const auto& [differs, part] :
       {std::pair{!aero.flag("TanInd", true), "momentum theory without swirl (TanInd)"},
        {aero.flag("SectAvg"), "momentum theory's averages over sectors (SectAvg)"},
        {factor && std::abs(*factor - 15 * pi / 32) > 1e-3,
         "another factor than 15 pi / 32 for the skewed wake (SkewRedistrFactor)"},
        {lag == 1 || lag == 3,
         "a constant time for the dynamic inflow (tau1_const), which here follows the induction"}}) {
    if (differs) account.left_out.emplace_back(part);
  }
}

}  // namespace

std::optional<int> unsteady_model(const Input& aero) {
  const char* name = aero.has("UA_Mod") ? "UA_Mod" : "UAMod";
  if (aero.choice("AFAeroMod", 1, 2, 2) == 1) return 0;
  return aero.has(name) ? std::optional(aero.choice(name, 0, 8, 0)) : std::nullopt;
}

void read_aerodyn_options(const Input& aero, std::size_t rotor, Turbine& turbine) {
  read_tower_nodes(aero, rotor, turbine);
  if (!aero.flag("TwrAero", true)) turbine.account.set("tower.drag", "false", aero.source("TwrAero"));
  read_unsteady_options(aero, turbine.account);
  read_momentum_options(aero, turbine.account);
  for (const auto& [name, part] : {std::pair{"NacelleDrag", "the wind's drag on the nacelle"},
                                   {"TFinAero", "the tail fin"},
                                   {"Buoyancy", "buoyancy"},
                                   {"CavitCheck", "the check for cavitation"},
                                   {"CompAA", "noise"}}) {
    if (aero.flag(name)) turbine.account.left_out.push_back(fmt::format("{} ({})", part, name));
  }
}

}  // namespace wakeloom::modules::blade_reader::openfast
