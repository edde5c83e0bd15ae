#include "framework/parameters/module.hpp"
#include "modules/poisson/walled_solver.hpp"

namespace wakeloom::modules::poisson {
namespace {

// James (1977) and Lackner (1976), on many boxes (Saverin 2021, section 4.4). Continued by zero, a box's stream
// function has a jump in its normal derivative at the walls. Screening charges that cancel the jump make it the
// unbounded one, inside and outside (Saverin 2021, eqs. 2.23 and 2.24).
class ManyBoxes final : public WalledSolver {
 public:
  using WalledSolver::WalledSolver;

 private:
  void divide(std::span<Piece> pieces, std::vector<std::span<const Piece>>& runs) const override {
    bisect(pieces, runs);
  }

  // Recursive bisection down to single tiles, which keeps the cuts that lower the cost. Returns the cost.
  static double bisect(std::span<Piece> pieces, std::vector<std::span<const Piece>>& runs) {
    const std::size_t runs_before = runs.size();
    const double whole = cost(box_for(pieces));
    if (const std::size_t lower = cut(pieces); lower > 0) {
      double halves = bisect(pieces.first(lower), runs);
      halves += bisect(pieces.subspan(lower), runs);
      if (halves < whole) return halves;
    }
    runs.resize(runs_before);
    runs.emplace_back(pieces);
    return whole;
  }

  // In nodes of the transforms. Measured: a node on a wall costs the far field about as much as thirty.
  static double cost(const Box& box) {
    return static_cast<double>(box.count() + 30 * (box.grown(1).count() - box.count()));
  }

  // At the widest gap or, without one, across the middle of the longest axis. Moves the pieces below the cut to the
  // front, and returns their number.
  static std::size_t cut(std::span<Piece> pieces) {
    std::array<int, 3> best{};  // the gap, the tiles on the smaller side, and the axis
    int place = 0;
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<int> layers;
      for (const Piece& piece : pieces) layers.push_back(tile_index(piece.nodes.low[axis]));
      std::ranges::sort(layers);
      for (std::size_t next = 1; next < layers.size(); ++next) {
        const std::array merit{layers[next] - layers[next - 1],
                               std::min(layers[next] - layers.front(), layers.back() - layers[next] + 1), axis};
        if (merit[0] == 0 || merit <= best) continue;
        best = merit;
        place = layers[next];
      }
    }
    if (best[0] == 0) return 0;
    const auto below = [&](const Piece& piece) { return tile_index(piece.nodes.low[best[2]]) < place; };
    return static_cast<std::size_t>(std::partition(pieces.begin(), pieces.end(), below) - pieces.begin());
  }

  void list_sources(const Field& /*vorticity*/, Subdomain& subdomain, std::vector<Source>& sources) const override {
    subdomain.charges.resize(subdomain.walls.size());
    for (std::size_t wall = 0; wall < subdomain.walls.size(); ++wall) {
      Vec3 charge;
      for_each_neighbour(subdomain.walls[wall], subdomain.stream.box(), [&](Index node, double weight) {
        charge += weight * Vec3{subdomain.stream[0][node], subdomain.stream[1][node], subdomain.stream[2][node]};
      });
      subdomain.charges[wall] = charge;
      sources.push_back(source(subdomain.walls[wall], charge));
    }
  }
};

class JamesLackner final : public Poisson {
 public:
  explicit JamesLackner(const WalledParams& params) : far_field_(params) {}

  [[nodiscard]] bool sparse() const override { return true; }

  // The far field costs more on a node of a wall than the transforms on thirty within.
  [[nodiscard]] Cost cost(const PoissonSize& size) const override {
    return size.parts * Cost{16 * sizeof(Real), 1e-7} + size.part_faces * Cost{400, 3e-6};
  }

  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size,
                                                      const Boundaries& boundaries) const override {
    return with_mirrors(boundaries,
                        std::make_unique<ManyBoxes>(kernel, cell_size, boundaries.without_mirrors(), far_field_));
  }

 private:
  SharedFarField far_field_;
};

}  // namespace

Module james_lackner() {
  return describe<Poisson, JamesLackner, WalledParams>(
      "james_lackner", "Solves only in boxes that hold vorticity, and joins them through a far field (Saverin 2021).");
}

}  // namespace wakeloom::modules::poisson
