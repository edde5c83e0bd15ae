#include <fmt/format.h>
#include "framework/core/errors.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/files/table.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/profile.hpp"

namespace wakeloom::modules::inflow {
namespace {

struct TimeSeriesParams {
  std::filesystem::path file;
  std::optional<double> reference_height;
  std::optional<double> reference_length;
  std::optional<double> average;

  void declare(Schema& schema) {
    schema.add("file", file,
               {.help = "InflowWind's uniform .wnd format, or a table with time, speed and any of its other columns."});
    Heights::declare(schema, reference_height);
    schema.add(
        "reference_length", reference_length,
        {.default_value = "auto", .unit = Unit::length, .range = positive, .help = "Of the linear shears. auto is D."});
    schema.add(
        "average", average,
        {.default_value = "auto",
         .unit = Unit::time,
         .range = positive,
         .help = "The first stretch of the file, whose mean wind the automatic choices follow. auto lets its first "
                 "wind travel 12 D."});
  }
};

// In the order of a .wnd file, after the time.
enum Channel : std::uint8_t {
  speed,
  direction,
  vertical_speed,
  horizontal_shear,
  exponent,
  vertical_shear,
  gust,
  upflow,
  channels
};

using Series = std::array<Curve, channels>;

void add_row(const TextFile& file, std::size_t line, const std::vector<double>& row, Series& series) {
  if (!series[0].grid.empty() && row[0] <= series[0].grid.back()) file.fail(line, "the time must rise from row to row");
  for (std::size_t channel = 0; channel < channels; ++channel) {
    Curve& curve = series[channel];
    double value = row[channel + 1];
    // From 359 to 1 degree is a turn of two.
    if (channel == direction && !curve.values.empty())
      value = curve.values.back() + std::remainder(value - curve.values.back(), 2 * pi);
    curve.add(row[0], value);
  }
}

Series read_series(const TextFile& file) {
  using Holds = Column::Holds;
  const std::array<Column, channels + 1> columns{
      {{{"time", "t"}, Holds::time},
       {{"speed", "wind speed"},
        Holds::speed,
        true,
        {"wind", "ws", "wsp", "wspd", "u", "velocity", "wind velocity", "hwindspeed"}},
       {{"direction", "wind direction"}, Holds::angle, false, {"dir", "wind dir", "wd", "wdir"}},
       {{"vertical_speed"}, Holds::speed, false, {"vert speed", "vertical velocity", "vz", "w"}},
       {{"horizontal_shear"}, Holds::number, false, {"horiz shear", "hshr", "hlinshr"}},
       {{"exponent"}, Holds::number, false, {"shear exponent", "shear exp", "plexp"}},
       {{"vertical_shear"}, Holds::number, false, {"vlinshr"}},
       {{"gust"}, Holds::speed, false, {"gust speed"}},
       {{"upflow"}, Holds::angle, false, {"upflow angle", "flow inclination"}}}};
  Series series;
  // A .wnd file names its columns only in comments.
  const auto first =
      std::ranges::find_if(file.lines(), [](const std::string& line) { return !aerodyn::words(line).empty(); });
  const std::size_t leading = first == file.lines().end() ? 8 : leading_numbers(*first).size();
  const auto header = Table::find_header(file, columns);
  if (header ? (leading < 8 && file.lines()[*header].starts_with('#')) || !aerodyn::words(file.lines()[*header]).empty()
             : leading == 0) {
    const Table table(file, columns);
    std::vector<double> numbers(columns.size());
    for (std::size_t row = 0; row < table.rows(); ++row) {
      for (std::size_t column = 0; column < columns.size(); ++column) numbers[column] = table.number(row, column);
      add_row(file, table.line(row), numbers, series);
    }
    return series;
  }
  std::size_t width = 0;
  for (std::size_t line = 0; line < file.lines().size(); ++line) {
    if (aerodyn::words(file.lines()[line]).empty()) continue;
    std::vector<double> row = leading_numbers(file.lines()[line]);
    if (width == 0) width = std::clamp<std::size_t>(row.size(), 8, 9);
    if (row.size() != width) {
      file.fail(
          line,
          fmt::format(
              "expected {} numbers: the time, speed, direction, vertical speed, horizontal shear, exponent, "
              "vertical shear, gust{}; comments start with !, and a table needs a header that names time and speed",
              width, width == 9 ? ", upflow" : ""));
    }
    row.resize(channels + 1);
    row[1 + direction] *= degree;
    row[1 + upflow] *= degree;
    add_row(file, line, row, series);
  }
  if (series[0].grid.empty()) file.fail("there are no rows");
  return series;
}

// The whole flow changes at once, as in InflowWind. Its direction is positive clockwise seen from above.
class TimeSeries final : public Inflow {
 public:
  explicit TimeSeries(const TimeSeriesParams& params) : params_(params) {
    try {
      series_ = read_series(TextFile(params.file));
    } catch (const InputError& error) {
      const bool binary = params.file.extension() == ".wnd" &&
                          std::string_view(error.what()).find("not a text file") != std::string_view::npos;
      throw KeyError("file",
                     binary ? params.file.string() + ": a binary .wnd file is for the inflow bladed" : error.what());
    }
  }

