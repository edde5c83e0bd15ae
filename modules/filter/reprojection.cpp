#include "framework/backend/mesh_backend.hpp"
#include "framework/interfaces/filter.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::filter {
namespace {

struct ReprojectionParams {
  int interval{};

  void declare(Schema& schema) {
    schema.add("interval", interval, {.default_value = "4", .range = {1, 1e6}, .help = "In remeshings."});
  }
};

// Removes the divergence that the discrete equations let build up in the vorticity (Cottet and Poncet 2003):
// omega -= grad(phi), where laplacian(phi) = div(omega). That is, omega gains the stream function of grad(div(omega)).
//
// The divergence is that of particles and filaments together, since each continues the other's vortex lines. In the
// outflow it is left alone: closing the lines there would make a false vortex sheet. Only nodes that hold vorticity are
// corrected, which leaves the irrotational flow, and the space around the blades, empty.
class Reprojection final : public Filter {
 public:
  explicit Reprojection(const ReprojectionParams& params) : params_(params) {}

  [[nodiscard]] int interval() const override { return params_.interval; }

  [[nodiscard]] bool host_code() const override { return false; }

  void apply(Field& vorticity, const FilterContext& context) const override {
    MeshBackend& backend = context.backend;
    Field& total = *context.spare[0];
    Field& source = *context.spare[1];
    const Box box = hull(vorticity.box(), context.filaments.box());
    backend.add_up(box, std::array<const Field*, 2>{&vorticity, &context.filaments}, total);
    backend.gradient_of_divergence(total, context.difference_order, context.outflow, source);
    Field& correction = total;
    context.poisson.solve(source, Solution::stream_function, correction);
    backend.add_where_nonzero(correction, vorticity);
  }

 private:
  ReprojectionParams params_;
};

}  // namespace

Module reprojection() {
  return describe<Filter, Reprojection, ReprojectionParams>(
      "reprojection", "Removes the divergence of the vorticity (Cottet and Poncet 2003).");
}

}  // namespace wakeloom::modules::filter
