#pragma once

#include "framework/bodies/axial_rotor.hpp"
#include "framework/interfaces/tower.hpp"
#include "modules/body/dynamics.hpp"

namespace wakeloom::modules::body {

struct NacelleParams {
  std::optional<double> diameter;
  std::optional<double> length;
  double drag_coefficient{};
  double side_drag_coefficient{};

  void declare(Schema& schema);
};

// The keys of a rotor, and how they combine with a turbine's file.
struct TurbineParams : AxialRotorParams {
  std::filesystem::path turbine;
  std::optional<int> rotor_number;
  bool ignore_unknown{};
  std::optional<double> hub_height;
  std::optional<double> overhang;
  bool standing{};
  std::shared_ptr<Tower> tower;
  NacelleParams nacelle;
  DynamicsParams dynamics;

  void declare(Schema& schema);

  // These throw KeyError.
  [[nodiscard]] Turbine read() const;
  // The keys, with `position` at the hub.
  [[nodiscard]] AxialRotorParams at_hub(const Turbine& found) const;

 private:
  [[nodiscard]] Turbine read_file(BladeFile keys) const;
  [[nodiscard]] std::vector<FileSetting> file_settings() const;
};

}  // namespace wakeloom::modules::body
