#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/lifting_body/actuator/couplings.hpp"
#include "modules/lifting_body/lifting_line.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

template <bool Disc>
struct ActuatorParams : LineParams {
  double smearing{};
  std::shared_ptr<Projection> projection;
  bool correction{};

  void declare(Schema& schema) {
    // A line's force must be smooth as it crosses the cells. A disc's stands still, and any smearing thickens its
    // wake's shear layer, which then breaks down late.
    schema.add("smearing", smearing,
               {.default_value = Disc ? "0.5" : "2",
                .range = {Disc ? 0.5 : 1, 16},
                .help = "The width epsilon of exp(-r^2 / epsilon^2), in cells."});
    schema.add_slot("projection", projection,
                    {.default_value = "gaussian", .help = "The shape in which the forces are smeared."});
    schema.add("correction", correction,
               {.default_value = "true", .help = "Gives the blades back the induction that the smearing takes away."});
    LineParams::declare(schema);
  }
};

// The sections are those of a lifting line. What differs is how the wake takes their loads.
template <bool Disc>
class Actuator final : public LiftingBody {
 public:
  explicit Actuator(const ActuatorParams<Disc>& params)
      : smearing_{params.projection, params.smearing, params.correction}, line_(make_lifting_line(params)) {}

  [[nodiscard]] ModelTraits traits() const override {
    const auto couple = [this](const CouplingSite& site) {
      return (Disc ? couple_disc : couple_line)(site, smearing_);
    };
    return {.body_force = couple, .azimuthal_average = Disc};
  }

  void check(const Pose& pose, const Vec3& /*wind*/) const override {
    if (Disc && !turns_about_shaft(pose))
      throw KeyError("", "a disc needs a rotor or propeller that turns from the start; use actuator_line");
  }

  bool solve(const BladeFlow& flow, Loading& loading) override { return line_->solve(flow, loading); }

 private:
  Smearing smearing_;
  std::unique_ptr<LiftingBody> line_;
};

}  // namespace

Module actuator_line() {
  return describe<LiftingBody, Actuator<false>, ActuatorParams<false>>(
      "actuator_line", "Blades as smeared forces on the mesh, with a correction for the smearing.");
}

Module actuator_disc() {
  return describe<LiftingBody, Actuator<true>, ActuatorParams<true>>(
      "actuator_disc", "The blades' forces spread around the rotor, which allows long steps: for arrays.");
}

}  // namespace wakeloom::modules::lifting_body
