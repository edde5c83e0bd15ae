#pragma once

#include "framework/wake/mesh_level.hpp"

namespace wakeloom {

// Ties one patch of a nested mesh to the coarser patch around it, and to the finer ones within it (after Bergdorf,
// Cottet and Koumoutsakos 2005).
//
// Each patch solves the whole equation on all of its nodes, also under finer patches. Where a finer patch has the
// share m of the flow, the vorticity is m times its own, plus 1 - m times the coarser patch's. The finer patch finds
// the velocity of the first part, and is given that of the second: its *outer flow*.
//
// A coarser patch takes its longer step first. So it knows its flow at two times, and gives it at any time between.
class Nesting {
 public:
  // `solver` is one on the coarser patch's level. Both are null for the coarsest patch.
  Nesting(MeshLevel& level, Nesting* coarser, std::unique_ptr<PoissonSolver> solver, const OutflowZone& zone);
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

  [[nodiscard]] bool has_coarser() const { return coarser_ != nullptr; }
  [[nodiscard]] bool has_finer() const { return !finer_.empty(); }
  // Its share gives m.
  [[nodiscard]] const OutflowZone& zone() const { return zone_; }

  // For the velocity method.

  // What the finer patches hold beside their particles as of the last exchange. It is a term of the total vorticity.
  [[nodiscard]] const Field& filaments() const { return filament_field_; }
  [[nodiscard]] std::span<const Segment> segments() const { return segments_; }
  // The nodes at which the finer patches need the velocity.
  [[nodiscard]] Box reach() const;
  // Fills the level's velocity, which has been laid. Uses the level's rate as work space.
  void solve(const Field& total_vorticity, PoissonSolver& solver, double time);

  // For a patch with finer ones. Segments are relative to this level's origin.

  // Before evaluations.
  void set_filaments(std::vector<Segment> near_wakes);
  // Filaments that have become a finer patch's particles. They stay as they are here until the next exchange.
  void hold(std::span<const Segment> handed_over) { held_.insert(held_.end(), handed_over.begin(), handed_over.end()); }
  // Before a step: the later of the two times becomes the earlier.
  void begin_step();
  // After the evaluation at the later time (s).
  void record(const Field& total_vorticity, double time);

  // The exchange, within a remeshing of both patches. The first replaces this patch's vorticity by that of the finer
  // ones, where they have it. The second then moves this patch to a new zone, and fills its buffer from the coarser
  // one.
  void take_from_finer();
  void take_from_coarser(const OutflowZone& zone, bool leaves_downstream);

  // This patch will need the velocity at these nodes too.
  void need(const Box& nodes) { needed_ = hull(needed_, overlap(nodes, level_.layout().limits)); }

  // What a patch with finer ones has recorded, at a time (s).
  struct Moment {
    double time = 0;  // s
    Field vorticity;  // the total
    Field velocity;

    [[nodiscard]] const Field& of(Quantity quantity) const {
      return quantity == Quantity::velocity ? velocity : vorticity;
    }
  };
  [[nodiscard]] const std::array<Moment, 2>& moments() const { return moments_; }
  // Of the later one.
  [[nodiscard]] double share_at(double time) const;
  void interpolate(Quantity quantity, double time, Field& result) const;

  // After the level has been kept.
  void keep(Archive& archive);

 private:
  [[nodiscard]] Refinement refinement() const { return {level_.layout().grid, coarser_->level_.layout().grid}; }
  [[nodiscard]] OutflowZone zone_on_coarser() const;
  [[nodiscard]] Box nodes_on_coarser() const;
  void find_outer_flow();

  MeshLevel& level_;
  Nesting* coarser_;
  std::vector<Nesting*> finer_;

  OutflowZone zone_;
  Box needed_;                             // the velocity's box at the last evaluation
  std::unique_ptr<PoissonSolver> solver_;  // this and the fields below are on the coarser level
  std::array<Field, 2> outer_;             // at the coarser patch's two times
  Field outer_now_;
  Field inner_vorticity_;
  Field inner_velocity_;

  std::array<Moment, 2> moments_;
  std::vector<Segment> held_;
  std::vector<Segment> segments_;
  Field filament_field_;
};

// All of a field, on the first rank's host. The others get an empty one.
void gather_field(MeshBackend& backend, const Field& field, Field& whole);

}  // namespace wakeloom
