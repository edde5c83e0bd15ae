#include "framework/core/errors.hpp"
#include "framework/interfaces/boundary.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::boundary {
namespace {

template <bool Automatic>
class Open final : public Boundary {
 public:
  [[nodiscard]] AxisFaces faces() const override { return {.automatic = Automatic}; }
};

struct PairParams {
  std::optional<double> min;
  std::optional<double> max;

  void declare(Schema& schema) {
    schema.add("min", min, {.default_value = "none", .unit = Unit::length, .help = "Where the lower face lies."});
    schema.add("max", max,
               {.default_value = "none",
                .unit = Unit::length,
                .help = "Where the upper face lies. With neither, both are those of wake.domain."});
  }

  void check() const {
    if (min && max && *max <= *min) throw KeyError("max", "must exceed min");
  }
};

class Periodic final : public Boundary {
 public:
  explicit Periodic(const PairParams& params) : params_(params) {
    params.check();
    if (params.min.has_value() != params.max.has_value()) {
      throw KeyError(params.min ? "max" : "min", "missing; a period needs both ends, or neither");
    }
  }

  [[nodiscard]] AxisFaces faces() const override { return {Face::periodic, Face::periodic, params_.min, params_.max}; }

 private:
  PairParams params_;
};

struct MirrorParams : PairParams {
  bool opposite{};

  void declare(Schema& schema) {
    PairParams::declare(schema);
    schema.add("opposite", opposite,
               {.default_value = "false", .help = "Of two planes, gives the upper the other parity."});
  }
};

template <Face Parity>
class Mirror final : public Boundary {
 public:
  explicit Mirror(const MirrorParams& params) : faces_{Parity, Parity, params.min, params.max} {
    params.check();
    if (params.opposite) faces_.high = Parity == Face::symmetric ? Face::antisymmetric : Face::symmetric;
    if (params.min.has_value() == params.max.has_value()) return;
    if (params.opposite) throw KeyError("opposite", "needs two planes; give both min and max");
    (params.min ? faces_.high : faces_.low) = Face::open;
  }

  [[nodiscard]] AxisFaces faces() const override { return faces_; }

 private:
  AxisFaces faces_;
};

struct FlatParams {
  double position{};

  void declare(Schema& schema) {
    schema.add("position", position,
               {.default_value = "0", .unit = Unit::length, .help = "Where the plane cuts the initial vortices."});
  }
};

class Flat final : public Boundary {
 public:
  explicit Flat(const FlatParams& params) : params_(params) {}

  [[nodiscard]] AxisFaces faces() const override {
    return {.low = Face::periodic, .high = Face::periodic, .min = params_.position, .flat = true};
  }

 private:
  FlatParams params_;
};

}  // namespace

Module automatic() {
  return describe<Boundary, Open<true>>("automatic",
                                        "Periodic with the Poisson solver periodic, and otherwise unbounded.");
}

Module unbounded() { return describe<Boundary, Open<false>>("unbounded", "The fluid reaches to infinity both ways."); }

Module periodic() { return describe<Boundary, Periodic, PairParams>("periodic", "The flow repeats."); }

Module symmetric() {
  return describe<Boundary, Mirror<Face::symmetric>, MirrorParams>(
      "symmetric", "One or two planes that no flow crosses: slip walls, or planes of mirror symmetry.");
}

Module antisymmetric() {
  return describe<Boundary, Mirror<Face::antisymmetric>, MirrorParams>(
      "antisymmetric", "One or two planes that the flow crosses at right angles, taking its vorticity with it.");
}

Module flat() {
  return describe<Boundary, Flat, FlatParams>("flat", "Nothing varies along this axis: two-dimensional flow.");
}

}  // namespace wakeloom::modules::boundary
