#include "framework/files/table.hpp"

#include <algorithm>
#include <map>

#include "framework/bodies/reading.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

enum Columns : std::uint8_t { span, chord, twist, airfoil, prebend, sweep };

const std::vector<Column>& columns() {
  static const std::vector<Column> list{
      {{"r", "radius", "y"}, Column::Holds::length, true, {"radial position", "local radius", "rnodes"}},
      {{"chord", "c"}, Column::Holds::length, true, {"chord length"}},
      {{"twist"}, Column::Holds::angle, true, {"twist angle", "beta", "β", "theta", "θ", "aerotwst"}},
      {{"airfoil", "aerofoil", "profile", "polar"},
       Column::Holds::text,
       true,
       {"airfoil name", "airfoil id", "airfoils", "foil", "nfoil", "thickness", "t/c"}},
      {{"prebend"}, Column::Holds::length, false, {"precurve", "prebending"}},
      {{"sweep"}, Column::Holds::length, false, {"presweep"}},
  };
  return list;
}

std::map<double, std::size_t> rows_by_span(const TextFile& file, const Table& table) {
  std::map<double, std::size_t> rows;
  double largest_twist = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.number(row, chord) < 0) file.fail(table.line(row), "the chord must not be negative");
    const auto [first, added] = rows.emplace(table.number(row, span), row);
    if (!added)
      file.fail(table.line(row), fmt::format("line {} has the same r; keep one", table.line(first->second) + 1));
    largest_twist = std::max(largest_twist, std::abs(table.number(row, twist)));
  }
  if (rows.size() < 2) file.fail("a blade needs at least two stations");
  if (!table.has_unit(twist) && largest_twist > 0 && largest_twist < 1 * degree) {
    file.fail("the twist may be in radians or degrees; name the column twist_rad or twist_deg");
  }
  return rows;
}

class BladeTable final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override { return Table::resembles(file, columns()); }

  [[nodiscard]] std::string expects() const override {
    return "a table with a header that names r, chord, twist and airfoil";
  }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    const Table table(file, columns());
    const auto rows = rows_by_span(file, table);
    Blade blade;
    for (const auto& [position, row] : rows) {
      blade.stations.push_back({position, table.number(row, chord), table.number(row, twist),
                                table.number(row, prebend), table.number(row, sweep)});
    }
    std::map<std::string, std::shared_ptr<const Polar>> known;
    for (const auto& [position, row] : rows) {
      const std::string& name = table.text(row, airfoil);
      if (name.empty()) continue;
      auto& polar = known[name];
      if (!polar) polar = read_named_polar(file, table.line(row), name, polars, blade.aspect_ratio());
      blade.airfoils.push_back({position, polar});
    }
    if (blade.airfoils.empty()) file.fail("no station names an airfoil");
    return {blade};
  }
};

}  // namespace

Module table() {
  return describe<BladeReader, BladeTable>(
      "table", "Tables with the columns r, chord, twist, airfoil and, optionally, prebend and sweep.");
}

}  // namespace wakeloom::modules::blade_reader
