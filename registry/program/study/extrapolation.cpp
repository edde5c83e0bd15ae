#include "registry/program/study/extrapolation.hpp"

#include <fmt/format.h>

#include <cmath>

namespace wakeloom::studies {
namespace {

constexpr double lowest_order = 0.3;
constexpr double highest_order = 12;

// The p for which the results are limit + c spacing^p, within the two bounds; 0 if they do not move one way.
double observed_order(std::span<const double> spacings, std::span<const double> values) {
  const double ratio = (values[0] - values[1]) / (values[1] - values[2]);
  if (!std::isfinite(ratio) || ratio <= 0) return 0;
  double low = lowest_order;
  double high = highest_order;
  while (high - low > 1e-9) {
    const double order = (low + high) / 2;
    const auto term = [&](std::size_t level) { return std::pow(spacings[level], order); };
    ((term(0) - term(1)) / (term(1) - term(2)) < ratio ? low : high) = order;
  }
  return low;
}

}  // namespace

Verdict extrapolate(std::span<const double> spacings, std::span<const double> values) {
  if (values.size() < 3) return {{}, "Fewer than three runs completed, so nothing can be said."};
  const double finest = values.back();
  const double change = finest - values[values.size() - 2];
  const auto not_yet = [&](const std::string& reason) {
    return Verdict{
        {},
        fmt::format("The results are not yet converging: {}. The finest is {:.7g}, after a change of {:.2g}.", reason,
                    finest, change)};
  };
  if (std::abs(change) <= 1e-7 * std::abs(finest)) {
    return {
        {},
        fmt::format("The finest two results are both {:.7g} to within rounding, so no order can be measured.", finest)};
  }
  const double order = observed_order(spacings.last(3), values.last(3));
  if (order == 0) return not_yet("the last changes differ in sign");
  if (order == lowest_order) return not_yet("the changes do not shrink");
  if (order > highest_order - 0.01) return not_yet("the last change is too small to follow from any order");
  if (values.size() > 3) {
    const double before = observed_order(spacings.last(4), values.last(4));
    if (std::abs(before - order) > std::max(0.5, order / 3))
      return not_yet(fmt::format("the observed order is {:.2g}, and was not near that a level before", order));
  }
  const double rest = change / (std::pow(spacings[spacings.size() - 2] / spacings.back(), order) - 1);
  constexpr double safety = 1.25;  // as in the grid convergence index
  const Extrapolation limit{order, finest + rest, safety * std::abs(rest)};
  return {limit,
          fmt::format(
              "The observed order is {:.2f}, and the extrapolated value {:.7g}. The finest result is {:.7g} ± {:.2g}.",
              order, limit.value, finest, limit.band)};
}

}  // namespace wakeloom::studies
