#include "registry/program/study/wind_climate.hpp"

#include <map>

#include "framework/core/numbers.hpp"
#include "framework/files/table.hpp"

namespace wakeloom::studies {
namespace {

double degrees_between(double a, double b) { return std::abs(std::remainder(a - b, 360)); }

double waked_power(const Curve& unwaked, const std::vector<double>& shares, double speed) {
  double sum = 0;
  for (const double share : shares) sum += share * speed < unwaked.grid.front() ? 0 : unwaked.at(share * speed);
  return sum / static_cast<double>(shares.size());
}

// Scales the shares until the curve gives the run's efficiency, which yaw and turbulence also change. At rated power
// that says nothing about them.
void calibrate(WindClimate::Point& point, const Curve& unwaked) {
  const double wanted = point.efficiency * unwaked.at(point.speed);
  if (wanted <= 0 || wanted > 0.98 * std::ranges::max(unwaked.values)) return;
  double low = 0.7;
  double high = 1.3;
  for (int halving = 0; halving < 40; ++halving)
    (waked_power(unwaked, point.wind_shares, (low + high) / 2 * point.speed) < wanted ? low : high) = (low + high) / 2;
  for (double& share : point.wind_shares) share *= low;
}

}  // namespace

WindClimate::WindClimate(const std::filesystem::path& file) {
  using Holds = Column::Holds;
  const std::array<Column, 4> columns{{{{"from"}, Holds::angle, true, {"direction", "wind direction", "sector", "wd"}},
                                       {{"frequency"}, Holds::number, true, {"freq", "probability", "f"}},
                                       {{"scale"}, Holds::speed, true, {"a", "weibull a"}},
                                       {{"shape"}, Holds::number, true, {"k", "weibull k"}}}};
  const TextFile text(file);
  const Table table(text, columns);
  double sum = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Sector sector{table.number(row, 0) / degree, table.number(row, 1), table.number(row, 2),
                        table.number(row, 3)};
    if (sector.frequency < 0 || sector.scale <= 0 || sector.shape < 1 || sector.shape > 20)
      text.fail(table.line(row),
                "the frequency must not be negative, the scale must be positive, and the shape from 1 to 20");
    if (std::ranges::any_of(
            sectors_, [&](const Sector& other) { return degrees_between(other.direction, sector.direction) < 1e-6; }))
      text.fail(table.line(row), "an earlier row has this direction; keep one");
    sectors_.push_back(sector);
    sum += sector.frequency;
  }
  if (!(sum > 0)) text.fail("no sector has a frequency");
  for (Sector& sector : sectors_) sector.frequency /= sum;
}

// Each sector's frequency is spread evenly over the directions that are nearest to it, and each of those takes the
// nearest direction that was run.
WindClimate::Energy WindClimate::annual_energy(std::vector<Point> points, const Curve& unwaked) const {
  constexpr double hours = 8766;
  constexpr int directions = 1440;
  constexpr int speeds = 500;
  std::map<double, std::vector<Curve>> shares;  // by direction and turbine, against the speed
  std::ranges::sort(points, {}, &Point::speed);
  for (Point& point : points) {
    calibrate(point, unwaked);
    std::vector<Curve>& own = shares[point.direction];
    own.resize(point.wind_shares.size());
    if (!own.front().grid.empty() && own.front().grid.back() == point.speed) continue;
    for (std::size_t turbine = 0; turbine < own.size(); ++turbine)
      own[turbine].add(point.speed, point.wind_shares[turbine]);
  }
  std::map<std::pair<const Sector*, double>, double> counts;
  std::map<const Sector*, double> widths;
  for (int index = 0; index < directions; ++index) {
    const double direction = 360 * (index + 0.5) / directions;
    const Sector* sector = &*std::ranges::min_element(
        sectors_, {}, [&](const Sector& each) { return degrees_between(each.direction, direction); });
    ++counts[{sector, std::ranges::min_element(shares, {}, [&](const auto& each) {
                        return degrees_between(each.first, direction);
                      })->first}];
    ++widths[sector];
  }
  Energy energy;
  std::vector<double> now;
  for (const auto& [key, count] : counts) {
    const Sector& sector = *key.first;
    const auto speed_at = [&](double index) {
      return std::lerp(unwaked.grid.front(), unwaked.grid.back(), index / speeds);
    };
    const auto above = [&](double speed) { return std::exp(-std::pow(speed / sector.scale, sector.shape)); };
    for (int index = 0; index < speeds; ++index) {
      const double time =
          hours * sector.frequency * count / widths[&sector] * (above(speed_at(index)) - above(speed_at(index + 1)));
      const double speed = speed_at(index + 0.5);
      now.clear();
      for (const Curve& share : shares[key.second]) now.push_back(share.at(speed));
      energy.gross += time * unwaked.at(speed);
      // Past its cut-out the whole farm stands still.
      if (unwaked.at(speed) > 0) energy.net += time * waked_power(unwaked, now, speed);
    }
  }
  return energy;
}

}  // namespace wakeloom::studies
