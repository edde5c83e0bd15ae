#pragma once

#include <vector>

#include "framework/blades/pose.hpp"
#include "framework/filaments/segments.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom {

// The vortex rings behind one body's blades, in positions relative to the wake's origin.
//
// Rows of free nodes, the oldest first, lead up to two rows that are attached to the blades: the trailing edge and the
// quarter chord. Each step releases the trailing edge as a new free row. The rings between the quarter chord and the
// row released a step ago carry the newest circulation, so a change is shed a step's travel behind the trailing edge
// and never reaches the control points, however short the step.
class Lattice {
 public:
  // `core_fraction` is the core radius of free filaments over the chord that shed them.
  Lattice(const Vec3& origin, double core_fraction, int registers);

  // Sets where the blades will be at the end of this step.
  void move_blades(const Pose& pose);

  // Ends the step: adds a free row at the trailing edges. Until `shed`, its circulation is the last step's.
  void release(double time);
  void shed(std::span<const SectionLoad> loads);

  // The net filaments, with the blades at this fraction of the step. The oldest row is open: it lacks the filaments
  // that `hand_over` took.
  void segments(double fraction, std::vector<Segment>& segments) const;

  // What a unit of a section's newest circulation adds to `segments`, between `release` and `move_blades`.
  void newest_ring(std::size_t section, std::vector<Segment>& segments) const;
  [[nodiscard]] std::span<const double> newest_circulation() const;

  // Removes the oldest rows and appends their net filaments, which continue the vortex lines of those that stay.
  void hand_over(std::size_t rows, std::vector<Segment>& segments);

  // Where vortex lines leave the oldest row, for each edge of each blade.
  struct End {
    Vec3 position;
    double circulation;
  };
  void open_ends(std::vector<End>& ends) const;

  [[nodiscard]] std::size_t rows() const { return release_times_.size(); }
  [[nodiscard]] double release_time(std::size_t row) const { return release_times_[row]; }
  [[nodiscard]] std::size_t blades() const { return blades_; }
  [[nodiscard]] std::size_t edges() const { return panels_ + 1; }
  [[nodiscard]] Vec3 node(std::size_t row, std::size_t blade, std::size_t edge) const;

  void set_velocity(std::size_t row, std::size_t blade, std::size_t edge, const Vec3& velocity);

  // Gives the newest row a history of steady motion, for multistep integrators. Call it once its velocity is set.
  void start_history();

  [[nodiscard]] State& state() { return nodes_; }

 private:
  [[nodiscard]] std::size_t row_length() const { return 3 * blades_ * edges(); }
  [[nodiscard]] Vec3 corner(std::size_t row, std::size_t blade, std::size_t edge, double fraction) const;
  [[nodiscard]] Segment spanwise(std::size_t row, std::size_t section, double fraction, double circulation) const;
  [[nodiscard]] Segment trailed(std::size_t row, std::size_t blade, std::size_t edge, double fraction,
                                double circulation) const;
  [[nodiscard]] std::size_t next_row(std::size_t row) const;
  void append_rows(std::size_t end, double fraction, std::vector<Segment>& segments) const;
  [[nodiscard]] double net_trailed(const double* rings, std::size_t edge) const;
  void keep_rows(std::size_t first, std::size_t added);

  Vec3 origin_;
  double core_fraction_;
  std::size_t blades_ = 0;
  std::size_t panels_ = 0;
  std::vector<Edge> start_;  // the blades at the start of the step
  std::vector<Edge> end_;
  bool released_ = false;  // the newest free row lies on the trailing edge
  State nodes_;            // x, y, z of each edge of each blade of each row
  State spare_;
  std::vector<double> release_times_;
  // For each section: the rings behind the oldest row, then the rings ahead of each row.
  std::vector<double> circulation_;
};

}  // namespace wakeloom
