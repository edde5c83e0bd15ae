#pragma once

#include "framework/farm/farm_settings.hpp"
#include "framework/interfaces/analysis.hpp"
#include "framework/interfaces/wake.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

struct FluidSettings : Fluid {
  void declare(Schema& schema);
};

struct GroundSettings {
  std::optional<double> height;
  std::optional<double> roughness;

  void declare(Schema& schema);
};

struct TimeSettings {
  std::string start;
  std::optional<double> step;
  std::optional<double> end;
  std::string end_word;
  double tolerance{};
  std::optional<double> limit;
  std::optional<double> average;

  void declare(Schema& schema);
};

struct FieldSettings {
  bool write{};
  bool q_criterion{};
  std::optional<double> every;

  void declare(Schema& schema);
};

struct ModeSettings {
  std::optional<int> highest;
  std::string kind;
  Vec3 axis;
  Vec3 centre;
  std::optional<double> every;

  void declare(Schema& schema);
  [[nodiscard]] ModeChoice choice() const {
    return {kind == "azimuthal", normalised(axis), centre, highest.value_or(0)};
  }
};

struct CheckpointSettings {
  bool write{};
  std::optional<double> every;

  void declare(Schema& schema);
};

struct Limits {
  std::optional<double> memory;

  void declare(Schema& schema);
  // In bytes, for each of so many processes on this machine. The rest of the machine needs some too.
  [[nodiscard]] double bytes(int processes) const {
    return std::min(memory.value_or(0.9 * installed_memory() / processes), installed_memory());
  }
};

struct OutputSettings {
  bool diagnostics{};
  bool report{};
  std::vector<Vec3> probes;
  ModeSettings modes;
  FieldSettings fields;
  CheckpointSettings checkpoint;
  std::vector<Named<Analysis>> analyses;

  void declare(Schema& schema);
};

// A key whose value changes with time.
struct Varying {
  std::string key;  // dotted, from the top of the case
  Signal signal;
  Unit unit;

  // From its table's least value to the greatest.
  [[nodiscard]] double travel() const {
    return std::ranges::max(signal.table.values) - std::ranges::min(signal.table.values);
  }
};

// A case with its modules built.
struct Case {
  std::vector<std::filesystem::path> plugins;  // loaded before the rest is read
  FluidSettings fluid;
  std::vector<Named<Body>> bodies;
  FarmSettings farm;  // a Simulation adds its turbines to the bodies
  std::string reference_body;
  std::shared_ptr<Inflow> inflow;
  GroundSettings ground;
  std::vector<Named<Vortex>> vortices;
  std::shared_ptr<Wake> wake;
  TimeSettings time;
  OutputSettings output;
  std::shared_ptr<Device> device;
  Limits limits;
  std::vector<Varying> varying;  // of all modules; no key of its own

  void declare(Schema& schema);
};

}  // namespace wakeloom
