#include "framework/files/checksum.hpp"
#include "framework/parameters/module.hpp"
#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

class OpenFastDeck final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    const auto has = [&](const char* name) { return wakeloom::aerodyn::find(file, name).has_value(); };
    if (has("NumAFfiles") || has("NumBlNds") || has("CompAero") || (has("EDFile") && has("AeroFile"))) return true;
    // Those lines may lie in included files.
    if (std::ranges::none_of(file.lines(), [](const std::string& line) { return line.starts_with('@'); })) return false;
    const InputLedger only_looking;
    const openfast::Input whole(file);
    return whole.has("NumAFfiles") || whole.has("NumBlNds") || whole.has("AeroFile");
  }
  [[nodiscard]] std::string expects() const override { return "an OpenFAST .fst file, or an AeroDyn 15 primary file"; }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    const openfast::Input first(file);
    if (first.has("NumBlNds") && !first.has("NumAFfiles")) return {openfast::read_lone_blade(first, polars)};
    polars.refuse_folder("an AeroDyn file");
    const openfast::Deck deck(first, polars);
    Turbine turbine;
    if (deck.structure) openfast::read_geometry(deck, *deck.structure, turbine);
    if (polars.blade) openfast::read_blades(deck.aero, deck.first_blade, polars, turbine);
    if (!polars.whole_turbine) return turbine;
    openfast::read_aerodyn_options(deck.aero, deck.rotor, turbine);
    openfast::read_environment(deck, turbine.account);
    if (!deck.structure) return turbine;
    if (polars.mechanics) openfast::read_mechanics(deck, *deck.structure, turbine);
    if (polars.blade) compare_tips(*deck.structure, turbine);
    return turbine;
  }

 private:
  // In OpenFAST too, the air acts only on AeroDyn's blade.
  static void compare_tips(const openfast::Input& structure, Turbine& turbine) {
    const double tip = turbine.hub_radius.value_or(0) + turbine.blade.stations.back().span;
    if (std::abs(structure.number("TipRad") - tip) <= 0.01 * tip) return;
    turbine.blade.warnings.push_back(
        fmt::format("TipRad in {} is not the {:.5g} m at which AeroDyn's blade ends, which is used",
                    structure.file().path().filename().string(), tip));
  }
};

}  // namespace

Module aerodyn() {
  return describe<BladeReader, OpenFastDeck>(
      "aerodyn", "OpenFAST decks: the .fst file with AeroDyn 15, ElastoDyn, InflowWind and ServoDyn.");
}

}  // namespace wakeloom::modules::blade_reader
