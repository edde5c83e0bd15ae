#include "framework/files/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "framework/files/polar_rows.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::polar_reader {
namespace {

enum Columns : std::uint8_t { angle, lift, drag, reynolds, moment };

const std::vector<Column>& columns() {
  static const std::vector<Column> list{
      {{"alpha", "aoa", "alfa", "angle", "angleofattack", "α"}, Column::Holds::angle},
      {{"cl", "lift", "liftcoefficient"}},
      {{"cd", "drag", "dragcoefficient"}},
      {{"re", "reynolds", "reynoldsnumber"}, Column::Holds::number, false},
      {{"cm", "cm25", "cmc/4", "moment", "momentcoefficient"}, Column::Holds::number, false},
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
  [[nodiscard]] bool recognises(const TextFile& file) const override { return Table::resembles(file, columns()); }

  [[nodiscard]] std::string expects() const override { return "a table with a header that names alpha, cl and cd"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const Table table(file, columns());
    std::map<double, PolarRows> rows;  // by Reynolds number
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto cell = [&](Columns column) { return table.number(row, column); };
      if (table.has(reynolds) && cell(reynolds) <= 0) file.fail(table.line(row), "re must be above zero");
      rows.try_emplace(cell(reynolds), file)
          .first->second.add(table.line(row), {cell(angle), cell(lift), cell(drag), cell(moment)});
    }
    // No one tabulates an airfoil at several Reynolds numbers of creeping flow.
    if (rows.size() > 1 && rows.rbegin()->first < 50)
      file.fail("re looks like millions; give the whole number, as in 3e6");
    std::vector<PolarTable> tables;
    for (const auto& [reynolds_number, group] : rows) {
      const PolarTable& polar = tables.emplace_back(group.table(reynolds_number));
      if (!table.has_unit(angle) && looks_like_radians(polar)) {
        file.fail("the angles look like radians; name the column alpha_rad, or alpha_deg if they are degrees");
      }
    }
    return tables;
  }
};

}  // namespace

Module table() {
  return describe<PolarReader, PolarTableFile>("table",
                                               "Tables with the columns alpha, cl, cd and, optionally, cm and re.");
}

}  // namespace wakeloom::modules::polar_reader
