#include "framework/farm/turbine_curve.hpp"

#include "framework/farm/plant_file.hpp"
#include "framework/files/table.hpp"

namespace wakeloom {

TurbineCurve read_turbine_curve(const std::filesystem::path& path, const std::string& entry) {
  const TextFile file(path);
  if (is_plant_file(file)) return read_plant_curve(file, entry);
  if (!entry.empty()) file.fail("a table holds one turbine; remove the key entry");
  using Holds = Column::Holds;
  const std::array<Column, 3> columns{
      {{{"speed", "wind speed"}, Holds::speed, true, {"wind", "ws", "wsp", "u", "v", "velocity"}},
       {{"power"}, Holds::power, true, {"p", "electrical power"}},
       {{"ct"}, Holds::number, true, {"thrust coefficient", "thrust coef"}}}};
  const Table table(file, columns);
  if (table.rows() < 2) file.fail("a curve needs at least two rows");
  TurbineCurve curve;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double speed = table.number(row, 0);
    const double ct = table.number(row, 2);
    if (speed < 0 || (row > 0 && speed <= curve.power.grid.back()))
      file.fail(table.line(row), "the speed must rise from row to row, from 0 or more");
    if (ct < 0 || ct > most_ct) file.fail(table.line(row), "ct must lie between 0 and 2; it is no percentage or force");
    curve.power.add(speed, table.number(row, 1));
    curve.ct.add(speed, ct);
  }
  return curve;
}

}  // namespace wakeloom
