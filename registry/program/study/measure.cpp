#include "registry/program/study/measure.hpp"

#include <fmt/format.h>

#include "framework/core/text.hpp"
#include "framework/recording/recorder.hpp"

namespace wakeloom::studies {

std::string Measure::column() const {
  const std::string stem = name_.ends_with(".rate") ? name_.substr(0, name_.rfind('.')) : name_;
  return stem.substr(stem.rfind('.') + 1);
}

void Measure::check(const Simulation& simulation) const {
  std::vector<std::string> names;
  for (const BodyState& state : simulation.bodies()) {
    for (const Metric& figure : state.body->summarise(state.totals, state.ambient))
      names.push_back(state.name + "." + figure.name);
    if (state.pose.sections.empty()) continue;
    for (const std::string& each : LoadAverages::span_columns()) names.push_back(state.name + ".span." + each);
  }
  if (simulation.farm() != nullptr) names.insert(names.end(), {"farm.power", "farm.efficiency"});
  for (const std::string& each : Recorder::history_columns(simulation.setup().output)) {
    names.insert(names.end(), {"history." + each, "history." + each + ".rate"});
  }
  if (std::ranges::find(names, name_) != names.end()) return;
  const bool lacking = name_.starts_with("history.") && !simulation.setup().output.diagnostics;
  throw InputError(fmt::format("the run has no result \"{}\"; {}", name_,
                               lacking ? "set output.diagnostics: true" : suggestion(name_, names)));
}

std::map<double, double> Measure::read(const std::filesystem::path& folder) const {
  std::map<double, double> curve;
  const Json summary = read_json(folder / "summary.json");
  Json bodies = summary.at("bodies");
  if (summary.contains("farm")) bodies["farm"] = summary["farm"];
  if (along_span()) {
    const Json span = read_columns(folder / ("span_" + file_name(name_.substr(0, name_.rfind(".span."))) + ".csv"));
    for (std::size_t row = 0; row < span.at("r").size(); ++row) curve[span["r"][row]] = span.at(column())[row];
  } else if (const auto body = bodies.find(name_.substr(0, name_.rfind('.')));
             body != bodies.end() && body->contains(column())) {
    if (body->at(column()).is_number()) curve[0] = body->at(column());
  } else {
    const Json history = read_columns(folder / "history.csv", 1);
    const Json& values = history.at(column());
    if (!values.back().is_number()) return curve;
    curve[0] = values.back();
    if (name_.ends_with(".rate"))
      curve[0] = (curve[0] - values.front().get<double>()) / history.at("time").back().get<double>();
  }
  return curve;
}

double interpolate(const std::map<double, double>& curve, double at) {
  const auto next = curve.upper_bound(at);
  if (next == curve.begin() || next == curve.end()) return (next == curve.begin() ? next : std::prev(next))->second;
  const auto last = std::prev(next);
  return std::lerp(last->second, next->second, (at - last->first) / (next->first - last->first));
}

}  // namespace wakeloom::studies
