#include "framework/interfaces/body.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace wakeloom {

double value_of(const std::vector<Metric>& figures, std::string_view name) {
  const auto found = std::ranges::find(figures, name, &Metric::name);
  if (found != figures.end()) return found->value.value_or(0);
  std::vector<std::string> names(figures.size());
  std::ranges::transform(figures, names.begin(), &Metric::name);
  throw std::out_of_range(fmt::format("there is no load \"{}\"; choose from {}", name, fmt::join(names, ", ")));
}

}  // namespace wakeloom
