#pragma once

#include <mutex>

#include "framework/interfaces/far_field.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/parameters/schema.hpp"
#include "modules/poisson/sine_solver.hpp"

namespace wakeloom::modules::poisson {

struct WalledParams {
  std::shared_ptr<FarField> far_field;

  void declare(Schema& schema) {
    schema.add_slot("far_field", far_field,
                    {.default_value = "{type: fastest, tolerance: 1e-4}", .help = "Gives the values on the walls."});
  }
};

// A far field serves one caller at a time, and a module's solvers may run side by side.
class SharedFarField {
 public:
  explicit SharedFarField(const WalledParams& params) : far_field_(params.far_field) {}

  void find_stream_function(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                            std::span<double> result) const;

 private:
  std::shared_ptr<FarField> far_field_;
  mutable std::mutex mutex_;
};

// Unbounded flow from boxes with Dirichlet boundaries, the walls. In each box the stream function is the sum of two
// parts: that of the vorticity, with zero on the walls, and a correction that takes its values on the walls from a far
// field (Saverin 2021, eqs. 2.21 and 2.22). The velocity is its curl, by differences of eighth order.
class WalledSolver : public PoissonSolver {
 public:
  // Throws InputError.
  WalledSolver(const Kernel& kernel, double cell_size, const Boundaries& boundaries, const SharedFarField& far_field);

  void solve(const Field& vorticity, Solution solution, Field& result) final;

 protected:
  // A tile of the vorticity or of the result, and the nodes that a box needs for it.
  struct Piece {
    std::size_t tile;
    bool of_result;
    Box nodes;
    Box needs;
  };

  // Subdomains may overlap, but each piece belongs to one.
  struct Subdomain {
    std::span<const Piece> pieces;
    Block stream;  // of its own vorticity, with zero on its walls
    bool has_vorticity = false;
    std::vector<Node> walls;
    std::vector<Vec3> charges;  // screening charges on them, if those replace the vorticity
    std::size_t first_target = 0;
  };

  // Reorders the pieces, and appends a run of them for each box.
  virtual void divide(std::span<Piece> pieces, std::vector<std::span<const Piece>>& runs) const = 0;

  // Appends what makes the second part: particles of `source`.
  virtual void list_sources(const Field& vorticity, Subdomain& subdomain, std::vector<Source>& sources) const = 0;

  // A node whose value is a source of laplacian(psi), in cells.
  [[nodiscard]] Source source(const Node& node, const Vec3& value) const;

  [[nodiscard]] double cell_size() const { return cell_size_; }

  static Box box_for(std::span<const Piece> pieces);

  // Calls visit(offset in the block, weight of the Laplacian) for a wall node's neighbours within the block.
  template <class Visit>
  static void for_each_neighbour(const Node& wall, const Box& box, const Visit& visit) {
    for_each_node(overlap(Box{wall, {wall[0] + 1, wall[1] + 1, wall[2] + 1}}.grown(1), box), [&](const Node& node) {
      const int steps = std::abs(node[0] - wall[0]) + std::abs(node[1] - wall[1]) + std::abs(node[2] - wall[2]);
      visit(box.offset(node), laplacian_weights[steps]);
    });
  }

 private:
  void list_pieces(const Field& vorticity, const Field& result);
  void solve_with_zero_walls(const Field& vorticity, Subdomain& subdomain);
  void solve_boundary_correction(const Subdomain& subdomain);
  void write(const Piece& piece, Solution solution, Field& result) const;

  double cell_size_;
  int margin_;  // cells from the vorticity to the walls
  const SharedFarField& far_field_;
  Smoothing smoothing_;
  SineSolver sines_;
  Node centre_{};
  std::vector<Piece> pieces_;
  std::vector<std::span<const Piece>> runs_;
  std::vector<Subdomain> subdomains_;
  std::vector<Source> sources_;
  std::vector<Point> targets_;
  std::vector<double> wall_values_;
  Block stream_;
};

}  // namespace wakeloom::modules::poisson
