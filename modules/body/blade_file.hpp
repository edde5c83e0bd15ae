#pragma once

#include "framework/core/errors.hpp"
#include "framework/files/reading.hpp"
#include "framework/interfaces/body.hpp"

// The keys that all bodies with blades share.
namespace wakeloom::modules::body {

struct BladeFile {
  std::filesystem::path file;
  PolarSource polars;
  bool straighten{};
  std::vector<Named<BladeReader>> readers;

  void declare(Schema& schema, bool required = true) {
    schema.add(
        "file", file,
        {.default_value = required ? "" : "none", .help = "An AeroDyn 15 primary file, or a table of stations."});
    schema.add("polars", polars.folder,
               {.default_value = "none", .help = "For a table, the folder with a polar file for each airfoil."});
    schema.add("straighten", straighten, {.default_value = "false", .help = "Zeroes prebend and sweep."});
    schema.add_slots("readers", readers, Slot::Form::all);
    schema.add_slots("polar_readers", polars.readers, Slot::Form::all);
  }

  [[nodiscard]] Blade read() const {
    try {
      const TextFile text(file);
      Blade blade = reader_for(text, readers).read(text, polars);
      if (!std::isfinite(blade.aspect_ratio())) text.fail("the chord is zero everywhere");
      for (Station& station : blade.stations) {
        if (straighten) station.prebend = station.sweep = 0;
      }
      return blade;
    } catch (const KeyError&) {
      throw;
    } catch (const InputError& error) {
      throw KeyError("blade.file", error.what());
    }
  }
};

struct BladedParams {
  std::shared_ptr<LiftingBody> model;
  std::optional<int> sections;
  Vec3 position;

  void declare(Schema& schema) {
    schema.add_slot("model", model, {.default_value = "lifting_line", .help = "How the blades make their loads."});
    schema.add("sections", sections,
               {.default_value = "36",
                .range = {2, 1000},
                .words = {"from_file"},
                .help = "Cosine-spaced panels on each blade; from_file puts their edges at the file's stations."});
    schema.add("position", position,
               {.default_value = "[0, 0, 0]",
                .unit = Unit::length,
                .help = "The hub's centre, or the point of a wing's quarter-chord line where y is 0."});
  }
};

// A load over its reference value, which is zero without wind; the coefficient then has no meaning.
inline std::optional<double> coefficient(double value, double reference) {
  return reference > 0 ? std::optional(value / reference) : std::nullopt;
}

}  // namespace wakeloom::modules::body
