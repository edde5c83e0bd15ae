#include "modules/body/design_loads.hpp"

#include <fmt/format.h>

namespace wakeloom::modules::body {
namespace {

struct DesignLoad {
  const char* name;
  const char* unit;
  bool of_blade;
  bool fatigues;
  bool in_summary;
};

constexpr std::array<DesignLoad, 20> design_loads{{{"root_flap", "N m", true, true, true},
                                                   {"root_edge", "N m", true, true, true},
                                                   {"root_out_of_plane", "N m", true, true, true},
                                                   {"root_in_plane", "N m", true, true, false},
                                                   {"root_resultant", "N m", true, false, false},
                                                   {"tip_out_of_plane", "m", true, false, true},
                                                   {"pitch", "deg", true, false, false},
                                                   {"shaft_thrust", "N", false, true, false},
                                                   {"shaft_torque", "N m", false, true, false},
                                                   {"hub_tilt", "N m", false, true, false},
                                                   {"hub_yaw", "N m", false, true, false},
                                                   {"yaw_bearing_roll", "N m", false, true, false},
                                                   {"yaw_bearing_tilt", "N m", false, true, false},
                                                   {"yaw_bearing_yaw", "N m", false, true, false},
                                                   {"tower_fore_aft", "N m", false, true, true},
                                                   {"tower_side", "N m", false, true, true},
                                                   {"tower_resultant", "N m", false, false, false},
                                                   {"tower_top_acceleration", "m/s^2", false, false, false},
                                                   {"generator_torque", "N m", false, false, false},
                                                   {"speed", "rad/s", false, false, true}}};
constexpr std::array instant_columns{"time", "blade", "azimuth"};
constexpr std::size_t instant_size = instant_columns.size() + design_loads.size();

}  // namespace

DesignLoads::DesignLoads(std::size_t blades, double blade_exponent, double tower_exponent)
    : blades_(blades), blade_exponent_(blade_exponent), tower_exponent_(tower_exponent) {
  for (const DesignLoad& load : design_loads)
    cycles_.insert(cycles_.end(), blades, Rainflow(load.of_blade ? blade_exponent : tower_exponent));
}

void DesignLoads::add(double time, double step, const Response& response, std::span<const Coordinate> pitch,
                      const Vec3& base, bool counts_cycles) {
  if (counts_cycles) counted_time_ += step;
  const Vec3& hub = response.hub_moment;
  const Vec3& bearing = response.yaw_bearing_moment;
  for (std::size_t blade = 0; blade < blades_; ++blade) {
    const auto [out, in] = response.roots[blade];
    const double cosine = std::cos(pitch[blade].value);
    const double sine = std::sin(pitch[blade].value);
    const double turns = response.rotor.value / (2 * pi) + static_cast<double>(blade) / static_cast<double>(blades_);
    // In the order of instant_columns and design_loads.
    instant_ = {time,
                static_cast<double>(blade + 1),
                360 * (turns - std::floor(turns)),
                cosine * out + sine * in,
                sine * out - cosine * in,
                out,
                in,
                std::sqrt(square(out) + square(in)),
                response.tips[blade].out_of_plane,
                pitch[blade].value / degree,
                response.hub_force.x,
                hub.x,
                hub.y,
                hub.z,
                bearing.x,
                bearing.y,
                bearing.z,
                base.y,
                -base.x,
                std::sqrt(square(base.x) + square(base.y)),
                norm(response.top_acceleration),
                response.generator_torque,
                response.rotor.rate};
    while (extremes_.size() < 2 * design_loads.size() * instant_size)
      extremes_.insert(extremes_.end(), instant_.begin(), instant_.end());
    for (std::size_t load = 0; load < design_loads.size() && (blade == 0 || design_loads[load].of_blade); ++load) {
      const std::size_t column = instant_columns.size() + load;
      double* least = &extremes_[2 * load * instant_size];
      double* greatest = least + instant_size;
      if (instant_[column] < least[column]) std::ranges::copy(instant_, least);
      if (instant_[column] > greatest[column]) std::ranges::copy(instant_, greatest);
      if (counts_cycles && design_loads[load].fatigues) cycles_[load * blades_ + blade].add(instant_[column]);
    }
  }
}

BodyTable DesignLoads::extremes() const {
  BodyTable table{"extremes", {"load", "unit", "extreme"}};
  table.columns.insert(table.columns.end(), instant_columns.begin(), instant_columns.end());
  for (const DesignLoad& load : design_loads) table.columns.emplace_back(load.name);
  for (std::size_t row = 0; row < extremes_.size() / instant_size; ++row) {
    table.labels.push_back({design_loads[row / 2].name, design_loads[row / 2].unit, row % 2 == 0 ? "min" : "max"});
    const auto instant = std::span(extremes_).subspan(row * instant_size, instant_size);
    table.rows.emplace_back(instant.begin(), instant.end());
  }
  return table;
}

BodyTable DesignLoads::fatigue() const {
  BodyTable table{"fatigue", {"load", "unit", "exponent", "del", "duration"}};
  for (std::size_t load = 0; load < design_loads.size() && counted_time_ > 0; ++load) {
    if (!design_loads[load].fatigues) continue;
    const bool of_blade = design_loads[load].of_blade;
    const double exponent = of_blade ? blade_exponent_ : tower_exponent_;
    const auto counters = std::span(cycles_).subspan(load * blades_, of_blade ? blades_ : 1);
    double damage = 0;
    for (const Rainflow& cycles : counters) damage += std::pow(cycles.equivalent_range(counted_time_), exponent);
    table.labels.push_back({design_loads[load].name, design_loads[load].unit});
    table.rows.push_back(
        {exponent, std::pow(damage / static_cast<double>(counters.size()), 1 / exponent), counted_time_});
  }
  return table;
}

void DesignLoads::add_summary(std::vector<Metric>& figures) const {
  for (std::size_t row = 0; row < 2 * design_loads.size(); ++row) {
    const DesignLoad& load = design_loads[row / 2];
    if (!load.in_summary) continue;
    Metric& figure =
        figures.emplace_back(Metric{fmt::format("{}_{}", row % 2 == 0 ? "min" : "max", load.name), {}, load.unit});
    if (!extremes_.empty()) figure.value = extremes_[row * instant_size + instant_columns.size() + row / 2];
  }
}

}  // namespace wakeloom::modules::body
