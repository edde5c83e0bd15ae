#pragma once

#include "framework/blades/pose.hpp"
#include "framework/core/archive.hpp"
#include "framework/filaments/induction.hpp"
#include "framework/filaments/segments.hpp"
#include "framework/filaments/sheet.hpp"

namespace wakeloom {

// A sheet of vortex rings joined to the blades that shed it, in positions relative to the wake's origin.
//
// The pose's surface gives the bound rings, whose legs lead along the chord to the trailing edge, which each step
// releases as the sheet's newest row. The last bound rings reach on to the row released a step ago, so a change of
// circulation is shed a step's travel behind the trailing edge, however short the step.
//
// The segments here have almost singular cores, which is how they act on the blades.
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
  // Sets the circulation of the bound rings.
  void shed(std::span<const double> rings);

  [[nodiscard]] std::span<const double> bound_rings() const { return bound_; }
  [[nodiscard]] std::span<const Vec3> corners() const { return end_; }

  // Appends the net filaments of some rows.
  void append_rows(std::size_t first, std::size_t end, std::vector<Segment>& segments) const;

  // Appends the bound filaments and the legs up to the newest row, with the blades at this fraction of the step.
  void append_attached(double fraction, std::vector<Segment>& segments) const;

  // Both, from a row on.
  void append_from(std::size_t first_row, double fraction, std::vector<Segment>& segments) const;

  // Fills the influence of the newest circulations at the points of the body's surface, and takes their present share
  // out of `induction.base`, which comes in as the whole induced velocity. For use between `release` and `move_blades`.
  void separate_newest(std::span<const Vec3> points, Induction& induction) const;

  void keep(Archive& archive) {
    archive("sheet", sheet_)("bound_circulation", bound_)("chords", chords_)("corners_at_start", start_);
    archive("corners_at_end", end_)("released", released_);
  }

 private:
  [[nodiscard]] double chord(std::size_t blade, std::size_t edge) const {
    return chords_[blade * sheet_.edges() + edge];
  }
  [[nodiscard]] std::span<const double> bound(std::size_t blade, std::size_t row) const {
    return bound_rings().subspan((blade * rows_ + row) * sheet_.panels(), sheet_.panels());
  }
  [[nodiscard]] Vec3 corner(std::size_t blade, std::size_t line, std::size_t edge, double fraction = 1) const;
  [[nodiscard]] double sharp_core(std::size_t blade, std::size_t edge) const;
  [[nodiscard]] double free_core(std::size_t blade, std::size_t edge, bool trailed) const;
  void append_bound(std::size_t blade, std::size_t row, std::size_t panel, double fraction, double circulation,
                    std::vector<Segment>& segments) const;
  void append_leg(std::size_t blade, std::size_t row, std::size_t edge, double fraction, double circulation,
                  std::vector<Segment>& segments) const;

  Vec3 origin_;
  double core_fraction_;
  Sheet sheet_;
  std::size_t rows_;  // of bound rings
  std::vector<double> bound_;
  std::vector<double> chords_;
  std::vector<Vec3> start_;  // the surface's corners at the start of the step
  std::vector<Vec3> end_;
  std::vector<Vec3> trailing_edges_;
  bool released_ = false;  // the newest row lies on the trailing edge
};

}  // namespace wakeloom