  void attach(const InflowSite& site) override {
    heights_.attach(site, params_.reference_height,
                    std::ranges::any_of(series_[exponent].values, [](double value) { return value != 0; }));
    centre_ = {site.centre.x, site.centre.y, heights_.ground() + heights_.reference()};
    length_ = params_.reference_length.value_or(site.diameter);
    const double first = std::abs(series_[speed].at(0) + series_[gust].at(0));
    duration_ =
        params_.average.value_or(first > 0 ? 12 * site.diameter / first : std::max(0.0, series_[0].grid.back()));
    ended_.prepare(site.log, "inflow.time",
                   fmt::format("the run outlasted {}, and kept the wind of its last row, at {} s",
                               params_.file.filename().string(), series_[0].grid.back()));
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    if (time > series_[0].grid.back() * (1 + 1e-9) && series_[0].grid.size() > 1) ended_.raise();
    evaluate(points, time, velocity);
  }

  [[nodiscard]] Vec3 mean(const Vec3& point) const override {
    constexpr int samples = 500;
    Vec3 sum;
    for (int sample = 0; sample < samples; ++sample) {
      Vec3 velocity;
      evaluate({&point, 1}, duration_ * (sample + 0.5) / samples, {&velocity, 1});
      sum += velocity;
    }
    return sum / samples;
  }

  [[nodiscard]] bool uniform() const override { return false; }

  [[nodiscard]] std::optional<TableSpan> table() const override {
    TableSpan span{0, series_[0].grid.back()};
    for (const Curve& curve : series_) {
      for (std::size_t row = 1; row < curve.grid.size(); ++row) {
        if (curve.values[row] != curve.values[row - 1]) span.last_change = std::max(span.last_change, curve.grid[row]);
      }
    }
    return span;
  }

 private:
  void evaluate(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const {
    std::array<double, channels> now{};
    for (std::size_t channel = 0; channel < channels; ++channel) now[channel] = series_[channel].at(time);
    const WindAxes axes(-now[direction]);
    const Vec3 along = axes.to_case({std::cos(now[upflow]), 0, std::sin(now[upflow])});
    const Vec3 rising = now[vertical_speed] * axes.to_case({-std::sin(now[upflow]), 0, std::cos(now[upflow])});
    double power = 1;
    for (std::size_t index = 0; index < points.size(); ++index) {
      if (now[exponent] != 0 && (index == 0 || points[index].z != points[index - 1].z)) {
        power = std::pow(heights_.of(points[index].z) / heights_.reference(), now[exponent]);
      }
      const Vec3 arm = axes.from_case(points[index] - centre_);
      const double share = power + (now[horizontal_shear] * arm.y + now[vertical_shear] * arm.z) / length_;
      velocity[index] = (now[speed] * share + now[gust]) * along + rising;
    }
  }

  TimeSeriesParams params_;
  Series series_;
  Heights heights_;
  Vec3 centre_;
  double length_ = 1;    // m
  double duration_ = 0;  // s, that the mean covers
  OneTimeWarning ended_;
};

}  // namespace

Module time_series() {
  return describe<Inflow, TimeSeries, TimeSeriesParams>("time_series",
                                                        "Gusts and changes of direction and shear, from a file.");
}

}  // namespace wakeloom::modules::inflow
