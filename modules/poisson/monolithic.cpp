#include "framework/parameters/module.hpp"
#include "modules/poisson/walled_solver.hpp"

namespace wakeloom::modules::poisson {
namespace {

// One box, whose walls take their values from the vorticity itself (Saverin 2021, section 4.5).
class OneBox final : public WalledSolver {
 public:
  using WalledSolver::WalledSolver;

 private:
  void divide(std::span<Piece> pieces, std::vector<std::span<const Piece>>& runs) const override {
    runs.emplace_back(pieces);
  }

  void list_sources(const Field& vorticity, Subdomain& subdomain, std::vector<Source>& sources) const override {
    for (const Piece& piece : subdomain.pieces) {
      if (piece.of_result) continue;
      for_each_node(piece.nodes, [&](const Node& node) {
        const Vec3 value = vorticity.get(piece.tile, node);
        if (value != Vec3{}) sources.push_back(source(node, square(cell_size()) * value));
      });
    }
  }
};

class Monolithic final : public Poisson {
 public:
  explicit Monolithic(const WalledParams& params) : far_field_(params) {}

  // Each node with vorticity is a source of the far field, and each on a wall a target.
  [[nodiscard]] Cost cost(const PoissonSize& size) const override {
    return size.box * Cost{16 * sizeof(Real), 1.5e-7} + size.box_face * Cost{400, 3e-6} + size.parts * Cost{40, 1e-7};
  }

  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size,
                                                      const Boundaries& boundaries) const override {
    return with_mirrors(boundaries,
                        std::make_unique<OneBox>(kernel, cell_size, boundaries.without_mirrors(), far_field_));
  }

 private:
  SharedFarField far_field_;
};

}  // namespace

Module monolithic() {
  return describe<Poisson, Monolithic, WalledParams>(
      "monolithic", "Sine transforms in one box, with the values on its walls from a far field (Saverin 2021).");
}

}  // namespace wakeloom::modules::poisson
