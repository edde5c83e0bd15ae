#include "registry/program/study/load_tables.hpp"

#include <fmt/format.h>

namespace wakeloom::studies {
namespace {

struct RunLoads {
  std::string folder;
  std::string label;
  Json fatigue;
  Json extremes;  // a load's least, and then its greatest
};

// Miner's sum over the speeds, as the range at 1 Hz. The standard error follows from the scatter between seeds.
Json lifetime_fatigue(const LoadSet& set, const std::vector<RunLoads>& runs, std::size_t row) {
  const Json& first = runs.front().fatigue[row];
  const double exponent = first["exponent"];
  double damage = 0;
  double variance = 0;
  Json speeds = Json::array();
  for (const LoadGroup& group : set.groups) {
    if (group.share == 0) continue;
    const auto count = static_cast<double>(group.levels.size());
    const auto damage_of = [&](std::size_t level) {
      return std::pow(runs[level].fatigue[row]["del"].get<double>(), exponent);
    };
    double mean = 0;
    for (const std::size_t level : group.levels) mean += damage_of(level) / count;
    for (const std::size_t level : group.levels)
      variance += square(group.share * (damage_of(level) - mean)) / (count * (count - 1));
    damage += group.share * mean;
    speeds.push_back({{"case", group.load_case->name},
                      {"speed", group.wind},
                      {"del", std::pow(mean, 1 / exponent)},
                      {"damage_share", group.share * mean}});
  }
  for (Json& speed : speeds) speed["damage_share"] = damage > 0 ? speed["damage_share"].get<double>() / damage : 0;
  const double load = std::pow(damage, 1 / exponent);
  const double error = load * std::sqrt(variance) / (exponent * damage);
  return {{"load", first["load"]},
          {"unit", first["unit"]},
          {"exponent", exponent},
          {"del", load},
          {"standard_error", std::isfinite(error) ? Json(error) : Json()},
          {"del_1e7", load * std::pow(set.lifetime * curves::hours_in_a_year * 3600 / 1e7, 1 / exponent)},
          {"speeds", speeds}};
}

// Its run is the mildest one that reaches the characteristic value.
Json extreme_of_group(const LoadGroup& group, const std::vector<RunLoads>& runs, std::size_t row) {
  const double sign = row % 2 == 0 ? -1 : 1;
  const std::string load = runs.front().extremes[row]["load"];
  const std::string unit = runs.front().extremes[row]["unit"];
  const auto severity = [&](std::size_t level) { return sign * runs[level].extremes[row][load].get<double>(); };
  std::vector<std::size_t> levels = group.levels;
  std::ranges::stable_sort(levels, std::greater(), severity);
  if (group.load_case->statistic == LoadCase::Statistic::worst) levels.resize(1);
  if (group.load_case->statistic == LoadCase::Statistic::mean_of_worse_half) levels.resize((levels.size() + 1) / 2);
  double mean = 0;
  for (const std::size_t level : levels) mean += severity(level) / static_cast<double>(levels.size());
  while (levels.size() > 1 && severity(levels.back()) < mean) levels.pop_back();
  const RunLoads& run = runs[levels.back()];
  // Speeds, angles and accelerations have no safety factor.
  const double factor = unit.starts_with('N') || unit == "m" ? group.load_case->safety_factor : 1;
  Json instant = run.extremes[row];
  for (const char* key : {"load", "unit", "extreme"}) instant.erase(key);
  return {{"value", sign * factor * mean},
          {"characteristic", sign * mean},
          {"factor", factor},
          {"case", group.load_case->name},
          {"run", run.folder},
          {"label", run.label},
          {"instant", instant}};
}

Json design_extreme(const LoadSet& set, const std::vector<RunLoads>& runs, std::size_t row) {
  const auto beyond = [&](const Json& value, const Json& other) {
    return other.is_null() || (row % 2 == 0 ? value < other : value > other);
  };
  Json worst = Json::object();
  Json by_case = Json::object();
  for (const LoadGroup& group : set.groups) {
    const Json found = extreme_of_group(group, runs, row);
    if (Json& of_case = by_case[group.load_case->name]; beyond(found["value"], of_case)) of_case = found["value"];
    if (beyond(found["value"], worst["value"])) worst = found;
  }
  worst["by_case"] = by_case;
  return worst;
}

Json describe_set(const LoadSet& set) {
  Json cases = Json::object();
  double covered = 0;
  for (const LoadGroup& group : set.groups) {
    const LoadCase& each = *group.load_case;
    const std::size_t before = cases.contains(each.name) ? cases[each.name]["runs"].get<std::size_t>() : 0;
    cases[each.name] = {{"description", each.description},
                        {"safety_factor", each.safety_factor},
                        {"runs", before + group.levels.size()}};
    covered += group.share;
  }
  return {{"body", set.body},
          {"class", set.wind_class},
          {"mean_wind", set.climate.mean},
          {"weibull_shape", set.climate.shape},
          {"lifetime", set.lifetime},
          {"covered_share", covered},
          {"duration", set.duration},
          {"cut_in", set.cut_in},
          {"cut_out", set.cut_out},
          {"rated_wind", set.rated_wind ? Json(*set.rated_wind) : Json()},
          {"cases", cases}};
}

// Appends a line, after a header of its keys if it is the first.
void add_line(const Json& setting, const Json& values, std::string& text) {
  std::vector<std::string> names;
  std::vector<std::string> cells;
  for (const Json* part : {&setting, &values}) {
    for (const auto& [name, value] : part->items()) {
      if (value.is_structured()) continue;
      names.push_back(csv_cell(name));
      cells.push_back(value.is_number() ? fmt::format("{:.9g}", value.get<double>())
                                        : csv_cell(value.is_null() ? "" : value.get<std::string>()));
    }
  }
  if (text.empty()) text = fmt::format("{}\n", fmt::join(names, ","));
  text += fmt::format("{}\n", fmt::join(cells, ","));
}

}  // namespace

Json gather_loads(const Plan& plan, const LoadSet& set, const Json& runs, const std::filesystem::path& folder) {
  Json loads = describe_set(set);
  const std::size_t count = plan.file.factors.back().levels.size();
  for (std::size_t first = 0; first < plan.rows.size() && !plan.rows[first].is_reference; first += count) {
    Json found{{"setting", Json::object()},
               {"missing", Json::array()},
               {"fatigue", Json::array()},
               {"extremes", Json::array()}};
    for (std::size_t factor = 0; factor + 1 < plan.file.factors.size(); ++factor)
      found["setting"][plan.file.factors[factor].key] = plan.rows[first].labels[factor];
    std::vector<RunLoads> all;
    for (std::size_t row = first; row < first + count; ++row) {
      const std::string name = runs[row]["folder"];
      const auto table = [&](const char* kind) {
        return read_rows(folder / name / fmt::format("{}_{}.csv", kind, file_name(set.body)));
      };
      const RunLoads& run =
          all.emplace_back(RunLoads{name, plan.rows[row].labels.back(), table("fatigue"), table("extremes")});
      if (runs[row]["status"] != "completed" || run.fatigue.empty() || run.extremes.empty() ||
          run.fatigue.size() != all.front().fatigue.size() || run.extremes.size() != all.front().extremes.size()) {
        found["missing"].push_back(name);
      }
    }
    const bool whole = found["missing"].empty();
    for (std::size_t row = 0; whole && loads["covered_share"] > 0 && row < all.front().fatigue.size(); ++row)
      found["fatigue"].push_back(lifetime_fatigue(set, all, row));
    for (std::size_t row = 0; whole && row + 1 < all.front().extremes.size(); row += 2) {
      found["extremes"].push_back({{"load", all.front().extremes[row]["load"]},
                                   {"unit", all.front().extremes[row]["unit"]},
                                   {"min", design_extreme(set, all, row)},
                                   {"max", design_extreme(set, all, row + 1)}});
    }
    loads["sets"].push_back(found);
  }
  return loads;
}

std::array<std::string, 3> load_tables(const Json& loads) {
  std::array<std::string, 3> texts;
  auto& [fatigue, extremes, simultaneous] = texts;
  for (const Json& set : loads["sets"]) {
    for (const Json& load : set["fatigue"]) add_line(set["setting"], load, fatigue);
    for (const Json& load : set["extremes"]) {
      Json line{
          {"load", load["load"]}, {"unit", load["unit"]}, {"min", load["min"]["value"]}, {"max", load["max"]["value"]}};
      for (const std::string side : {"min", "max"}) {
        Json instant{{"load", load["load"]}, {"extreme", side}};
        for (const char* key : {"characteristic", "factor", "case", "run"})
          instant[key] = line[fmt::format("{}_{}", side, key)] = load[side][key];
        line[side + "_time"] = load[side]["instant"]["time"];
        instant.update(load[side]["instant"]);
        add_line(set["setting"], instant, simultaneous);
      }
      add_line(set["setting"], line, extremes);
    }
  }
  return texts;
}

std::string describe_loads(const Json& loads) {
  std::string text;
  for (const Json& set : loads["sets"]) {
    text += "\n";
    for (const auto& [key, label] : set["setting"].items())
      text += fmt::format("{}: {}\n", key, label.get<std::string>());
    if (!set["missing"].empty()) {
      text += fmt::format("There are no design loads, since these runs did not complete: {}\n",
                          fmt::join(set["missing"].get<std::vector<std::string>>(), ", "));
      continue;
    }
    text += fmt::format("{:<16} {:>12} {:>5} {:>12} {:>5} {:>16}\n", "in kN m", "design min", "case", "design max",
                        "case", "fatigue at 1 Hz");
    for (const Json& load : set["extremes"]) {
      const std::string name = load["load"];
      if (name != "root_flap" && name != "root_edge" && name != "tower_fore_aft" && name != "tower_side") continue;
      text += fmt::format("{:<16}", name);
      for (const char* side : {"min", "max"})
        text += fmt::format(" {:>12.6g} {:>5}", load[side]["value"].get<double>() / 1e3,
                            load[side]["case"].get<std::string>());
      for (const Json& fatigue : set["fatigue"]) {
        if (fatigue["load"] == name) text += fmt::format(" {:>16.6g}", fatigue["del"].get<double>() / 1e3);
      }
      text += '\n';
    }
  }
  if (const double covered = loads["covered_share"]; covered > 0)
    text += fmt::format("The speeds of the fatigue runs stand for {:.1f} % of the turbine's life.\n", 100 * covered);
  return text;
}

}  // namespace wakeloom::studies
