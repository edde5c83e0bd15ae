#include "framework/filaments/lattice.hpp"

namespace wakeloom {

Lattice::Lattice(const Pose& pose, const Vec3& origin, double core_fraction, int registers)
    : origin_(origin),
      core_fraction_(core_fraction),
      sheet_(pose.sheets(), pose.panels, registers),
      rows_(pose.surface.rows),
      bound_(pose.rings()) {
  move_blades(pose);
}

void Lattice::move_blades(const Pose& pose) {
  start_.swap(end_);
  end_ = pose.surface.corners;
  for (Vec3& corner : end_) corner -= origin_;
  if (start_.empty()) start_ = end_;
  chords_.assign(sheet_.blades() * sheet_.edges(), 0.0);  // which they stay on a body without blades
  std::ranges::transform(pose.edges, chords_.begin(), &Edge::chord);
  released_ = false;
}

void Lattice::release(double time) {
  trailing_edges_.clear();
  for (std::size_t blade = 0; blade < sheet_.blades(); ++blade) {
    for (std::size_t edge = 0; edge < sheet_.edges(); ++edge) trailing_edges_.push_back(corner(blade, rows_, edge));
  }
  sheet_.add_row(trailing_edges_, time);
  released_ = true;
}

void Lattice::shed(std::span<const double> rings) {
  std::ranges::copy(rings, bound_.begin());
  for (std::size_t blade = 0; blade < sheet_.blades(); ++blade) {
    for (const std::size_t row : {sheet_.rows() - 1, sheet_.rows()}) {
      std::ranges::copy(bound(blade, rows_ - 1), sheet_.rings(row, blade).begin());
    }
  }
}

Vec3 Lattice::corner(std::size_t blade, std::size_t line, std::size_t edge, double fraction) const {
  const std::size_t index = (blade * (rows_ + 1) + line) * sheet_.edges() + edge;
  return lerp(start_[index], end_[index], fraction);
}

// Almost singular: a thousandth of a panel's width or length only keeps the sums finite.
double Lattice::sharp_core(std::size_t blade, std::size_t edge) const {
  const std::size_t other = edge == 0 ? 1 : edge - 1;
  const double width = norm(corner(blade, 0, edge) - corner(blade, 0, other));
  const double length = std::max(chord(blade, edge), chord(blade, other));
  return 1e-3 * (length > 0 ? std::min(width, length) : width) / static_cast<double>(rows_);
}

// The nearer the last control points are to the trailing edge, the thinner the filaments behind it have to be.
double Lattice::free_core(std::size_t blade, std::size_t edge, bool trailed) const {
  const double mean_chord = (chord(blade, edge) + chord(blade, trailed ? edge : edge + 1)) / 2;
  return std::max(sharp_core(blade, edge),
                  core_fraction_ * mean_chord / static_cast<double>(rows_ == 1 ? 1 : 3 * rows_));
}

// A lifting line stands for vorticity spread along the chord. Its core matters only where a blade is curved.
void Lattice::append_bound(std::size_t blade, std::size_t row, std::size_t panel, double fraction, double circulation,
                           std::vector<Segment>& segments) const {
  const double spread = rows_ == 1 ? (chord(blade, panel) + chord(blade, panel + 1)) / 8 : 0;
  segments.push_back({corner(blade, row, panel, fraction), corner(blade, row, panel + 1, fraction), circulation,
                      std::max(sharp_core(blade, panel), spread), 0, blade});
}

void Lattice::append_leg(std::size_t blade, std::size_t row, std::size_t edge, double fraction, double circulation,
                         std::vector<Segment>& segments) const {
  const bool last = row + 1 == rows_;
  const Vec3 newest = sheet_.node(sheet_.rows() - 1, blade, edge);
  const Vec3 end = last && released_ ? newest : corner(blade, row + 1, edge, fraction);
  segments.push_back({corner(blade, row, edge, fraction), end, circulation, sharp_core(blade, edge), 0, blade});
  if (last && !released_) segments.push_back({end, newest, circulation, free_core(blade, edge, true), 0, blade});
}

void Lattice::append_rows(std::size_t first, std::size_t end, std::vector<Segment>& segments) const {
  std::vector<std::array<double, 2>> cores(sheet_.edges());  // of each edge's shed and trailed filaments
  for (std::size_t blade = 0; blade < sheet_.blades(); ++blade) {
    for (std::size_t edge = 0; edge < sheet_.edges(); ++edge)
      cores[edge] = {edge < sheet_.panels() ? free_core(blade, edge, false) : 0, free_core(blade, edge, true)};
    for (std::size_t row = first; row < end; ++row) {
      const double age = sheet_.release_time(sheet_.rows() - 1) - sheet_.release_time(row);
      sheet_.for_each_filament(row, blade, [&](const Filament& filament) {
        segments.push_back({filament.from, filament.to, filament.circulation,
                            cores[filament.edge][filament.trailed ? 1 : 0], age, blade});
      });
    }
  }
}

void Lattice::append_attached(double fraction, std::vector<Segment>& segments) const {
  for (std::size_t blade = 0; blade < sheet_.blades(); ++blade) {
    for (std::size_t row = 0; row < rows_; ++row) {
      const auto rings = bound(blade, row);
      for (std::size_t edge = 0; edge < sheet_.edges(); ++edge) {
        const double leading = edge == rings.size() ? 0 : rings[edge] - (row > 0 ? bound(blade, row - 1)[edge] : 0);
        if (leading != 0) append_bound(blade, row, edge, fraction, leading, segments);
        if (const double net = Sheet::trailed(rings, edge); net != 0)
          append_leg(blade, row, edge, fraction, net, segments);
      }
    }
  }
}

void Lattice::append_from(std::size_t first_row, double fraction, std::vector<Segment>& segments) const {
  append_rows(first_row, sheet_.rows(), segments);
  append_attached(fraction, segments);
}

void Lattice::separate_newest(std::span<const Vec3> points, Induction& induction) const {
  const std::size_t last = sheet_.rows() - 2;  // the row released a step ago
  induction.influence.resize(points.size() * bound_.size());
  induction.newest.resize(sheet_.blades() * sheet_.panels());
  std::vector<Segment> ring;
  std::vector<Vec3> column(points.size());
  for (std::size_t index = 0; index < bound_.size(); ++index) {
    const std::size_t blade = index / sheet_.panels() / rows_;
    const std::size_t row = index / sheet_.panels() % rows_;
    const std::size_t panel = index % sheet_.panels();
    ring.clear();
    append_bound(blade, row, panel, 1, 1, ring);
    append_leg(blade, row, panel, 1, -1, ring);
    append_leg(blade, row, panel + 1, 1, 1, ring);
    if (row + 1 < rows_) {
      append_bound(blade, row + 1, panel, 1, -1, ring);
    } else {
      ring.push_back(
          {sheet_.node(last, blade, panel), sheet_.node(last, blade, panel + 1), -1, free_core(blade, panel, false)});
      for (const auto& [edge, sign] : {std::pair{panel, -1.0}, {panel + 1, 1.0}}) {
        ring.push_back(
            {sheet_.node(last + 1, blade, edge), sheet_.node(last, blade, edge), sign, free_core(blade, edge, true)});
      }
      auto& free = induction.newest[blade * sheet_.panels() + panel];
      free = {ring[4], ring[3], ring[5]};
      for (Segment& side : free) side = {side.from + origin_, side.to + origin_, side.circulation, side.core_radius};
    }
    std::ranges::fill(column, Vec3{});
    add_induced_velocity(ring, points, column);
    for (std::size_t point = 0; point < points.size(); ++point) {
      induction.influence[point * bound_.size() + index] = column[point];
      induction.base[point] -= bound_[index] * column[point];
    }
  }
}

}  // namespace wakeloom
