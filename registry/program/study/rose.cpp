#include "registry/program/study/rose.hpp"

#include <fmt/format.h>

#include <fstream>

namespace wakeloom::studies {
namespace {

bool sets_wind(const Factor& factor) {
  return factor.key == "inflow.from" || factor.key == "inflow.direction" || factor.key == "inflow.speed";
}

// The discs' own, or else that of the runs.
Curve unwaked_curve(const std::vector<Json>& farms) {
  if (const Json& first = farms.front(); first.contains("unwaked_curve"))
    return {first["unwaked_curve"].at("wind"), first["unwaked_curve"].at("power")};
  std::map<double, std::pair<double, double>> sums;
  for (const Json& farm : farms) {
    auto& [power, count] = sums[farm.at("wind")];
    power += farm.at("unwaked_power").get<double>();
    ++count;
  }
  Curve curve;
  for (const auto& [speed, sum] : sums) curve.add(speed, sum.first / sum.second);
  return curve;
}

Json energy_of(const std::vector<Json>& farms, const WindClimate& climate) {
  std::vector<WindClimate::Point> points;
  for (const Json& farm : farms) {
    WindClimate::Point& point =
        points.emplace_back(WindClimate::Point{farm.at("from"), farm.at("wind"), {}, farm.at("efficiency")});
    for (const Json& turbine : farm.at("turbines"))
      point.wind_shares.push_back(turbine.at("wind").get<double>() / point.speed);
  }
  const Curve unwaked = unwaked_curve(farms);
  const auto [net, gross] = climate.annual_energy(points, unwaked);
  if (gross <= 0) return {};
  return {{"net", net},
          {"gross", gross},
          {"speeds", {unwaked.grid.front(), unwaked.grid.back()}},
          {"from_curves", farms.front().contains("unwaked_curve")}};
}

}  // namespace

Json gather_roses(const Plan& plan, const std::filesystem::path& folder) {
  const std::vector<Factor>& factors = plan.file.factors;
  const auto turns = [](const Factor& factor) { return sets_wind(factor) && factor.key != "inflow.speed"; };
  Json roses = Json::array();
  if (!plan.file.climate && std::ranges::none_of(factors, turns)) return roses;
  std::map<std::string, std::pair<std::vector<Json>, bool>> groups;  // the farms' summaries, and whether one is missing
  std::vector<std::string> labels;
  for (const Row& row : plan.rows) {
    if (row.is_reference) continue;
    std::vector<std::string> others;
    for (std::size_t column = 0; column < factors.size(); ++column) {
      if (!sets_wind(factors[column])) others.push_back(factors[column].key + " " + row.labels[column]);
    }
    const std::string label = fmt::format("{}", fmt::join(others, ", "));
    if (!groups.contains(label)) labels.push_back(label);
    const Json summary =
        Json::parse(std::ifstream(folder / plan.jobs[row.job].folder / "summary.json"), nullptr, false);
    if (summary.contains("farm") && summary.at("status") == "completed" &&
        summary["farm"].at("efficiency").is_number()) {
      Json& farm = groups[label].first.emplace_back(summary["farm"]);
      farm["wind"] = std::round(1e6 * farm.at("wind").get<double>()) / 1e6;
    } else {
      groups[label].second = true;
    }
  }
  for (const std::string& label : labels) {
    const auto& [farms, incomplete] = groups[label];
    if (farms.empty() && !plan.file.climate) continue;
    Json& rose = roses.emplace_back(Json{{"label", label}, {"points", Json::array()}});
    for (const Json& farm : farms)
      rose["points"].push_back({{"from", farm["from"]}, {"wind", farm["wind"]}, {"efficiency", farm["efficiency"]}});
    if (plan.file.climate) rose["energy"] = incomplete ? Json() : energy_of(farms, *plan.file.climate);
  }
  return roses;
}

std::string describe_energy(const Json& roses) {
  std::string text;
  for (const Json& rose : roses) {
    if (!rose.contains("energy")) continue;
    const std::string label = rose.at("label");
    const Json& energy = rose["energy"];
    text += fmt::format("Annual energy{}{}: ", label.empty() ? "" : " with ", label);
    if (energy.is_null()) {
      text += "none, since that needs an efficiency from each run, and for rotors at least two speeds.\n";
      continue;
    }
    const double net = energy.at("net");
    text += fmt::format("{:.4g} GWh, after a wake loss of {:.1f} %{}.\n", net / 1e9,
                        100 * (1 - net / energy.at("gross").get<double>()),
                        energy.at("from_curves")
                            ? ""
                            : fmt::format(", in winds from {:.3g} to {:.3g} m/s only",
                                          energy.at("speeds")[0].get<double>(), energy.at("speeds")[1].get<double>()));
  }
  return text;
}

}  // namespace wakeloom::studies
