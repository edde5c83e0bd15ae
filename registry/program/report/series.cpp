#include "registry/program/report/series.hpp"

#include <fmt/format.h>

#include <fstream>
#include <numeric>
#include <ranges>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/results/binned_series.hpp"
#include "modules/output/fourier.hpp"

namespace wakeloom {
namespace {

constexpr std::size_t fewest_rows_for_spectra = 128;

double to_digits(double value, int digits) {
  return parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

// Only these columns, since a long run's whole table may not fit in memory. A row that was cut short is left out.
std::map<std::string, std::vector<double>> read_window(const std::filesystem::path& file,
                                                       const std::vector<std::string>& names, double start) {
  std::ifstream stream(file);
  const auto cells_of = [](const std::string& line) {
    std::vector<std::string_view> cells;
    for (const auto cell : std::views::split(line, ',')) cells.push_back(trimmed({cell.begin(), cell.end()}));
    return cells;
  };
  std::string header;
  std::getline(stream, header);
  const std::vector<std::string_view> columns = cells_of(header);
  const auto time = static_cast<std::size_t>(std::ranges::find(columns, "time") - columns.begin());
  if (time == columns.size()) throw InputError(file.string() + " is missing or damaged; run the case again");
  std::map<std::string, std::vector<double>> window{{"time", {}}};
  std::vector<std::pair<std::size_t, std::vector<double>*>> wanted{{time, &window["time"]}};
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (std::ranges::count(names, columns[column]) > 0)
      wanted.emplace_back(column, &window[std::string(columns[column])]);
  }
  for (std::string line; std::getline(stream, line);) {
    const std::vector<std::string_view> cells = cells_of(line);
    if (cells.size() != columns.size() || parse_number(cells[time]).value_or(start) <= start * (1 + 1e-9)) continue;
    for (const auto& [column, values] : wanted) values->push_back(parse_number(cells[column]).value_or(0));
  }
  return window;
}

// Each row counts for the step that ends at it, as in the summary.
Json statistics_of(const std::vector<double>& times, const std::vector<double>& values, double start) {
  BinMoments all = BinMoments::of(values.front());
  for (std::size_t row = 1; row < values.size(); ++row)
    all.blend(BinMoments::of(values[row]), (times[row] - times[row - 1]) / (times[row] - start));
  return {{"mean", all.mean}, {"min", all.least}, {"max", all.greatest}, {"deviation", std::sqrt(all.variance)}};
}

// Means over bands of at most 1 % of their frequency, which a logarithmic axis cannot tell apart. Entry 0 is left out.
Json in_bands(const std::vector<double>& spectrum) {
  Json bands = Json::array();
  for (std::size_t first = 1; first < spectrum.size(); first += 1 + first / 100) {
    const auto band = std::span(spectrum).subspan(first, std::min(1 + first / 100, spectrum.size() - first));
    bands.push_back(to_digits(std::accumulate(band.begin(), band.end(), 0.0) / static_cast<double>(band.size()), 5));
  }
  return bands;
}

}  // namespace

Json read_series(const std::filesystem::path& file, std::size_t most_rows, std::size_t most_columns) {
  Json all = read_columns(file, most_rows, most_columns);
  Json drawn = Json::object();
  for (const auto& column : all.items()) {
    if (column.key() == "step" || column.key() == "azimuth" || column.key().starts_with("del_")) continue;
    for (Json& value : column.value()) {
      if (value.is_number()) value = to_digits(value, 7);
    }
    drawn[column.key()] = std::move(column.value());
  }
  return drawn;
}

Json analyse_series(const std::filesystem::path& file, const std::vector<std::string>& names, double start) {
  std::map<std::string, std::vector<double>> window = read_window(file, names, start);
  const std::vector<double> times = std::move(window.extract("time").mapped());
  Json found = Json::object();
  if (times.empty()) return found;
  for (const auto& [name, values] : window) found["statistics"][name] = statistics_of(times, values, start);
  if (times.size() < fewest_rows_for_spectra || times.back() <= times.front()) return found;
  // Five segments that overlap by half.
  const std::size_t segment = times.size() / 6 * 2;
  const double interval = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  std::vector<double> frequencies(segment / 2 + 1);
  for (std::size_t wave = 0; wave < frequencies.size(); ++wave)
    frequencies[wave] = static_cast<double>(wave) / (static_cast<double>(segment) * interval);
  found["spectra"]["frequency"] = in_bands(frequencies);
  for (const auto& [name, values] : window) {
    found["spectra"][name] =
        in_bands(modules::output::power_density(modules::output::evenly_spaced(times, values), interval, segment));
  }
  return found;
}

}  // namespace wakeloom
