#include "framework/results/load_averages.hpp"

namespace wakeloom {

const std::vector<std::string>& LoadAverages::span_columns() {
  static const std::vector<std::string> names{"r",  "chord",   "circulation",  "alpha", "cl", "cd",    "fn",
                                              "ft", "f_axial", "f_tangential", "width", "cm", "moment"};
  return names;
}

void LoadAverages::add(const Clock& clock, const BodyState& state) {
  std::vector<double> values;
  while (!samples_.empty() && samples_.front().time <= clock.time - window_) {
    values = std::move(samples_.front().values);
    samples_.pop_front();
  }
  const Pose& pose = state.pose;
  const std::size_t columns = span_columns().size();
  values.assign(state.totals.size() + pose.panels * columns, 0.0);
  for (std::size_t index = 0; index < state.totals.size(); ++index)
    values[index] = state.totals[index].value.value_or(0);
  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    const Section& section = pose.sections[index];
    const SectionLoad& load = state.loading.sections[index];
    const std::array row{section.span,
                         section.chord,
                         section.handedness() * load.circulation,
                         load.angle_of_attack / degree,
                         load.lift_coefficient,
                         load.drag_coefficient,
                         dot(load.force, section.normal),
                         -dot(load.force, section.chordwise),
                         dot(load.force, section.axial),
                         dot(load.force, section.tangential),
                         section.width,
                         load.moment_coefficient,
                         load.moment};
    for (std::size_t column = 0; column < columns; ++column) {
      values[state.totals.size() + index % pose.panels * columns + column] +=
          row[column] / static_cast<double>(pose.blades);
    }
  }
  samples_.push_back({clock.time, clock.length, std::move(values)});
}

double LoadAverages::mean(std::size_t index) const {
  if (samples_.empty()) return 0;
  if (samples_.size() == 1) return samples_.front().values[index];
  const double start = samples_.back().time - window_;
  double sum = 0;
  double duration = 0;
  for (const Sample& sample : samples_) {
    const double weight = std::clamp(sample.time - start, 0.0, sample.length);
    sum += weight * sample.values[index];
    duration += weight;
  }
  return sum / duration;
}

std::vector<Figure> LoadAverages::totals(const BodyState& state) const {
  std::vector<Figure> figures = state.totals;
  for (std::size_t index = 0; index < figures.size(); ++index) figures[index].value = mean(index);
  return figures;
}

std::vector<std::vector<double>> LoadAverages::span(const BodyState& state) const {
  std::vector<std::vector<double>> rows(samples_.empty() ? 0 : state.pose.panels);
  std::size_t index = state.totals.size();
  for (std::vector<double>& row : rows) {
    while (row.size() < span_columns().size()) row.push_back(mean(index++));
  }
  return rows;
}

}  // namespace wakeloom
