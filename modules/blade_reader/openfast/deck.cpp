#include "modules/blade_reader/openfast/deck.hpp"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "framework/files/checksum.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

std::optional<Input> elastodyn_beside(const TextFile& primary) {
  std::vector<std::string> names;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::absolute(primary.path()).parent_path())) {
    constexpr std::uintmax_t largest = 200'000;  // bytes, ten times a usual one
    if (!entry.is_regular_file() || entry.file_size() > largest) continue;
    try {
      const InputLedger only_looking;
      const TextFile file(entry.path());
      if (aerodyn::find(file, "TipRad") && aerodyn::find(file, "Twr2Shft"))
        names.push_back(entry.path().filename().string());
    } catch (const InputError&) {
      continue;  // not text
    }
  }
  std::ranges::sort(names);
  if (names.size() > 1) {
    primary.fail(fmt::format("several ElastoDyn files lie beside this one ({}); give the .fst file, which names one",
                             fmt::join(names, ", ")));
  }
  if (names.empty()) return std::nullopt;
  return Input(TextFile(primary.path().parent_path() / names.front()));
}

std::optional<Input> as_main_file(Input file) {
  if (file.has("NumAFfiles")) return std::nullopt;
  file.name_by_position(main_labels);
  return file;
}

Input open_aerodyn(const Input& main) {
  const int module = main.choice("CompAero", 0, 3, 2);
  if (module < 2) {
    main.fail(main.require("CompAero"),
              module == 0 ? "this deck has its aerodynamics switched off (CompAero 0), so it has no blade to read; set "
                            "CompAero to 2, and name an AeroDyn file"
                          : "CompAero 1 is AeroDisk or AeroDyn 14, which are not read; use AeroDyn 15, or put the "
                            "blade in a table");
  }
  return main.open("AeroFile");
}

// The fluid that AeroDyn names replaces the main file's.
void read_fluid(const Deck& deck, FileAccount& account) {
  const Input& aero = deck.aero;
  const bool water = deck.main && deck.main->choice("MHK", 0, 2, 0) != 0;
  for (const auto& [key, own, shared] :
       {std::tuple{"fluid.density", aero.has("FldDens") ? "FldDens" : "AirDens", water ? "WtrDens" : "AirDens"},
        {"fluid.kinematic_viscosity", "KinVisc", "KinVisc"}}) {
    if (const auto value = aero.given(own)) {
      account.set(key, as_number(*value), aero.source(own));
    } else if (deck.main && (water || deck.main->has(shared))) {
      account.set(key, as_number(deck.main->number(shared)), deck.main->source(shared));
    }
  }
  if (water) account.left_out.emplace_back("buoyancy, and the added mass of tower and nacelle (MHK)");
}

}  // namespace

Deck::Deck(const Input& file, const PolarSource& wanted)
    : main(as_main_file(file)), aero(main ? open_aerodyn(*main) : file) {
  if (!aero.has("NumAFfiles"))
    aero.file().fail("this is no AeroDyn 15 primary file; for an older one, put its blade in a table");
  if (main) {
    rotors = static_cast<std::size_t>(main->choice("NRotors", 1, 1000, 1));
    beamdyn = main->choice("CompElast", 1, 3, 1) == 2;
  }
  if (!wanted.whole_turbine) return;
  rotor = static_cast<std::size_t>(wanted.rotor_number.value_or(1) - 1);
  if (rotor >= rotors) throw KeyError("rotor_number", fmt::format("the deck has only {}", rotors));
  if (rotors > 1 && !wanted.rotor_number) {
    throw KeyError("rotor_number", fmt::format("missing; the deck has {} rotors (NRotors), so give each one that you "
                                               "want a body of its own, with its number",
                                               rotors));
  }
  if (main) {
    for (std::size_t other = 0; other < rotor; ++other)
      first_blade += main->open("EDFile", main->of_rotor("EDFile", other)).count("NumBl");
    structure = main->open("EDFile", main->of_rotor("EDFile", rotor));
  } else {
    structure = elastodyn_beside(file.file());
  }
  if (!structure) return;
  simplified = main && main->has("CompElast") ? main->choice("CompElast", 1, 3, 1) == 3 : structure->has("GBoxRatio");
  if (!simplified) structure->name_by_position(elastodyn_labels);
}

std::string as_text(const std::string& text) { return "'" + boost::replace_all_copy(text, "'", "''") + "'"; }

std::string as_path(const Input& file, std::string_view name, const std::string& ending) {
  return as_text(std::filesystem::absolute(file.file().path_of(file.text(name) + ending)).string());
}

void offer(const std::string& key, const std::string& source, FileAccount& account,
           const std::function<void(FileAccount&)>& read) {
  FileAccount keys;
  try {
    read(keys);
  } catch (const InputError& error) {
    keys.settings.clear();
    keys.require(key, error.what(), source);
  }
  account.left_out.insert(account.left_out.end(), keys.left_out.begin(), keys.left_out.end());
  for (FileSetting& setting : keys.settings) {
    setting.on_request = true;
    account.settings.push_back(setting);
  }
}

void read_environment(const Deck& deck, FileAccount& account) {
  read_fluid(deck, account);
  for (const auto& [input, labels] :
       {std::pair{deck.main ? &*deck.main : nullptr, main_labels},
        {&deck.aero, aerodyn_labels},
        {deck.structure ? &*deck.structure : nullptr, deck.simplified ? simplified_labels : elastodyn_labels}}) {
    if (input == nullptr) continue;
    if (input->has("Gravity"))
      account.set("structure.gravity", as_number(input->number("Gravity")), input->source("Gravity"));
    const std::string unknown = unknown_settings(*input, labels);
    if (!unknown.empty()) account.require("ignore_unknown", unknown, input->file().path().filename().string());
  }
  if (!deck.main) return;
  const Input& main = *deck.main;
  if (main.flag("MirrorRotor", false, deck.rotor))
    account.set("rotation", "counterclockwise", main.source("MirrorRotor"));
  for (const auto& [name, part] : {std::pair{"CompSeaSt", "the sea's waves and currents"},
                                   {"CompHydro", "the water's loads on the support"},
                                   {"CompSub", "the substructure"},
                                   {"CompMooring", "the moorings"},
                                   {"CompIce", "ice"},
                                   {"CompSoil", "the soil"}}) {
    if (main.choice(name, 0, 9, 0) != 0) account.left_out.push_back(fmt::format("{} ({})", part, name));
  }
  if (deck.rotors > 1) account.left_out.emplace_back("the deck's other rotors, unless they are bodies too (NRotors)");
  // Their settings reach the run as keys, which a restart compares.
  const InputLedger only_looking;
  read_inflowwind(main, account);
  read_servodyn(deck, main, account);
}

}  // namespace wakeloom::modules::blade_reader::openfast
