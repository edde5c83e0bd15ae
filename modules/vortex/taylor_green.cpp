#include "framework/interfaces/vortex.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct TaylorGreenParams {
  double speed{};
  double length{};

  void declare(Schema& schema) {
    schema.add("speed", speed, {.unit = Unit::speed, .help = "The peak of the velocity."});
    schema.add("length", length,
               {.unit = Unit::length, .range = positive, .help = "The flow repeats after 2 pi times this."});
  }
};

// u = sin x cos y cos z, v = -cos x sin y cos z, w = 0 (Taylor and Green 1937). Every pi along each axis there is a
// symmetric plane.
class TaylorGreen final : public Vortex {
 public:
  explicit TaylorGreen(const TaylorGreenParams& params) : params_(params) {}

  [[nodiscard]] Bounds bounds() const override {
    return {{-infinity, -infinity, -infinity}, {infinity, infinity, infinity}};
  }
  [[nodiscard]] double core_radius() const override { return params_.length * pi / 4; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (std::size_t index = 0; index < points.size(); ++index) {
      const auto [x, y, z] = points[index] / params_.length;
      vorticity[index] += params_.speed / params_.length *
                          Vec3{-std::cos(x) * std::sin(y) * std::sin(z), -std::sin(x) * std::cos(y) * std::sin(z),
                               2 * std::sin(x) * std::sin(y) * std::cos(z)};
    }
  }

 private:
  TaylorGreenParams params_;
};

}  // namespace

Module taylor_green() {
  return describe<Vortex, TaylorGreen, TaylorGreenParams>("taylor_green",
                                                          "The Taylor-Green vortex, for a periodic box.");
}

}  // namespace wakeloom::modules::vortex
