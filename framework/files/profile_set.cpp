#include "framework/files/profile_set.hpp"

#include <fmt/format.h>
#include "framework/core/text.hpp"
#include "framework/files/polar_rows.hpp"

namespace wakeloom {

Polar at_thickness(const ProfileSet& profiles, double thickness) {
  const auto thicker = profiles.lower_bound(thickness);
  if (thicker == profiles.begin()) return thicker->second;
  const auto thinner = std::prev(thicker);
  if (thicker == profiles.end()) return thinner->second;
  return thinner->second.blended(thicker->second, (thickness - thinner->first) / (thicker->first - thinner->first));
}

// AeroDyn 13 has one number in each of its lines 6 to 14, where this has rows.
bool is_flex_profiles(const TextFile& file) {
  const auto numbers = [&](std::size_t line) { return leading_numbers(file.lines()[line]).size(); };
  return file.lines().size() > 5 && numbers(1) == 1 && numbers(2) > 0 && numbers(3) == 1 && numbers(4) < 3 &&
         numbers(5) >= 3;
}

std::map<double, PolarTable> read_flex_profiles(const TextFile& file) {
  const std::vector<std::string>& lines = file.lines();
  const std::vector<double> thicknesses = leading_numbers(lines[2]);
  if (leading_numbers(lines[1]).front() != static_cast<double>(thicknesses.size())) {
    file.fail(1,
              fmt::format("this is not the number of thicknesses in the next line, which has {}", thicknesses.size()));
  }
  const double count = leading_numbers(lines[3]).front();
  if (count < 1 || count != std::floor(count) ||
      4 + (count + 1) * static_cast<double>(thicknesses.size()) > static_cast<double>(lines.size())) {
    file.fail(3, "the file does not have this many rows for each profile");
  }
  std::map<double, PolarTable> tables;
  std::size_t line = 4;
  for (const double thickness : thicknesses) {
    PolarRows rows(file);
    for (++line; static_cast<double>(rows.size()) < count; ++line) {
      const std::vector<double> numbers = leading_numbers(lines[line]);
      if (numbers.size() != 4) file.fail(line, "expected alpha, cl, cd and cm; check the number of rows in line 4");
      rows.add(line, numbers, {});
    }
    if (!tables.emplace(thickness, rows.table(0)).second) file.fail(2, "two profiles have the same thickness");
  }
  for (; line < lines.size(); ++line) {
    if (lines[line].find_first_not_of(" \t,;\x1A") == std::string::npos) continue;
    file.fail(line, leading_numbers(lines[line]).size() == 4
                        ? "the rows go on beyond their number in line 4"
                        : "a second set of profiles starts here; keep the one that is meant");
  }
  return tables;
}

}  // namespace wakeloom
