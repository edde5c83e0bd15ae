#include "registry/run/format_1.hpp"
#include "registry/run/format_1_layouts.hpp"

namespace wakeloom::format_1 {
namespace {

// An integrator's registers are followed by a single 64-bit number, and are never of that size themselves.
bool register_is_next(const Records& records) {
  return records.peek().element_bytes == real.bytes() && records.peek().count != 1;
}

void name_sheet(Records& records, const std::string& name) {
  std::size_t registers = 0;
  while (register_is_next(records)) records.numbers(name + "/nodes/registers/" + std::to_string(registers++), real);
  records.add_size(name + "/nodes/registers", registers);
  records.numbers(name + "/new_rows", uint64);
  records.numbers(name + "/release_times");
  records.numbers(name + "/circulation");
  records.numbers(name + "/rest_lengths", {NumberType::float32, 2});
}

void name_lattice(Records& records, const std::string& name) {
  name_sheet(records, name + "/sheet");
  records.numbers(name + "/bound_circulation");
  records.numbers(name + "/chords");
  records.numbers(name + "/corners_at_start", vec3);
  records.numbers(name + "/corners_at_end", vec3);
  records.numbers(name + "/released", flag);
}

void name_bem(Records& records) {
  records.add_size("dynamic_inflow", records.left());
  for (std::size_t body = 0; records.left() > 0; ++body)
    records.many("dynamic_inflow/" + std::to_string(body), layouts().dynamic_inflow);
}

void name_filaments(Records& records, bool free) {
  std::size_t trails = 0;
  while (register_is_next(records)) {
    const std::string trail = "trails/" + std::to_string(trails++);
    name_lattice(records, trail + "/lattice");
    name_sheet(records, trail + "/rolled_up");
    records.numbers(trail + "/time");
    records.numbers(trail + "/first_young_row", uint64);
  }
  records.add_size("trails", trails);
  records.numbers("mean_induction", vec3);
  records.one("earlier_steps", layouts().step_history);
  records.many("sources", layouts().source);
  records.numbers("old_source_count", uint64);
  records.numbers("element_count", uint64);
  if (free) records.one("error_sampler", layouts().error_sampler);
}

// A register was six arrays, each padded to a stride.
void name_particles(Records& records, const std::string& name) {
  const std::vector<std::uint64_t> starts = records.peek().as<std::uint64_t>();
  records.numbers(name + "/group_starts", uint64);
  records.numbers(name + "/cell_fractions", real);
  const auto stride = records.take_one<std::uint64_t>();
  for (std::size_t index = 0; register_is_next(records); ++index) {
    const Record values = records.take();
    if (starts.empty() || starts.back() > stride || stride > values.count / 6) throw Archive::Foreign();
    std::size_t first = 0;
    for (const char* array : {"/x", "/y", "/z", "/strength_x", "/strength_y", "/strength_z"}) {
      records.add_view(name + "/registers/" + std::to_string(index) + array, real,
                       values.bytes.subspan(first * real.bytes(), starts.back() * real.bytes()));
      first += stride;
    }
  }
}

// In the case's order, which the value "{first, second}" gives. A name may itself hold a comma.
std::vector<std::string> body_keys(const Keys& keys) {
  const std::string list = value_at(keys, "bodies");
  std::vector<std::string> found;
  for (std::size_t start = 1, end = 2; end < list.size(); ++end) {
    if (end + 1 < list.size() && list.compare(end, 2, ", ") != 0) continue;
    const std::string key = "bodies." + list.substr(start, end - start);
    if (!keys.contains(key)) continue;
    found.push_back(key);
    end = start = end + 2;
  }
  return found;
}

void name_particle_wake(Records& records, const Keys& keys, bool on_mesh) {
  name_particles(records, "level");
  records.numbers("level/remeshings", int64);
  records.one("level/stiffness", layouts().stiffness);
  std::size_t near_wakes = 0;
  while (register_is_next(records)) {
    const std::string near = "near_wakes/" + std::to_string(near_wakes++);
    name_lattice(records, near + "/lattice");
    records.many(near + "/segments", layouts().segment);
    records.take();  // the filaments' ends, which nothing read
  }
  records.add_size("near_wakes", near_wakes);
  const std::vector<std::string> bodies = body_keys(keys);
  records.add_size("couplings", bodies.size());
  for (std::size_t body = 0; body < bodies.size(); ++body) {
    const std::string model = value_at(keys, bodies[body] + ".model");
    if (model != "actuator_line" && model != "actuator_disc") continue;
    const std::string coupling = "couplings/" + std::to_string(body);
    name_pose(records, coupling + "/pose");
    records.numbers(coupling + "/forces", vec3);
    records.numbers(coupling + "/flows", vec3);
  }
  if (!on_mesh) records.one("method/error_sampler", layouts().error_sampler);
  records.one("age", layouts().particle_age);
  records.one("earlier_steps", layouts().step_history);
}

}  // namespace

void name_wake(Records& records, const Keys& keys) {
  const std::string wake = value_at(keys, "wake");
  if (wake == "bem") return name_bem(records);
  if (wake == "filaments" || wake == "prescribed") return name_filaments(records, wake == "filaments");
  if (wake == "particle_mesh" || wake == "particles") return name_particle_wake(records, keys, wake == "particle_mesh");
  name_unknown(records);
}

}  // namespace wakeloom::format_1
