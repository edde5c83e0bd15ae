#pragma once

#include <array>
#include <span>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/core/vec3.hpp"
#include "framework/particles/state.hpp"

namespace wakeloom {

// A net filament of a Sheet.
struct Filament {
  Vec3 from;
  Vec3 to;
  double circulation;  // m^2/s
  double rest_length;  // m, when it was made
  std::size_t row;     // a trailed filament leads to this row from the next
  std::size_t edge;    // a shed filament leads from this edge to the next
  bool trailed;
};

// Vortex rings behind each blade of a body, between rows of nodes that move with the flow. The oldest row comes first.
class Sheet {
 public:
  Sheet(std::size_t blades, std::size_t panels, int registers);

  [[nodiscard]] std::size_t blades() const { return blades_; }
  [[nodiscard]] std::size_t panels() const { return panels_; }
  [[nodiscard]] std::size_t edges() const { return panels_ + 1; }
  [[nodiscard]] std::size_t rows() const { return release_times_.size(); }
  [[nodiscard]] double release_time(std::size_t row) const { return release_times_[row]; }

  // The rows that were released before this time.
  [[nodiscard]] std::size_t rows_before(double time) const;

  // One node for each edge of each blade. The rings ahead of the new row start as copies of those behind it.
  void add_row(std::span<const Vec3> nodes, double time);

  // The filaments that lead to the oldest rows go too, which leaves the vortex lines open there.
  void drop_rows(std::size_t count);

  // Removes these rows, which are in order, and of which none is first, last or next to another. The rings on the two
  // sides of each become one, with their mean circulation.
  void merge_across(std::span<const std::size_t> removed);

  // How many filaments have merged into each that leads to a row.
  [[nodiscard]] int parts(std::size_t row) const { return parts_[row]; }

  // For each of a blade's trailed filaments that lead to a row: the sag of the parabola on which so many straight
  // pieces enclose the area that its parts did. Empty if they have not been merged.
  void find_sags(std::size_t row, std::size_t blade, int pieces, std::vector<Vec3>& sags) const;

  // The circulations of a blade's rings behind a row; row rows() gives those ahead of the newest.
  [[nodiscard]] std::span<double> rings(std::size_t row, std::size_t blade) {
    return std::span(circulation_).subspan((row * blades_ + blade) * panels_, panels_);
  }
  [[nodiscard]] std::span<const double> rings(std::size_t row, std::size_t blade) const {
    return std::span(circulation_).subspan((row * blades_ + blade) * panels_, panels_);
  }

  // The trailed circulation along an edge between such rings, directed away from the blade.
  static double trailed(std::span<const double> rings, std::size_t edge) {
    return (edge > 0 ? rings[edge - 1] : 0) - (edge < rings.size() ? rings[edge] : 0);
  }

  [[nodiscard]] Vec3 node(std::size_t row, std::size_t blade, std::size_t edge) const {
    const Real* values = nodes_[value_register] + 3 * index(row, blade, edge);
    return {values[0], values[1], values[2]};
  }

  void set_velocity(std::size_t row, std::size_t blade, std::size_t edge, const Vec3& velocity) {
    Real* values = nodes_[rate_register] + 3 * index(row, blade, edge);
    for (int axis = 0; axis < 3; ++axis) values[axis] = static_cast<Real>(velocity[axis]);
  }

  // Raises the nodes that lie below a height to it. Returns whether there were any.
  bool keep_above(double height);

  // Gives rows that are new since the last call a history of steady motion, for multistep integrators. Call it once
  // their velocities are set.
  void start_history();

  [[nodiscard]] State& state() { return nodes_; }

  // Calls visit(row, blade, edge) from `first_row` on, a blade at a time, so that neighbours follow each other.
  template <class Visit>
  void for_each_node(std::size_t first_row, std::size_t end_row, const Visit& visit) const {
    for (std::size_t blade = 0; blade < blades_; ++blade) {
      for (std::size_t row = first_row; row < end_row; ++row) {
        for (std::size_t edge = 0; edge < edges(); ++edge) visit(row, blade, edge);
      }
    }
  }

  // Calls visit(filament) for a blade's filaments along a row and leading to it, leaving out those without circulation.
  template <class Visit>
  void for_each_filament(std::size_t row, std::size_t blade, const Visit& visit) const {
    const auto behind = rings(row, blade);
    const auto ahead = rings(row + 1, blade);
    for (std::size_t edge = 0; edge < edges(); ++edge) {
      const Vec3 here = node(row, blade, edge);
      const auto [along, across] = rest_lengths_[index(row, blade, edge)];
      if (const double net = trailed(ahead, edge); net != 0 && row + 1 < rows()) {
        visit(Filament{node(row + 1, blade, edge), here, net, along, row, edge, true});
      }
      if (edge < panels_ && behind[edge] != ahead[edge]) {
        visit(Filament{here, node(row, blade, edge + 1), behind[edge] - ahead[edge], across, row, edge, false});
      }
    }
  }

  void keep(Archive& archive) {
    archive("nodes", nodes_)("new_rows", new_rows_)("release_times", release_times_);
    archive("circulation", circulation_)("rest_lengths", rest_lengths_).if_present("parts", parts_);
    parts_.resize(rows(), 1);
  }

 private:
  [[nodiscard]] std::size_t index(std::size_t row, std::size_t blade, std::size_t edge) const {
    return (row * blades_ + blade) * edges() + edge;
  }
  void keep_rows(std::size_t first, std::size_t added);

  std::size_t blades_;
  std::size_t panels_;
  State nodes_;  // x, y and z of each node
  State spare_;
  std::size_t new_rows_ = 0;
  std::vector<double> release_times_;
  std::vector<int> parts_;
  std::vector<double> circulation_;
  std::vector<std::array<float, 2>> rest_lengths_;  // of each node's trailed and shed filament
};

}  // namespace wakeloom
