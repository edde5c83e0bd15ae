#include "framework/filaments/lattice.hpp"

namespace wakeloom {
namespace {

// Filaments on the blade are as good as singular: this fraction of a panel's width only keeps the sums finite.
constexpr double sharp_core = 1e-3;

// The bound vortex stands for vorticity spread along the chord. Its core matters only where a blade is curved.
constexpr double bound_core = 0.25;

}  // namespace

Lattice::Lattice(const Vec3& origin, double core_fraction, int registers)
    : origin_(origin), core_fraction_(core_fraction), nodes_(registers), spare_(registers) {}

void Lattice::move_blades(const Pose& pose) {
  start_.swap(end_);
  end_ = pose.edges;
  for (Edge& edge : end_) {
    edge.quarter_chord -= origin_;
    edge.trailing_edge -= origin_;
  }
  if (start_.empty()) {
    start_ = end_;
    blades_ = pose.blades;
    panels_ = pose.panels;
    circulation_.assign(blades_ * panels_, 0.0);
  }
  released_ = false;
}

void Lattice::release(double time) {
  keep_rows(0, 1);
  Real* row = nodes_[value_register] + rows() * row_length();
  for (const Edge& edge : end_) {
    for (int axis = 0; axis < 3; ++axis) *row++ = static_cast<Real>(edge.trailing_edge[axis]);
  }
  release_times_.push_back(time);
  const auto sections = static_cast<Index>(blades_ * panels_);
  circulation_.resize(circulation_.size() + sections);
  std::copy_n(circulation_.end() - 2 * sections, sections, circulation_.end() - sections);
  released_ = true;
}

void Lattice::shed(std::span<const SectionLoad> loads) {
  for (std::size_t section = 0; section < loads.size(); ++section) {
    for (const std::size_t ring : {rows() - 1, rows()}) {
      circulation_[ring * loads.size() + section] = loads[section].circulation;
    }
  }
}

std::span<const double> Lattice::newest_circulation() const { return std::span(circulation_).last(blades_ * panels_); }

Vec3 Lattice::node(std::size_t row, std::size_t blade, std::size_t edge) const {
  const Real* values = nodes_[value_register] + row * row_length() + 3 * (blade * edges() + edge);
  return {values[0], values[1], values[2]};
}

void Lattice::set_velocity(std::size_t row, std::size_t blade, std::size_t edge, const Vec3& velocity) {
  Real* values = nodes_[rate_register] + row * row_length() + 3 * (blade * edges() + edge);
  for (int axis = 0; axis < 3; ++axis) values[axis] = static_cast<Real>(velocity[axis]);
}

void Lattice::start_history() {
  const std::size_t newest = (rows() - 1) * row_length();
  for (Register spare = first_spare_register; spare < nodes_.registers(); ++spare) {
    std::copy_n(nodes_[rate_register] + newest, row_length(), nodes_[spare] + newest);
  }
}

// Row rows() is the trailing edge and row rows() + 1 the quarter chord.
Vec3 Lattice::corner(std::size_t row, std::size_t blade, std::size_t edge, double fraction) const {
  if (row < rows()) return node(row, blade, edge);
  const auto line = row == rows() ? &Edge::trailing_edge : &Edge::quarter_chord;
  return lerp(start_[blade * edges() + edge].*line, end_[blade * edges() + edge].*line, fraction);
}

std::size_t Lattice::next_row(std::size_t row) const { return released_ && row + 1 == rows() ? row + 2 : row + 1; }

Segment Lattice::spanwise(std::size_t row, std::size_t section, double fraction, double circulation) const {
  const std::size_t blade = section / panels_;
  const std::size_t edge = section % panels_;
  const double chord = (end_[blade * edges() + edge].chord + end_[blade * edges() + edge + 1].chord) / 2;
  const Vec3 from = corner(row, blade, edge, fraction);
  const Vec3 to = corner(row, blade, edge + 1, fraction);
  const double core = (row > rows() ? bound_core : core_fraction_) * chord;
  return {from, to, circulation, std::max(core, sharp_core * norm(to - from))};
}

// From the row ahead of `row` back to it.
Segment Lattice::trailed(std::size_t row, std::size_t blade, std::size_t edge, double fraction,
                         double circulation) const {
  const Edge* own = &end_[blade * edges() + edge];
  const Edge* beside = edge == 0 ? own + 1 : own - 1;
  const double sharp = sharp_core * norm(own->quarter_chord - beside->quarter_chord);
  const std::size_t ahead = next_row(row);
  const double core = ahead > rows() ? sharp : std::max(sharp, core_fraction_ * own->chord);
  return {corner(ahead, blade, edge, fraction), corner(row, blade, edge, fraction), circulation, core};
}

void Lattice::append_rows(std::size_t end, double fraction, std::vector<Segment>& segments) const {
  const std::size_t sections = blades_ * panels_;
  const std::size_t quarter_chord = rows() + 1;
  for (std::size_t blade = 0; blade < blades_; ++blade) {
    for (std::size_t row = 0; row < end; row = next_row(row)) {
      const double* behind = &circulation_[std::min(row, rows()) * sections + blade * panels_];
      const double* ahead = &circulation_[std::min(row + 1, rows()) * sections + blade * panels_];
      for (std::size_t panel = 0; panel < panels_; ++panel) {
        const double net = behind[panel] - (row == quarter_chord ? 0 : ahead[panel]);
        if (net != 0) segments.push_back(spanwise(row, blade * panels_ + panel, fraction, net));
      }
      for (std::size_t edge = 0; edge < edges() && row < quarter_chord; ++edge) {
        const double net = net_trailed(ahead, edge);
        if (net != 0) segments.push_back(trailed(row, blade, edge, fraction, net));
      }
    }
  }
}

void Lattice::segments(double fraction, std::vector<Segment>& segments) const {
  segments.clear();
  append_rows(rows() + 2, fraction, segments);
}

void Lattice::newest_ring(std::size_t section, std::vector<Segment>& segments) const {
  const std::size_t blade = section / panels_;
  const std::size_t edge = section % panels_;
  segments.clear();
  segments.push_back(spanwise(rows() + 1, section, 1, 1));
  segments.push_back(spanwise(rows() - 2, section, 1, -1));
  for (const std::size_t row : {rows() - 2, rows() - 1}) {
    segments.push_back(trailed(row, blade, edge, 1, -1));
    segments.push_back(trailed(row, blade, edge + 1, 1, 1));
  }
}

void Lattice::hand_over(std::size_t rows, std::vector<Segment>& segments) {
  append_rows(rows, 1, segments);
  keep_rows(rows, 0);
  release_times_.erase(release_times_.begin(), release_times_.begin() + static_cast<Index>(rows));
  circulation_.erase(circulation_.begin(), circulation_.begin() + static_cast<Index>(rows * blades_ * panels_));
}

void Lattice::open_ends(std::vector<End>& ends) const {
  ends.clear();
  for (std::size_t blade = 0; blade < blades_; ++blade) {
    for (std::size_t edge = 0; edge < edges(); ++edge) {
      ends.push_back({node(0, blade, edge), net_trailed(&circulation_[blade * panels_], edge)});
    }
  }
}

// Between the rings of one blade's row.
double Lattice::net_trailed(const double* rings, std::size_t edge) const {
  return (edge > 0 ? rings[edge - 1] : 0) - (edge < panels_ ? rings[edge] : 0);
}

void Lattice::keep_rows(std::size_t first, std::size_t added) {
  const std::size_t kept = (rows() - first) * row_length();
  spare_.reset(kept + added * row_length());
  for (Register index = 0; index < nodes_.registers(); ++index) {
    std::copy_n(nodes_[index] + first * row_length(), kept, spare_[index]);
    std::fill_n(spare_[index] + kept, added * row_length(), Real{0});
  }
  std::swap(nodes_, spare_);
}

}  // namespace wakeloom
