#include "registry/steady/rigid_rotor.hpp"

#include <fmt/format.h>

namespace wakeloom::steady {

RigidRotor::RigidRotor(const AxialRotor& original, const Ambient& ambient)
    : AxialRotor(original), ambient_(ambient), downwind_(normalised(ambient.wind)) {
  Design design{{}, {}, params_.pitch.at(0), params_.turning.speed.at(0), norm(ambient.wind)};
  for (const Station& station : blade_.stations) {
    design.chord.push_back(station.chord);
    design.twist.push_back(side_ * station.twist);
  }
  set(design);
}

std::vector<double> RigidRotor::spans() const {
  std::vector<double> all(blade_.stations.size());
  std::ranges::transform(blade_.stations, all.begin(), &Station::span);
  return all;
}

void RigidRotor::set(const Design& design) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw InputError(message);
  };
  const auto is_angle = [](double angle) { return std::abs(angle) <= pi; };
  const std::size_t stations = blade_.stations.size();
  require(design.chord.size() == stations && design.twist.size() == stations,
          fmt::format("chord and twist need a value for each of the blade's {} stations", stations));
  require(std::ranges::all_of(design.chord, [&](double chord) { return chord >= 0 && chord <= traits_.diameter; }),
          "each chord must lie between 0 and the diameter");
  require(is_angle(design.pitch) && std::ranges::all_of(design.twist, is_angle),
          "pitch and twist must be from -180 to 180 deg");
  require(design.speed > 0 && design.wind > 0 && design.wind < 1e3, "speed and wind must be above 0, and subsonic");
  Turning{.speed = {.table = {{0}, {design.speed}}}}.check_tip(volume_.radius, ambient_.fluid);
  Blade blade = blade_;
  for (std::size_t index = 0; index < stations; ++index) {
    blade.stations[index].chord = design.chord[index];
    blade.stations[index].twist = side_ * design.twist[index];
  }
  BladeLayout layout = lay_out(blade, params_.sections);
  require(std::ranges::all_of(layout.panels, [](const Panel& panel) { return panel.control.chord > 0; }),
          "the chord must not be 0 at two neighbouring stations");
  layout_ = std::move(layout);
  design_ = design;
  ambient_.wind = design.wind * downwind_;
  lay(Variable::pitch, 0);
}

void RigidRotor::lay(Variable nudged, double change) {
  const auto of = [&](Variable variable) { return variable == nudged ? change : 0; };
  const auto nudge = [&](Station& station) {
    station.chord += of(Variable::chord);
    station.twist += side_ * of(Variable::twist);
  };
  for (BladeLayout& layout : layouts_) {
    layout = layout_;
    std::ranges::for_each(layout.edges, nudge);
    std::ranges::for_each(layout.panels, nudge, &Panel::control);
  }
  params_.pitch = {.table = {{0}, {design_.pitch + of(Variable::pitch)}}};
  params_.turning.speed = {.table = {{0}, {design_.speed + of(Variable::speed)}}};
  place(0, ambient_, pose_);
  onset_.resize(pose_.panels);
  for (std::size_t index = 0; index < onset_.size(); ++index)
    onset_[index] = ambient_.wind - pose_.sections[index].velocity;
}

// Without a history, and in a wake that sheds nothing, the model gives its steady loads.
void RigidRotor::solve(const Induction& induction, Loading& loading) {
  loading.sections.resize(pose_.panels);
  loading.memories.clear();
  model().solve({pose_, onset_, induction, ambient_.fluid, 1, false}, loading);
  correct(0, ambient_, pose_, loading.sections);
}

Eigen::MatrixXd RigidRotor::section_loads(const Velocities& induced, Loading& loading) {
  Induction induction;
  for (Index index = 0; index < sections(); ++index) induction.base.push_back(velocity_at(induced, index));
  loading = {};
  solve(induction, loading);
  Eigen::MatrixXd loads(sections(), 3);
  const Vec3& shaft = pose_.volume.axis;
  for (Index index = 0; index < sections(); ++index) {
    const Section& section = pose_.sections[index];
    const SectionLoad& load = loading.sections[index];
    const double length = side_ * static_cast<double>(pose_.blades) * section.width;
    const Vec3 moment = cross(section.position - hub_of(pose_), load.force) + load.moment * section.nose_up();
    loads.row(index) << load.circulation, length * dot(load.force, shaft), length * sense_ * dot(moment, shaft);
  }
  return loads;
}

Eigen::MatrixXd RigidRotor::section_loads(const Velocities& induced) {
  Loading loading;
  return section_loads(induced, loading);
}

Eigen::MatrixXd RigidRotor::section_load_slopes(const Velocities& induced, int axis) {
  const double step = 1e-6 * design_.wind;
  Velocities change = Velocities::Zero(induced.size());
  change.segment(axis * sections(), sections()).setConstant(step);
  return (section_loads(induced + change) - section_loads(induced - change)) / (2 * step);
}

Eigen::MatrixXd RigidRotor::derivative(Variable variable, const std::function<Eigen::MatrixXd()>& function) {
  double step = 2e-7;
  if (variable == Variable::speed) step *= design_.speed;
  if (variable == Variable::chord) {
    const double narrowest = std::ranges::min(pose_.sections, {}, &Section::chord).chord;
    step = std::min(step * std::ranges::max(design_.chord), narrowest / 100);
  }
  lay(variable, step);
  const Eigen::MatrixXd above = function();
  lay(variable, -step);
  const Eigen::MatrixXd below = function();
  lay(variable, 0);
  return (above - below) / (2 * step);
}

Eigen::MatrixXd RigidRotor::interpolation(Variable variable, bool at_edges) const {
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(sections() + (at_edges ? 1 : 0), parameters());
  if (variable == Variable::pitch || variable == Variable::speed) {
    weights.col(parameters() - (variable == Variable::pitch ? 2 : 1)).setOnes();
    return weights;
  }
  const Curve stations{spans(), {}};
  const Index first = variable == Variable::twist ? std::ssize(stations.grid) : 0;
  for (Index row = 0; row < weights.rows(); ++row) {
    const double span = at_edges ? layout_.edges[row].span : layout_.panels[row].control.span;
    const auto inner = static_cast<Index>(std::min(stations.piece(span), stations.grid.size() - 2));
    const double share = (span - stations.grid[inner]) / (stations.grid[inner + 1] - stations.grid[inner]);
    weights.block<1, 2>(row, first + inner) << 1 - share, share;
  }
  return weights;
}

std::vector<Metric> RigidRotor::summarise(const std::vector<Metric>& totals, const Ambient& /*ambient*/) const {
  return totals;
}

}  // namespace wakeloom::steady
