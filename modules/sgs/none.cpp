#include "framework/interfaces/sgs.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::sgs {
namespace {

class None final : public SubGridModel {
 public:
  [[nodiscard]] std::optional<EddyViscosity> eddy_viscosity() const override { return EddyViscosity{}; }
  [[nodiscard]] std::optional<SubGridOperation> operation() const override { return SubGridOperation{}; }
  [[nodiscard]] Cost cost() const override { return {}; }
  [[nodiscard]] int ghosts() const override { return 0; }
  double add_rate(const TileFlow& /*flow*/, Block& /*spare*/, Block& /*rate*/) const override { return 0; }
};

}  // namespace

Module none() { return describe<SubGridModel, None>("none", "No model, for flows that the mesh resolves."); }

}  // namespace wakeloom::modules::sgs
