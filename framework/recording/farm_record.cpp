#include "framework/recording/farm_record.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/results/output_file.hpp"
#include "framework/simulation/wind_sensor.hpp"

namespace wakeloom {
namespace {

enum FarmColumn : std::uint8_t { farm_power, farm_unwaked, farm_ratio, farm_columns };
// The wind at each of the mast's hub points follows.
enum TurbineColumn : std::uint8_t { own_power, own_thrust, own_wind, own_yaw, own_unwaked, own_mast };
constexpr std::size_t turbine_columns = own_mast + FarmSurvey::hub_points;

std::optional<double> total_of(const BodyState& state, const char* name) {
  const auto found = std::ranges::find(state.totals, name, &Metric::name);
  return found == state.totals.end() ? std::nullopt : found->value;
}

std::string cell_of(std::optional<double> value) { return value ? fmt::format("{:.10g}", *value) : ""; }

}  // namespace

FarmRecord::FarmRecord(const Simulation& simulation)
    : simulation_(simulation),
      farm_(*simulation.farm()),
      survey_(*simulation.survey()),
      columns_{"farm", nullptr, {}},
      averages_(columns_) {
  columns_.totals.resize(farm_columns + turbine_columns * farm_.members().size(), {"", 0});
}

void FarmRecord::add() {
  const Inflow& inflow = *simulation_.setup().inflow;
  const double time = simulation_.clock().time;
  std::vector<Vec3> points;
  std::vector<Vec3> directions;
  std::vector<double> distances;
  for (const FarmMember& member : farm_.members()) {
    const Vec3 hub = member.state->body->traits().hub_position();
    Vec3 wind;
    inflow.background({&hub, 1}, time, {&wind, 1});
    directions.push_back(normalised(wind.x != 0 || wind.y != 0 ? Vec3{wind.x, wind.y, 0} : member.wind));
    distances.push_back(survey_.add_mast(distances.size(), directions.back(), points));
  }
  std::vector<Vec3> undisturbed(points.size());
  std::vector<Vec3> induced(points.size());
  inflow.velocity(points, time, undisturbed);
  const FlowField* flow = simulation_.wake().flow_field();
  if (flow != nullptr) flow->induced_velocity(points, induced);

  std::vector<Metric>& totals = columns_.totals;
  totals[farm_power].value = totals[farm_unwaked].value = 0;
  for (std::size_t turbine = 0; turbine < distances.size(); ++turbine) {
    constexpr std::size_t count = FarmSurvey::mast_points;
    add_turbine(turbine, directions[turbine], flow != nullptr ? distances[turbine] : 0,
                std::span(undisturbed).subspan(turbine * count, count),
                std::span(induced).subspan(turbine * count, count));
  }
  const double unwaked = totals[farm_unwaked].value.value_or(0);
  totals[farm_ratio].value = unwaked > 0 ? totals[farm_power].value.value_or(0) / unwaked : 1;
  averages_.add(simulation_.clock());
  history_.add_row(std::array{time, totals[farm_power].value.value_or(0)});
  if (flow != nullptr && !survey_.map().empty()) add_map(*flow);
}

// A distance of 0 stands for a wake without a flow field.
void FarmRecord::add_turbine(std::size_t turbine, const Vec3& downwind, double distance, std::span<const Vec3> flow,
                             std::span<const Vec3> induced) {
  const BodyState& state = *farm_.members()[turbine].state;
  std::vector<Metric>& totals = columns_.totals;
  const auto own = std::span(totals).subspan(farm_columns + turbine * turbine_columns, turbine_columns);
  double wind = 0;
  for (std::size_t point = 0; point < flow.size(); ++point) {
    const double speed = dot(flow[point] + induced[point], downwind);
    if (point < FarmSurvey::hub_points) own[own_mast + point].value = speed;
    if (point >= FarmSurvey::hub_points) wind += speed / (FarmSurvey::mast_points - FarmSurvey::hub_points);
  }
  if (distance > 0) wind += own_induction(state, distance, wind, simulation_.setup().ground.height, true);
  const Vec3& shaft = state.pose.volume.axis;
  own[own_power].value = value_of(state.totals, "power");
  own[own_thrust].value = value_of(state.totals, "thrust");
  own[own_wind].value = total_of(state, "wind").value_or(wind);
  own[own_yaw].value = std::atan2(cross(downwind, shaft).z, dot(downwind, shaft)) / degree;
  own[own_unwaked].value = total_of(state, "unwaked_power").value_or(0);
  totals[farm_power].value = totals[farm_power].value.value_or(0) + own[own_power].value.value_or(0);
  totals[farm_unwaked].value = totals[farm_unwaked].value.value_or(0) + own[own_unwaked].value.value_or(0);
}

// The wind travels a diameter between samples. The inflow's turbulence has no mean, so it is left out.
void FarmRecord::add_map(const FlowField& flow) {
  const Site& site = *simulation_.site();
  const double time = simulation_.clock().time;
  const double last = map_.empty() ? 0 : map_.end();
  if (time - last < 0.999 * site.reference().diameter / site.speed()) return;
  const std::vector<Vec3>& points = survey_.map();
  std::vector<Vec3> induced(points.size());
  std::vector<Vec3> background(points.size());
  flow.induced_velocity(points, induced);
  simulation_.setup().inflow->background(points, time, background);
  std::vector<double> values;
  for (std::size_t point = 0; point < points.size(); ++point)
    values.insert(values.end(), {background[point].x + induced[point].x, background[point].y + induced[point].y});
  map_.add(last, time, values);
}

// A disc knows what it would give alone. For any other turbine, those of its type stand in that are in no wake, and
// that the farm does not steer.
std::optional<double> FarmRecord::unwaked_power(std::span<const LoadStatistics> all) const {
  const std::vector<Placement>& rows = farm_.settings().layout.turbines;
  double sum = all[farm_unwaked].moments.mean;
  for (std::size_t turbine = 0; turbine < rows.size(); ++turbine) {
    if (total_of(*farm_.members()[turbine].state, "unwaked_power")) continue;
    double power = 0;
    double count = 0;
    for (std::size_t other = 0; other < rows.size(); ++other) {
      if (rows[other].type != rows[turbine].type || farm_.members()[other].waked || rows[other].yaw != 0) continue;
      power += all[farm_columns + other * turbine_columns + own_power].moments.mean;
      count += 1;
    }
    if (count == 0 || farm_.control().steers || simulation_.setup().inflow->table()) return std::nullopt;
    sum += power / count;
  }
  return sum > 0 ? std::optional(sum) : std::nullopt;
}

void FarmRecord::write(const Averaging& window, ResultFolder& folder, nlohmann::ordered_json& summary) const {
  const double start = averages_.start_of(window.length);
  const std::vector<LoadStatistics> all = averages_.statistics(start, window.period);
  if (all.empty()) return;
  std::string text =
      "name,x,y,power,thrust,wind,turbulence_intensity,power_standard_error,thrust_standard_error,wind_standard_error,"
      "turbulence_intensity_standard_error,yaw\n";
  const std::vector<Placement>& rows = farm_.settings().layout.turbines;
  using Entry = nlohmann::ordered_json;
  Entry turbines;
  for (std::size_t turbine = 0; turbine < rows.size(); ++turbine) {
    const auto own = std::span(all).subspan(farm_columns + turbine * turbine_columns, turbine_columns);
    const double wind = std::max(own[own_wind].moments.mean, 1e-9);
    double variance = 0;
    double error = 0;
    for (const LoadStatistics& point : own.subspan(own_mast)) {
      variance += point.moments.variance / FarmSurvey::hub_points;
      // The deviation of a first-order autoregressive series has half the standard error of its mean.
      error += point.standard_error.value_or(0) / 2 / FarmSurvey::hub_points;
    }
    const std::array cells{cell_of(rows[turbine].x),
                           cell_of(rows[turbine].y),
                           cell_of(own[own_power].moments.mean),
                           cell_of(own[own_thrust].moments.mean),
                           cell_of(own[own_wind].moments.mean),
                           cell_of(std::sqrt(variance) / wind),
                           cell_of(own[own_power].standard_error),
                           cell_of(own[own_thrust].standard_error),
                           cell_of(own[own_wind].standard_error),
                           cell_of(own[own_mast].standard_error ? std::optional(error / wind) : std::nullopt),
                           cell_of(std::round(1e6 * own[own_yaw].moments.mean) / 1e6 + 0.0)};
    text += fmt::format("{},{}\n", csv_cell(rows[turbine].name), fmt::join(cells, ","));
    turbines[rows[turbine].name] = {{"x", rows[turbine].x},
                                    {"y", rows[turbine].y},
                                    {"wind", own[own_wind].moments.mean},
                                    {"turbulence_intensity", std::sqrt(variance) / wind},
                                    {"yaw", own[own_yaw].moments.mean}};
  }
  folder.write("farm.csv", text);

  const auto entry = [](std::optional<double> value) { return value ? Entry(*value) : Entry(); };
  const double power = all[farm_power].moments.mean;
  const std::optional<double> unwaked = unwaked_power(all);
  const std::optional<double> power_error = all[farm_power].standard_error;
  // With discs alone, the gusts that both powers share cancel in their ratio.
  const bool discs = unwaked == all[farm_unwaked].moments.mean;
  const Vec3& downwind = simulation_.site()->direction();
  summary["farm"] = {
      {"power", power},
      {"efficiency", unwaked ? Entry(power / *unwaked) : Entry()},
      {"unwaked_power", entry(unwaked)},
      {"power_standard_error", entry(power_error)},
      {"efficiency_standard_error", discs ? entry(all[farm_ratio].standard_error)
                                          : (unwaked && power_error ? Entry(*power_error / *unwaked) : Entry())},
      {"wind", simulation_.site()->speed()},
      {"from", std::fmod(std::round(1e6 * (630 - std::atan2(downwind.y, downwind.x) / degree)) / 1e6, 360)},
      {"turbines", turbines}};
  if (const Curve curve = lone_curve(); !curve.grid.empty())
    summary["farm"]["unwaked_curve"] = {{"wind", curve.grid}, {"power", curve.values}};
  if (!map_.empty()) write_map(start, folder);
}

// The sum of the turbines' own curves against the wind at the reference body; empty unless all have one.
Curve FarmRecord::lone_curve() const {
  constexpr int speeds = 400;
  const double highest = simulation_.setup().fluid.density > 500 ? 8 : 40;  // m/s, in water and in air
  Curve curve;
  for (int index = 0; index <= speeds; ++index) {
    curve.add(highest * index / speeds, 0);
    for (const FarmMember& member : farm_.members()) {
      const Ambient& ambient = member.state->ambient;
      const auto power =
          dynamic_cast<const FarmTurbine&>(*member.state->body)
              .lone_power(norm(ambient.wind) / simulation_.site()->speed() * curve.grid.back(), ambient.fluid.density);
      if (!power) return {};
      curve.values.back() += *power;
    }
  }
  return curve;
}

void FarmRecord::write_map(double start, ResultFolder& folder) const {
  const std::vector<BinMean> means = map_.between(std::min(start, map_.end() - map_.last_step()), map_.end());
  std::string map = "x,y,u,v\n";
  for (std::size_t point = 0; point < survey_.map().size(); ++point) {
    map += fmt::format("{:.10g},{:.10g},{:.5g},{:.5g}\n", survey_.map()[point].x, survey_.map()[point].y,
                       means[2 * point].mean, means[2 * point + 1].mean);
  }
  folder.write("farm_flow.csv", map);
}

void FarmRecord::keep(Archive& archive) {
  archive("averages", averages_)("map", map_);
  if (!map_.empty() && map_.columns() != 2 * survey_.map().size()) throw Archive::Foreign("it has another map");
}

}  // namespace wakeloom
