#pragma once

#include "registry/run/case_source.hpp"
#include "registry/steady/steady_wake.hpp"

namespace wakeloom::steady {

struct SteadyPoint {
  std::vector<Metric> figures;                      // as in a run's summary
  std::map<std::string, std::vector<double>> span;  // columns as in its span file, and the axial induction
  std::array<std::vector<double>, 2> gradients{};   // of thrust and power, for each parameter; empty unless asked for
};

// A case's rotor in steady axial flow, solved without steps in time.
class SteadyCase {
 public:
  // Throws InputError, also if the case has no steady state in the rotor's frame.
  SteadyCase(const Registry& registry, const CaseSource& source);

  [[nodiscard]] const Design& design() const { return design_; }
  // m, of the stations
  [[nodiscard]] std::vector<double> spans() const { return rotor_.spans(); }

  // Throws InputError or Diverged.
  SteadyPoint solve(const Design& design, bool gradients);

 private:
  Assembled assembled_;
  RigidRotor rotor_;
  Design design_;
  std::unique_ptr<SteadyWake> wake_;
};

}  // namespace wakeloom::steady
