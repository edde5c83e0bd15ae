#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/wake/filaments/filament_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

struct PrescribedParams : TrailParams {
  std::optional<double> induction;
  std::shared_ptr<Integrator> integrator;
  std::shared_ptr<FarField> far_field;

  void declare(Schema& schema) {
    TrailParams::declare(schema);
    schema.add(
        "induction", induction,
        {.default_value = "auto",
         .range = {-5, 0.9},
         .help = "The helix travels at 1 - induction times the wind. auto follows the mean induction at the blades."});
    schema.add_slot("integrator", integrator, {.default_value = "euler", .help = "Advances the filaments."});
    schema.add_slot("far_field", far_field, {.default_value = "fastest", .help = "Used only for output.diagnostics."});
  }
};

// A helix that neither expands nor deforms. With the induction at the blades as its own, a rotor of many blades obeys
// momentum theory.
class Prescribed final : public FilamentWake {
 public:
  explicit Prescribed(const PrescribedParams& params)
      : FilamentWake(params, params.integrator, params.far_field), induction_(params.induction) {}

  void attach(const Scene& scene) override {
    FilamentWake::attach(scene);
    if (induction_ && norm(wind_at(0)) == 0)
      throw KeyError("wake.induction", "is a share of the wind, and there is none; remove it");
  }

 private:
  [[nodiscard]] Vec3 wind_at(std::size_t body) const {
    return scene().inflow->mean(scene().bodies[body].traits->volume.centre);
  }

  [[nodiscard]] Vec3 induced_at(std::size_t body) const {
    const Vec3 wind = wind_at(body);
    if (induction_) return -*induction_ * wind;
    // Beyond an induction of 0.5 a slower helix only induces more, until it stands still in the rotor.
    const Vec3& mean = mean_induction(body);
    const double induction = norm(wind) > 0 ? -dot(mean, wind) / dot(wind, wind) : 0;
    if (induction <= 0.5) return mean;
    scene().log->warn("wake.induction",
                      "the induction passed 0.5, where a rigid helix fails, and the helix was held there; "
                      "use the wake filaments or particle_mesh");
    return 0.5 / induction * mean;
  }

  void evaluate(double fraction) override {
    for (std::size_t body = 0; body < trails().size(); ++body) {
      const Vec3 induced = induced_at(body);
      for (Sheet* sheet : trails()[body].sheets())
        move_rows(*sheet, 0, sheet->rows(), fraction, [&] { return induced; });
    }
  }

  std::optional<double> induction_;
};

}  // namespace

Module prescribed() {
  return describe<Wake, Prescribed, PrescribedParams>(
      "prescribed", "A rigid helix of filaments, which travels with the flow at the rotor.");
}

}  // namespace wakeloom::modules::wake
