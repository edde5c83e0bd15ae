#pragma once

#include <map>
#include "framework/simulation/simulation.hpp"
#include "registry/program/report/result_files.hpp"

namespace wakeloom::studies {

// A result by which runs are compared: BODY.FIGURE from the summary, BODY.span.COLUMN, history.COLUMN at the end, or
// history.COLUMN.rate, its mean rate of change.
class Measure {
 public:
  explicit Measure(std::string name) : name_(std::move(name)) {}

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string column() const;
  [[nodiscard]] bool along_span() const { return name_.find(".span.") != std::string::npos; }

  // Throws InputError if this simulation will not give it.
  void check(const Simulation& simulation) const;

  // Of a completed run, by r along the span; a single value is at 0. Empty if it has no meaning.
  [[nodiscard]] std::map<double, double> read(const std::filesystem::path& folder) const;

 private:
  std::string name_;
};

// Linear between a curve's points, and constant beyond them.
double interpolate(const std::map<double, double>& curve, double at);

}  // namespace wakeloom::studies
