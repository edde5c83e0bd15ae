#pragma once

#include "framework/core/archive.hpp"
#include "framework/filaments/lattice.hpp"
#include "framework/interfaces/core.hpp"
#include "framework/interfaces/wake.hpp"
#include "framework/parameters/schema.hpp"
#include "framework/particles/sources.hpp"

namespace wakeloom::modules::wake {

// The keys that free and prescribed filament wakes share.
struct TrailParams {
  std::optional<double> age;
  std::optional<double> roll_up_age;
  std::shared_ptr<VortexCore> core;
  double core_radius{};
  double core_growth{};
  bool stretching{};

  void declare(Schema& schema) {
    schema.add(
        "age", age,
        {.default_value = "auto",
         .unit = Unit::time,
         .range = positive,
         .help =
             "Filaments are dropped at this age. auto lets the wind travel 10 D past the last body, or is 20 rev."});
    schema.add(
        "roll_up_age", roll_up_age,
        {.default_value = "none",
         .unit = Unit::time,
         .range = positive,
         .help = "From this age on, each blade's sheet is only a tip and a root vortex, which is much cheaper."});
    schema.add_slot("core", core, {.default_value = "vatistas", .help = "The filaments' swirl profile."});
    schema.add(
        "core_radius", core_radius,
        {.default_value = "0.5", .range = {0.001, 10}, .help = "Of new filaments, over the blade's mean chord."});
    schema.add(
        "core_growth", core_growth,
        {.default_value = "2e-4",
         .range = {0, 0.1},
         .help = "The eddy viscosity that spreads the cores, over the blade's peak circulation (Squire's constant)."});
    schema.add("stretching", stretching,
               {.default_value = "true", .help = "Whether a core keeps its volume as its filament's length changes."});
  }
};

// As a filament of a sum.
Source to_source(const Segment& segment);

// All of one body's filaments: a lattice and, if it rolls up, tip and root vortices behind it.
//
// Within a few chords of the blades the filaments are `young`. They move the wake with their cores, which keep its
// roll-up smooth, but act on blades and probes as sharp lines, so that the loads do not depend on the cores.
class Trail {
 public:
  Trail(const TrailParams& params, const Scene& scene, WakeSource body, const Vec3& origin, int registers);

  [[nodiscard]] const WakeSource& body() const { return body_; }
  [[nodiscard]] Lattice& lattice() { return lattice_; }
  [[nodiscard]] const Lattice& lattice() const { return lattice_; }

  // The older first.
  [[nodiscard]] std::array<Sheet*, 2> sheets() { return {&rolled_, &lattice_.sheet()}; }

  // Ends a step: releases a row, rolls up and drops old ones.
  void release(double time, double oldest_age);

  // Merges old rows, as long as they stay at most this far apart (s), or twice as far if they are frozen, and at most
  // their age over `spacings_per_age`.
  static constexpr double spacings_per_age = 30;  // 12 degrees after one revolution
  void coarsen(double longest_spacing);
  void freeze_beyond(double age) { free_age_ = age; }

  // These append, with the cores that the filaments have at the end of the last step.
  //
  // In steady wind half of the filaments are shed ones of almost no strength. A `quantum` above 0, as a fraction of the
  // blade's peak circulation, quantises the rings' circulation. Only the few rows at which that changes then shed.
  void append_old(std::vector<Source>& sources, double quantum = 0) const;
  void append_young(double fraction, std::vector<Source>& sources) const;
  void append_sharp_young(std::vector<Segment>& segments) const { lattice_.append_from(first_young_, 1, segments); }
  void append_all(std::vector<Segment>& segments, double fraction = 1, double quantum = 0) const;
  // A blade's filaments along a row of one of the sheets, and leading to it.
  void append_row(const Sheet& sheet, std::size_t row, std::size_t blade, double quantum,
                  std::vector<Source>& sources) const;

  void keep(Archive& archive) {
    archive("lattice", lattice_)("rolled_up", rolled_)("time", time_)("first_young_row", first_young_);
  }

 private:
  template <class Emit>
  void emit_row(const Sheet& sheet, std::size_t row, std::size_t blade, double quantum, const Emit& emit) const;
  template <class Emit>
  void emit_rows(const Sheet& sheet, std::size_t first, std::size_t end, double quantum, const Emit& emit) const;
  template <class Emit>
  void emit_old(double quantum, const Emit& emit) const;
  template <class Emit>
  void emit_young(double fraction, const Emit& emit) const;
  [[nodiscard]] double core_squared(std::span<const double> rings, double age) const;
  void roll_up_oldest_row();

  const TrailParams& params_;
  WakeSource body_;
  double viscosity_;     // m^2/s
  double initial_core_;  // m
  Lattice lattice_;
  Sheet rolled_;
  double free_age_ = infinity;  // s
  double time_ = 0;
  std::size_t first_young_ = 0;
};

}  // namespace wakeloom::modules::wake
