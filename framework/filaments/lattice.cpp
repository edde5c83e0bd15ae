#include "framework/filaments/lattice.hpp"

namespace wakeloom {

Lattice::Lattice(const Pose& pose, const Vec3& origin, double core_fraction, int registers)
    : origin_(origin), core_fraction_(core_fraction), sheet_(pose.blades, pose.panels, registers) {
  move_blades(pose);
}

void Lattice::move_blades(const Pose& pose) {
  start_.swap(end_);
  end_ = pose.edges;
  for (Edge& edge : end_) {
    edge.quarter_chord -= origin_;
    edge.trailing_edge -= origin_;
  }
  released_ = false;
}

void Lattice::release(double time) {
  trailing_edges_.resize(end_.size());
  std::ranges::transform(end_, trailing_edges_.begin(), &Edge::trailing_edge);
  sheet_.add_row(trailing_edges_, time);
  released_ = true;
}

void Lattice::shed(std::span<const SectionLoad> loads) {
  for (std::size_t section = 0; section < loads.size(); ++section) {
    for (const std::size_t row : {sheet_.rows() - 1, sheet_.rows()}) {
      sheet_.rings(row, section / sheet_.panels())[section % sheet_.panels()] = loads[section].circulation;
    }
  }
}

Vec3 Lattice::on_blade(Vec3 Edge::* line, std::size_t blade, std::size_t edge, double fraction) const {
  return lerp(start_[blade * sheet_.edges() + edge].*line, edge_of(blade, edge).*line, fraction);
}

// As good as singular: a thousandth of a panel's width only keeps the sums finite.
double Lattice::sharp_core(std::size_t blade, std::size_t edge) const {
  return 1e-3 * norm(edge_of(blade, edge).quarter_chord - edge_of(blade, edge == 0 ? 1 : edge - 1).quarter_chord);
}

double Lattice::free_core(std::size_t blade, std::size_t edge, bool trailed) const {
  const double chord = (edge_of(blade, edge).chord + edge_of(blade, trailed ? edge : edge + 1).chord) / 2;
  return std::max(sharp_core(blade, edge), core_fraction_ * chord);
}

// The bound vortex stands for vorticity spread along the chord. Its core matters only where a blade is curved.
void Lattice::append_bound(std::size_t blade, std::size_t panel, double fraction, double circulation,
                           std::vector<Segment>& segments) const {
  const double quarter_chord = (edge_of(blade, panel).chord + edge_of(blade, panel + 1).chord) / 8;
  segments.push_back({on_blade(&Edge::quarter_chord, blade, panel, fraction),
                      on_blade(&Edge::quarter_chord, blade, panel + 1, fraction), circulation,
                      std::max(sharp_core(blade, panel), quarter_chord), 0, blade});
}

void Lattice::append_leg(std::size_t blade, std::size_t edge, double fraction, double circulation,
                         std::vector<Segment>& segments) const {
  const Vec3 newest = sheet_.node(sheet_.rows() - 1, blade, edge);
  const Vec3 trailing_edge = released_ ? newest : on_blade(&Edge::trailing_edge, blade, edge, fraction);
  segments.push_back({on_blade(&Edge::quarter_chord, blade, edge, fraction), trailing_edge, circulation,
                      sharp_core(blade, edge), 0, blade});
  if (!released_) segments.push_back({trailing_edge, newest, circulation, free_core(blade, edge, true), 0, blade});
}

void Lattice::append_rows(std::size_t first, std::size_t end, std::vector<Segment>& segments) const {
  for (std::size_t blade = 0; blade < sheet_.blades(); ++blade) {
    for (std::size_t row = first; row < end; ++row) {
      const double age = sheet_.release_time(sheet_.rows() - 1) - sheet_.release_time(row);
      sheet_.for_each_filament(row, blade, [&](const Filament& filament) {
        segments.push_back({filament.from, filament.to, filament.circulation,
                            free_core(blade, filament.edge, filament.trailed), age, blade});
      });
    }
  }
}

void Lattice::append_attached(double fraction, std::vector<Segment>& segments) const {
  for (std::size_t blade = 0; blade < sheet_.blades(); ++blade) {
    const auto rings = sheet_.rings(sheet_.rows(), blade);
    for (std::size_t edge = 0; edge < sheet_.edges(); ++edge) {
      if (edge < rings.size() && rings[edge] != 0) append_bound(blade, edge, fraction, rings[edge], segments);
      if (const double net = Sheet::trailed(rings, edge); net != 0) append_leg(blade, edge, fraction, net, segments);
    }
  }
}

void Lattice::append_from(std::size_t first_row, double fraction, std::vector<Segment>& segments) const {
  append_rows(first_row, sheet_.rows(), segments);
  append_attached(fraction, segments);
}

void Lattice::separate_newest(std::span<const Vec3> points, Induction& induction) const {
  const std::size_t count = points.size();
  const std::size_t last = sheet_.rows() - 2;  // the row released a step ago
  induction.influence.resize(count * count);
  std::vector<Segment> ring;
  std::vector<Vec3> column(count);
  for (std::size_t section = 0; section < count; ++section) {
    const std::size_t blade = section / sheet_.panels();
    const std::size_t panel = section % sheet_.panels();
    ring.assign(
        1, {sheet_.node(last, blade, panel), sheet_.node(last, blade, panel + 1), -1, free_core(blade, panel, false)});
    append_bound(blade, panel, 1, 1, ring);
    for (const auto& [edge, sign] : {std::pair{panel, -1.0}, {panel + 1, 1.0}}) {
      append_leg(blade, edge, 1, sign, ring);
      ring.push_back(
          {sheet_.node(last + 1, blade, edge), sheet_.node(last, blade, edge), sign, free_core(blade, edge, true)});
    }
    std::ranges::fill(column, Vec3{});
    add_induced_velocity(ring, points, column);
    const double present = sheet_.rings(sheet_.rows(), blade)[panel];
    for (std::size_t point = 0; point < count; ++point) {
      induction.influence[point * count + section] = column[point];
      induction.base[point] -= present * column[point];
    }
  }
}

}  // namespace wakeloom
