#include "framework/files/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::polar_reader {
namespace {

enum Columns : std::uint8_t { angle, lift, drag, reynolds };

const std::vector<Column>& columns() {
  static const std::vector<Column> list{
      {{"alpha", "aoa", "alfa", "angle", "angleofattack", "α"}, Column::Holds::angle},
      {{"cl", "lift", "liftcoefficient"}},
      {{"cd", "drag", "dragcoefficient"}},
      {{"re", "reynolds", "reynoldsnumber"}, Column::Holds::number, false},
  };
  return list;
}

// Thin-airfoil theory gains 0.11 in lift a degree. A table that spans under 2 pi and gains over twice that is in rad.
bool looks_like_radians(const PolarTable& table) {
  const auto [least, most] = std::ranges::minmax(table.points, {}, &PolarPoint::lift);
  const double range = (table.points.back().angle_of_attack - table.points.front().angle_of_attack) / degree;
  return range < 6.3 && most.lift - least.lift > 0.25 * range;
}

class PolarTableFile final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return Table::find_header(file, std::span(columns()).subspan(lift, 1)).has_value();
  }

  [[nodiscard]] std::string expects() const override { return "a table with a header that names alpha, cl and cd"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const Table table(file, columns());
    std::map<double, std::map<double, std::size_t>> rows;  // by Reynolds number and angle
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.has(reynolds) && table.number(row, reynolds) <= 0) file.fail(table.line(row), "re must be above zero");
      if (std::abs(table.number(row, angle)) > 180.5 * degree) {
        file.fail(table.line(row), "alpha must lie between -180 and 180 degrees");
      }
      const std::size_t first = rows[table.number(row, reynolds)].emplace(table.number(row, angle), row).first->second;
      if (table.number(first, lift) != table.number(row, lift) ||
          table.number(first, drag) != table.number(row, drag)) {
        file.fail(table.line(row),
                  fmt::format("line {} has other values for this angle; remove one, or add a column re",
                              table.line(first) + 1));
      }
    }
    std::vector<PolarTable> tables;
    for (const auto& [reynolds_number, by_angle] : rows) {
      PolarTable& polar = tables.emplace_back(PolarTable{reynolds_number, {}});
      for (const auto& [alpha, row] : by_angle) {
        polar.points.push_back({alpha, table.number(row, lift), table.number(row, drag)});
      }
      if (!table.has_unit(angle) && looks_like_radians(polar)) {
        file.fail("the angles look like radians; name the column alpha_rad, or alpha_deg if they are degrees");
      }
    }
    return tables;
  }
};

}  // namespace

Module table() {
  return describe<PolarReader, PolarTableFile>("table", "Tables with the columns alpha, cl, cd and, optionally, re.");
}

}  // namespace wakeloom::modules::polar_reader
