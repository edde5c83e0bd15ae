#include <map>
#include <numeric>

#include "framework/files/table.hpp"
#include "framework/parameters/module.hpp"
#include "modules/farm_control/names.hpp"

namespace wakeloom::modules::farm_control {
namespace {

struct ScheduleParams {
  std::filesystem::path file;

  void declare(Schema& schema) {
    schema.add("file", file,
               {.help = "Rows of a turbine's name with its yaw from the wind, its most power, or both. They may depend "
                        "on a column time, or on the wind's compass direction from and its speed."});
  }
};

// One turbine's set-points at one wind speed, against the time or the direction.
struct Line {
  Curve yaw;
  Curve power;
};

class Schedule final : public FarmControl {
 public:
  explicit Schedule(const ScheduleParams& params) {
    try {
      read(TextFile(params.file));
    } catch (const InputError& error) {
      throw KeyError("file", error.what());
    }
  }

  FarmControlTraits attach(std::span<const FarmMember> turbines) override {
    FarmControlTraits traits{.limits_power = has_power_};
    for (auto& [name, rows] : turbines_) {
      try {
        rows.turbine = find_turbine(turbines, name);
      } catch (const InputError& error) {
        throw KeyError("file", fmt::format("{}: {}", rows.where, error.what()));
      }
      for (const auto& [speed, line] : rows.by_speed) {
        if (by_time_) traits.changes.insert(traits.changes.end(), {{line.yaw}, {line.power}});
      }
    }
    return traits;
  }

  void update(double time, std::span<const FarmMember> turbines, std::span<SetPoints> set_points) override {
    for (const auto& [name, rows] : turbines_) {
      const Vec3& wind = turbines[rows.turbine].wind;
      const double place = by_time_ ? time : std::fmod(3.5 * pi - std::atan2(wind.y, wind.x), 2 * pi);
      Line now;
      for (const auto& [speed, line] : rows.by_speed) {
        now.yaw.add(speed, line.yaw.at(place));
        now.power.add(speed, line.power.at(place));
      }
      set_points[rows.turbine].yaw = now.yaw.at(norm(wind));
      if (has_power_) set_points[rows.turbine].power = now.power.at(norm(wind));
    }
  }

 private:
  struct Rows {
    std::string where;  // the first
    std::size_t turbine = 0;
    std::map<double, Line> by_speed{};
  };

  void read(const TextFile& file) {
    using Holds = Column::Holds;
    enum : std::uint8_t { name, time, from, speed, yaw, power };
    const std::array<Column, 6> columns{{{{"name"}, Holds::text, true, {"id", "turbine"}},
                                         {{"time"}, Holds::time, false, {"t"}},
                                         {{"from"}, Holds::angle, false, {"direction", "wind direction", "wd"}},
                                         {{"speed"}, Holds::speed, false, {"wind speed", "ws"}},
                                         {{"yaw"}, Holds::angle, false, {"yaw offset"}},
                                         {{"power"}, Holds::power, false}}};
    const Table table(file, columns);
    if (!table.has(yaw) && !table.has(power)) file.fail("it needs a column yaw or power");
    if (table.has(time) && table.has(from))
      file.fail("the set-points follow the time or the direction; keep one column");
    by_time_ = table.has(time);
    has_power_ = table.has(power);
    std::vector<std::size_t> order(table.rows());
    std::iota(order.begin(), order.end(), 0);
    const auto place_of = [&](std::size_t row) { return table.number(row, by_time_ ? time : from); };
    std::ranges::stable_sort(order, {}, place_of);
    for (const std::size_t row : order) {
      const std::size_t at = table.line(row);
      if (std::abs(table.number(row, yaw)) > 90 * degree)
        file.fail(at, "yaw is the angle from the wind, so at most 90 deg");
      if (table.number(row, power) < 0) file.fail(at, "the power must not be negative");
      if (table.number(row, from) < 0 || table.number(row, from) > 360.001 * degree)
        file.fail(at, "the direction must lie between 0 and 360 deg");
      Rows& rows =
          turbines_.try_emplace(table.text(row, name), Rows{fmt::format("{}:{}", file.path().string(), at + 1)})
              .first->second;
      Line& line = rows.by_speed[table.number(row, speed)];
      if (!line.yaw.grid.empty() && line.yaw.grid.back() == place_of(row))
        file.fail(at, "an earlier row has the same turbine in the same conditions; keep one");
      line.yaw.add(place_of(row), table.number(row, yaw));
      line.power.add(place_of(row), table.number(row, power));
    }
    for (auto& [turbine, rows] : turbines_) {
      for (auto& [wind, line] : rows.by_speed) {
        if (table.has(from)) std::ranges::for_each(std::array{&line.yaw, &line.power}, close_circle);
      }
    }
  }

  // Directions go on through north.
  static void close_circle(Curve* curve) {
    const Curve open = *curve;
    if (open.grid.back() - open.grid.front() >= 2 * pi - 1e-9) return;
    curve->grid.insert(curve->grid.begin(), open.grid.back() - 2 * pi);
    curve->values.insert(curve->values.begin(), open.values.back());
    curve->add(open.grid.front() + 2 * pi, open.values.front());
  }

  std::map<std::string, Rows> turbines_;
  bool by_time_ = false;
  bool has_power_ = false;
};

}  // namespace

Module table() {
  return describe<FarmControl, Schedule, ScheduleParams>("table",
                                                         "Set-points of yaw and power, interpolated in a table.");
}

}  // namespace wakeloom::modules::farm_control
