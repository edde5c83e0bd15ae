#include "framework/simulation/settling.hpp"

namespace wakeloom {

bool Settling::settled(const Clock& clock, const std::deque<BodyState>& bodies) {
  std::vector<double> loads;
  for (const BodyState& state : bodies) {
    for (const Figure& total : state.totals) {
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
  return closed && change() <= tolerance_;
}

double Settling::change() const {
  const std::size_t loads = sums_.size();
  const std::size_t windows = loads > 0 ? means_.size() / loads : 0;
  if (windows < 3) return infinity;
  double largest = 0;
  const std::size_t first = std::min(2 * windows / 3 - 1, windows - 3);
  for (std::size_t load = 0; load < loads; ++load) {
    const auto mean = [&](std::size_t window) { return means_[window * loads + load]; };
    // A load that ends near zero is measured by what it has been.
    double size = std::abs(mean(windows - 1));
    for (std::size_t window = 0; window < windows; ++window) size = std::max(size, std::abs(mean(window)) / 10);
    for (std::size_t window = first; window < windows; ++window) {
      if (size > 0) largest = std::max(largest, std::abs(mean(window) - mean(windows - 1)) / size);
    }
  }
  return largest;
}

}  // namespace wakeloom
