#include "framework/farm/farm_layout.hpp"

#include <fmt/format.h>

#include <map>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/farm/plant_file.hpp"
#include "framework/files/table.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {
namespace {

constexpr const char* project_to_metres = "project them to metres, such as those of UTM";

FarmLayout read_layout_table(const TextFile& file) {
  using Holds = Column::Holds;
  enum : std::uint8_t { name, x, y, type, yaw };
  const std::array<Column, 5> columns{{{{"name"}, Holds::text, false, {"id", "turbine", "label", "wtg"}},
                                       {{"x"}, Holds::length, true, {"easting", "east"}},
                                       {{"y"}, Holds::length, true, {"northing", "north"}},
                                       {{"type"}, Holds::text, false, {"turbine type", "model"}},
                                       {{"yaw"}, Holds::angle, false, {"yaw offset"}}}};
  const std::array<Column, 2> geographic{
      {{{"longitude", "lon", "long", "lng"}, Holds::angle}, {{"latitude", "lat"}, Holds::angle}}};
  if (const auto header = Table::find_header(file, geographic); header && !Table::find_header(file, columns))
    file.fail(*header, fmt::format("these are degrees of longitude and latitude; {}, as x and y", project_to_metres));
  const Table table(file, columns);
  FarmLayout layout;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::abs(table.number(row, yaw)) > 90 * degree)
      file.fail(table.line(row),
                "yaw is the angle from the wind, so at most 90 deg; turbines face the wind without it");
    if (const std::string word = lower_case(table.text(row, name)); word == "total" || word == "sum")
      file.fail(table.line(row), "a row of totals is no turbine; remove it");
    layout.turbines.push_back({table.has(name) ? table.text(row, name) : fmt::format("T{}", row + 1),
                               table.number(row, x), table.number(row, y), table.text(row, type),
                               table.number(row, yaw),
                               fmt::format("{}:{}", file.path().string(), table.line(row) + 1)});
  }
  return layout;
}

[[noreturn]] void refuse(const Placement& turbine, const std::string& message) {
  throw InputError(fmt::format("{}: {}", turbine.where, message));
}

}  // namespace

FarmLayout read_layout(const std::filesystem::path& path) {
  const TextFile file(path);
  FarmLayout layout = is_plant_file(file) ? read_plant_layout(file) : read_layout_table(file);
  if (layout.turbines.empty()) file.fail("there is no turbine");
  // Some file systems take two names that differ only in their case for one.
  std::map<std::string, const Placement*> known;
  for (const Placement& turbine : layout.turbines) {
    if (!is_safe_name(turbine.name)) refuse(turbine, "a turbine needs a name of one short line");
    if (std::max(std::abs(turbine.x), std::abs(turbine.y)) > 1e8)
      refuse(turbine, "this is no place on a map in metres");
    const auto [first, added] = known.emplace(lower_case(turbine.name), &turbine);
    if (!added)
      refuse(turbine, fmt::format("the name {} was already used at {}; give each turbine its own", turbine.name,
                                  first->second->where));
  }
  return layout;
}

void check_spacing(const FarmLayout& layout, const std::vector<RotorSize>& sizes) {
  const std::vector<Placement>& all = layout.turbines;
  const bool like_degrees = std::ranges::all_of(all, [&](const Placement& each) {
    return std::max(std::abs(each.x), std::abs(each.y)) <= 360 &&
           std::hypot(each.x - all[0].x, each.y - all[0].y) < sizes[0].diameter / 4;
  });
  for (std::size_t second = 1; second < all.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      const double distance = std::hypot(all[second].x - all[first].x, all[second].y - all[first].y,
                                         sizes[second].hub_height - sizes[first].hub_height);
      const double least = (sizes[first].diameter + sizes[second].diameter) / 2;
      if (distance >= least) continue;
      refuse(all[second],
             fmt::format("{} stands {:.3g} m from {} ({}), so their rotors overlap; {}", all[second].name, distance,
                         all[first].name, all[first].where,
                         like_degrees && distance > 0
                             ? fmt::format("if x and y are degrees, {}, and if they are km, say so in the header",
                                           project_to_metres)
                             : fmt::format("they need {:.4g} m", least)));
    }
  }
}

}  // namespace wakeloom
