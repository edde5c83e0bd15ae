#pragma once

#include <optional>

#include "framework/fields/boundaries.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

struct AxisFaces {
  Face low = Face::open;
  Face high = Face::open;
  // m. A face that is not open and has no position lies on that of the wake's domain.
  std::optional<double> min{};
  std::optional<double> max{};
  bool flat = false;       // periodic, with one layer of nodes at `min`
  bool automatic = false;  // left to the wake
};

// What bounds the flow along one axis, as data.
class Boundary {
 public:
  static constexpr const char* kind = "boundary";
  virtual ~Boundary() = default;

  [[nodiscard]] virtual AxisFaces faces() const = 0;
};

struct BoundaryParams {
  std::array<std::shared_ptr<Boundary>, 3> axes;

  static std::string key(int axis) { return {"xyz"[axis]}; }
  static std::string full_key(int axis) {
    return std::array{"wake.boundaries.x", "wake.boundaries.y", "wake.boundaries.z"}[axis];
  }

  void declare(Schema& schema) {
    for (int axis = 0; axis < 3; ++axis) {
      schema.add_slot(key(axis), axes[axis], {.default_value = "automatic", .help = "The faces along this axis."});
    }
  }
};

}  // namespace wakeloom
