#pragma once

#include <fmt/format.h>

#include "framework/files/openfast_input.hpp"
#include "framework/interfaces/readers.hpp"

// The parts of the reader of OpenFAST's decks. All throw InputError.
namespace wakeloom::modules::blade_reader::openfast {

namespace aerodyn = wakeloom::aerodyn;  // and not the module's function
using aerodyn::Input;

// The files that describe one rotor of a deck.
struct Deck {
  // From an .fst file or an AeroDyn primary file.
  Deck(const Input& file, const PolarSource& wanted);

  std::optional<Input> main;
  Input aero;
  std::optional<Input> structure;  // ElastoDyn's or Simplified ElastoDyn's
  std::size_t rotors = 1;
  std::size_t rotor = 0;        // counted from 0
  std::size_t first_blade = 0;  // among those of all rotors
  bool simplified = false;
  bool beamdyn = false;
};

// Each file's labels, in their order.
extern const char* const main_labels;
extern const char* const aerodyn_labels;
extern const char* const elastodyn_labels;
extern const char* const simplified_labels;
extern const char* const blade_labels;
extern const char* const tower_labels;
extern const char* const inflowwind_labels;
extern const char* const servodyn_labels;

// Says which settings of a file are not among the labels; empty if there are none.
std::string unknown_settings(const Input& file, const char* labels);

// A value as a case would spell it. An angle is in degrees, and is brought within half a turn.
inline std::string as_angle(double degrees) { return fmt::format("{:.12g} deg", std::remainder(degrees, 360) + 0.0); }
inline std::string as_number(double value) { return fmt::format("{:.12g}", value + 0.0); }
std::string as_text(const std::string& text);
std::string as_path(const Input& file, std::string_view name, const std::string& ending = "");

// Adds the settings that `read` finds for a module, which hold where the case gives its key as from_turbine. A fault in
// their files stops only such a case.
void offer(const std::string& key, const std::string& source, FileAccount& account,
           const std::function<void(FileAccount&)>& read);

// These add what their files say to a turbine.
void read_environment(const Deck& deck, FileAccount& account);
void read_aerodyn_options(const Input& aero, std::size_t rotor, Turbine& turbine);
void read_geometry(const Deck& deck, const Input& structure, Turbine& turbine);
void read_mechanics(const Deck& deck, const Input& structure, Turbine& turbine);
// After the geometry, if that is wanted.
void read_blades(const Input& aero, std::size_t first_blade, const PolarSource& wanted, Turbine& turbine);
void read_inflowwind(const Input& main, FileAccount& account);
void read_servodyn(const Deck& deck, const Input& main, FileAccount& account);

// AeroDyn's number for its model of unsteady flow, in the scheme of version 4; nothing if the file does not say.
std::optional<int> unsteady_model(const Input& aero);

// Without its primary file, a blade's airfoils are the files 1, 2, ... of a folder.
Blade read_lone_blade(const Input& file, const PolarSource& polars);

// Its stations give only its masses. If its sections cannot be used, the obstacle says why.
Beam read_beamdyn(const Input& primary);

}  // namespace wakeloom::modules::blade_reader::openfast
