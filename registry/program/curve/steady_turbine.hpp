#pragma once

#include <atomic>
#include <mutex>
#include <set>

#include "registry/assembly.hpp"
#include "registry/program/curve/balance.hpp"

namespace wakeloom::curves {

// The name of a case's only body. Throws InputError, which starts with `purpose`, unless that is a rotor.
std::string only_rotor(const Config& config, const std::string& purpose);

// A case's turbine in steady winds, with the case's wake, blade model and structure.
class SteadyTurbine {
 public:
  // Throws InputError.
  SteadyTurbine(const Registry& registry, const Config& config);

  // With its controller, in some wind.
  [[nodiscard]] const Assembled& assembled() const { return probe_; }
  [[nodiscard]] const BodyState& rotor() const { return probe_.simulation->bodies().front(); }
  [[nodiscard]] const Regulation& regulation() const { return regulation_; }
  [[nodiscard]] RotorLoads momentum_loads(const SteadyPoint& point) const;
  // Whether its wake makes each point a run of seconds or more.
  [[nodiscard]] bool costly() const { return probe_.simulation->wake().traits().sheds; }

  // These two throw Diverged. The winds (m/s) rise, and `found` is told of each costly point as it comes.
  std::vector<SteadyPoint> at(const std::vector<double>& winds,
                              const std::function<void(const SteadyPoint&)>& found = {});
  // Where it reaches rated power; nothing unless its controller knows its steady states.
  std::optional<SteadyPoint> rated();

  // What differs from the case, and what the runs warned of.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  [[nodiscard]] const std::set<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] int runs() const { return runs_; }

 private:
  void make_steady();
  void probe();
  void choose_duration();
  [[nodiscard]] Config case_at(const SteadyPoint& point) const;
  RotorLoads simulate(const SteadyPoint& point);
  SteadyPoint run_controller(const SteadyPoint& start);
  SteadyPoint balance(const std::function<SteadyPoint(double)>& line, int length, double& error);
  void warn(const std::string& warning);

  Registry registry_;
  Config config_;
  std::string body_;  // its dotted key
  Assembled probe_;
  const RegulatedTurbine* turbine_ = nullptr;
  Regulation regulation_;
  std::vector<std::string> notes_;
  std::mutex mutex_;
  std::set<std::string> warnings_;
  std::atomic<int> runs_ = 0;
};

}  // namespace wakeloom::curves
