#pragma once

#include "framework/blades/pose.hpp"
#include "framework/filaments/segments.hpp"
#include "framework/filaments/sheet.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom {

// A sheet of vortex rings joined to the blades that shed it, in positions relative to the wake's origin.
//
// Bound filaments lie on the quarter chord, and legs lead along the chord to the trailing edge, which each step
// releases as the sheet's newest row. The rings between the quarter chord and the row released a step ago carry the
// newest circulation, so a change is shed a step's travel behind the trailing edge, however short the step.
//
// The segments here are sharp, as the blades must feel them.
class Lattice {
 public:
  // `core_fraction` is the core radius of free filaments over the chord that shed them.
  Lattice(const Pose& pose, const Vec3& origin, double core_fraction, int registers);

  [[nodiscard]] Sheet& sheet() { return sheet_; }
  [[nodiscard]] const Sheet& sheet() const { return sheet_; }

  // Sets where the blades will be at the end of this step.
  void move_blades(const Pose& pose);

  // Ends the step: adds a row at the trailing edges. Until `shed`, its circulation is the last step's.
  void release(double time);
  void shed(std::span<const SectionLoad> loads);

  // Appends the net filaments of some rows.
  void append_rows(std::size_t first, std::size_t end, std::vector<Segment>& segments) const;

  // Appends the bound filaments and the legs up to the newest row, with the blades at this fraction of the step.
  void append_attached(double fraction, std::vector<Segment>& segments) const;

  // Both, from a row on.
  void append_from(std::size_t first_row, double fraction, std::vector<Segment>& segments) const;

  // Fills the influence of the newest circulations at the body's control points, and takes their present share out of
  // `induction.base`, which comes in as the whole induced velocity. For use between `release` and `move_blades`.
  void separate_newest(std::span<const Vec3> points, Induction& induction) const;

 private:
  [[nodiscard]] const Edge& edge_of(std::size_t blade, std::size_t edge) const {
    return end_[blade * sheet_.edges() + edge];
  }
  [[nodiscard]] Vec3 on_blade(Vec3 Edge::* line, std::size_t blade, std::size_t edge, double fraction) const;
  [[nodiscard]] double sharp_core(std::size_t blade, std::size_t edge) const;
  [[nodiscard]] double free_core(std::size_t blade, std::size_t edge, bool trailed) const;
  void append_bound(std::size_t blade, std::size_t panel, double fraction, double circulation,
                    std::vector<Segment>& segments) const;
  void append_leg(std::size_t blade, std::size_t edge, double fraction, double circulation,
                  std::vector<Segment>& segments) const;

  Vec3 origin_;
  double core_fraction_;
  Sheet sheet_;
  std::vector<Edge> start_;  // the blades at the start of the step
  std::vector<Edge> end_;
  std::vector<Vec3> trailing_edges_;
  bool released_ = false;  // the newest row lies on the trailing edge
};

}  // namespace wakeloom
