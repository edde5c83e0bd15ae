#include "framework/simulation/settling.hpp"

namespace wakeloom {

namespace {

// A load below this counts as zero: 1 % of what a lift coefficient of 1 would give. For a torque, a tenth of that force
// lies in the rotor's plane.
double negligible(const Metric& load, const BodyState& state, double wake_speed) {
  double force = 0;
  double fastest = wake_speed;
  for (std::size_t index = 0; index < state.pose.sections.size(); ++index) {
    const Section& section = state.pose.sections[index];
    const double speed = std::max(wake_speed, norm(state.onset[state.pose.ring(index, 0)]));
    force += 0.01 * state.ambient.fluid.density / 2 * square(speed) * section.chord * section.width;
    fastest = std::max(fastest, speed);
  }
  if (load.unit == "N m") return 0.1 * force * state.body->traits().diameter / 2;
  if (load.unit == "W") return 0.1 * force * fastest;
  return load.unit == "N" ? force : 0;
}

}  // namespace

bool Settling::add(const Clock& clock, const std::deque<BodyState>& bodies) {
  std::vector<double> loads;
  for (const BodyState& state : bodies) {
    for (const Metric& total : state.totals) {
      if (total.settles) loads.push_back(total.value.value_or(0));
    }
  }
  if (loads.empty()) loads.push_back(0);  // of hulls alone
  sums_.resize(loads.size());
  bool closed = false;
  for (double time = clock.time - clock.length; time < clock.time;) {
    const std::size_t windows = means_.size() / loads.size();
    const double boundary = window_ * static_cast<double>(windows + 1);
    const double until = std::min(clock.time, boundary);
    for (std::size_t load = 0; load < loads.size(); ++load) sums_[load] += (until - time) / window_ * loads[load];
    time = until;
    if (until < boundary * (1 - 1e-9)) break;
    means_.insert(means_.end(), sums_.begin(), sums_.end());
    std::ranges::fill(sums_, 0.0);
    closed = true;
  }
  return closed;
}

Settling::Change Settling::change(const std::deque<BodyState>& bodies, double wake_speed, double from) const {
  const std::size_t loads = sums_.size();
  const std::size_t windows = loads > 0 ? means_.size() / loads : 0;
  const auto skipped =
      static_cast<std::size_t>(std::min(std::ceil(from / window_ - 1e-6), static_cast<double>(windows)));
  if (windows < skipped + 3) return {};
  const std::size_t first = std::min(skipped + 2 * (windows - skipped) / 3 - 1, windows - 3);
  Change largest{.share = 0};
  std::size_t load = 0;
  const auto mean = [&](std::size_t window) { return means_[window * loads + load]; };
  for (const BodyState& state : bodies) {
    for (const Metric& total : state.totals) {
      if (!total.settles || load == loads) continue;
      // A load that ends near zero is measured by what it has been, and by the size of its body.
      double size = std::max(std::abs(mean(windows - 1)), negligible(total, state, wake_speed));
      for (std::size_t window = 0; window < windows; ++window) size = std::max(size, std::abs(mean(window)) / 10);
      double change = 0;
      double path = 0;
      for (std::size_t window = first; window + 1 < windows; ++window) {
        change = std::max(change, std::abs(mean(window) - mean(windows - 1)));
        path += std::abs(mean(window + 1) - mean(window));
      }
      if (size > 0 && change / size > largest.share)
        largest = {change / size, state.name, total.name, path <= 1.2 * std::abs(mean(first) - mean(windows - 1))};
      ++load;
    }
  }
  return largest;
}

}  // namespace wakeloom
