#pragma once

#include "framework/bodies/platform.hpp"
#include "framework/bodies/reading.hpp"
#include "framework/core/errors.hpp"
#include "framework/files/coordinates.hpp"
#include "framework/interfaces/body.hpp"

namespace wakeloom {

// A column that need not settle: a setting, or a load that may well be noise around zero.
inline Metric unwatched(const char* name, double value) { return {.name = name, .value = value, .settles = false}; }

struct Resultant {
  Vec3 force;   // N
  Vec3 moment;  // N m
};

inline Resultant resultant_about(const Vec3& point, const Pose& pose, std::span<const SectionLoad> loads) {
  Resultant sum;
  for (std::size_t index = 0; index < loads.size(); ++index) {
    const Section& section = pose.sections[index];
    sum.force += section.width * loads[index].force;
    sum.moment +=
        section.width * (cross(section.position - point, loads[index].force) + loads[index].moment * section.nose_up());
  }
  return sum;
}

// The keys that all bodies with blades share.
struct BladeFile {
  std::filesystem::path file;
  PolarSource polars;
  bool straighten{};
  std::vector<Named<BladeReader>> readers;

  void declare(Schema& schema) {
    schema.add("file", file,
               {.default_value = "none",
                .help = "A table of stations, or the blade of an OpenFAST, windIO, HAWC2, QBlade or QPROP file."});
    schema.add("polars", polars.folder,
               {.default_value = "none", .help = "For a table, the folder with a polar file for each airfoil."});
    schema.add("shapes", polars.shapes,
               {.default_value = "none",
                .help = "For a table and the model panel, the folder with each airfoil's coordinates. NACA names and "
                        "cylinders need none."});
    schema.add("straighten", straighten, {.default_value = "false", .help = "Zeroes prebend and sweep."});
    schema.add_slots("readers", readers, Slot::Form::all);
    schema.add_slots("polar_readers", polars.readers, Slot::Form::all);
  }

  // `key` is the one that names the file.
  [[nodiscard]] Turbine read(const std::filesystem::path& path, const char* key) const {
    try {
      const TextFile text(path);
      Turbine turbine = reader_for(text, readers).read(text, polars);
      if (polars.blade && !std::isfinite(turbine.blade.aspect_ratio())) text.fail("the chord is zero everywhere");
      const auto make_straight = [](Blade& blade) {
        for (Station& station : blade.stations) station.prebend = station.sweep = 0;
      };
      if (straighten) turbine.mechanics.blade.straighten(turbine.blade);
      if (straighten) make_straight(turbine.blade);
      if (straighten) std::ranges::for_each(turbine.other_blades, make_straight);
      return turbine;
    } catch (const KeyError&) {
      throw;
    } catch (const InputError& error) {
      throw KeyError(key, error.what());
    }
  }

  // With the number of blades, if the blade's own file has it.
  [[nodiscard]] Turbine read_counted(const LiftingBody& model) const {
    BladeFile wanted = *this;
    wanted.polars.outlines = model.traits().needs_outlines;
    Turbine found = wanted.read(file, "blade.file");
    return {std::move(found.blade), found.blades};
  }
  [[nodiscard]] Blade read(const LiftingBody& model) const { return read_counted(model).blade; }
};

// The airfoil of a blade that keys describe.
struct SingleAirfoil {
  std::filesystem::path polar;
  std::filesystem::path shape;
  std::string naca;

  void declare(Schema& schema) {
    schema.add("polar", polar,
               {.default_value = "thin_airfoil",
                .help = "Without a file, the polar's; thin_airfoil has cl = 2 pi alpha and no drag."});
    schema.add("shape", shape,
               {.default_value = "none", .help = "For the model panel, a file of the airfoil's coordinates."});
    schema.add("naca", naca, {.default_value = "''", .help = "Or its four or five digits."});
  }

  [[nodiscard]] bool given() const { return !polar.empty() || !shape.empty() || !naca.empty(); }

  [[nodiscard]] std::shared_ptr<const Polar> read(const PolarSource& source, const Blade& blade,
                                                  const LiftingBody& model) const {
    if (!source.folder.empty()) throw KeyError("blade.polars", "is for a file; without one, give blade.polar");
    if (!source.shapes.empty()) throw KeyError("blade.shapes", "is for a file; without one, give blade.shape");
    const char* key = "blade.polar";
    try {
      auto found = polar.empty() ? std::make_shared<Polar>(Polar::thin_airfoil())
                                 : read_polar({polar}, source.readers, blade.aspect_ratio());
      key = naca.empty() ? "blade.shape" : "blade.naca";
      if (model.traits().needs_outlines) return found->with_outline(outline());
      if (given() && polar.empty())
        throw InputError(
            "only the model panel uses a shape; choose that, or give blade.polar, which `wakeloom polar` can make");
      return found;
    } catch (const InputError& error) {
      throw KeyError(key, error.what());
    }
  }

 private:
  [[nodiscard]] Outline outline() const {
    if (shape.empty() == naca.empty())
      throw InputError("the panels need the airfoil's shape; give one of blade.shape and blade.naca");
    const auto found = shape.empty() ? Outline::naca(naca) : read_outline(TextFile(shape));
    if (!found) throw InputError("expected a section of the four- or five-digit series, such as 0012, 4412 or 23012");
    return *found;
  }
};

struct BladedParams {
  std::shared_ptr<LiftingBody> model;
  std::optional<int> sections;
  std::optional<Vec3> position;
  Platform platform;

  void declare(Schema& schema, const char* position_help, const char* default_model = "lifting_line") {
    schema.add_slot("model", model, {.default_value = default_model, .help = "How the blades make their loads."});
    schema.add("sections", sections,
               {.default_value = "36",
                .range = {2, 1000},
                .words = {"from_file"},
                .help = "Cosine-spaced panels on each blade; from_file puts their edges at the file's stations."});
    schema.add("position", position, {.default_value = "auto", .unit = Unit::length, .help = position_help});
    schema.add_group("platform", platform, "Moves the whole body from there.");
  }

  // For a body that turns about no shaft along the flow, and whose blade may be described by keys.
  static void declare_unused_keys(Schema& schema, const BladeFile& table) {
    schema.without_effect({"blade.straighten"}, [&table] { return table.file.empty(); }, "without blade.file");
    schema.without_effect({"model.rotation"}, [] { return true; }, "but on a rotor or a propeller");
  }
};

inline void add_angle(Schema& schema, const char* name, auto& value, double limit, const char* help,
                      const char* fallback = "0 deg") {
  schema.add(
      name, value,
      {.default_value = fallback, .unit = Unit::angle, .range = {-limit * degree, limit * degree}, .help = help});
}

// The keys of all that turns.
struct Turning {
  Signal speed;
  double azimuth{};

  void declare(Schema& schema, const char* azimuth_help) {
    schema.add("speed", speed,
               {.unit = Unit::angular_speed, .range = not_negative, .help = "The rate of turning; 0 parks it."});
    add_angle(schema, "azimuth", azimuth, 360, azimuth_help);
  }

  [[nodiscard]] double angle(double time) const { return azimuth + speed.integral(time); }
  [[nodiscard]] Coordinate motion(double time) const { return {angle(time), speed.at(time), speed.rate(time)}; }

  [[nodiscard]] std::optional<double> revolution() const {
    const double last = speed.table.values.back() > 0 ? speed.table.values.back() : speed.greatest();
    return last > 0 ? std::optional(2 * pi / last) : std::nullopt;
  }

  // The flow is incompressible, and such a speed is most often one in rpm without its unit. Throws KeyError.
  void check_tip(double radius, const Fluid& fluid) const {
    const double sound = fluid.density > 500 ? 1500 : 340;  // m/s, in water and in air
    if (speed.greatest() * radius <= sound) return;
    throw KeyError(
        "speed",
        fmt::format(
            "{0:.4g} rad/s moves the tips at {1:.0f} m/s, faster than sound; if you meant {0:.4g} rpm, write that",
            speed.greatest(), speed.greatest() * radius));
  }

  // s, for ten degrees
  [[nodiscard]] double longest_step() const { return std::min(speed.longest_step(), 2 * pi / speed.greatest() / 36); }

  // The columns that every rotor's loads start with.
  static std::vector<Metric> totals(const Coordinate& azimuth, double thrust, double torque) {
    // The small addition keeps a whole turn at 0 rather than at 359.999...
    const double turns = azimuth.value / (2 * pi);
    return {unwatched("azimuth", std::max(0.0, 360 * (turns - std::floor(turns + 1e-9)))),
            {"thrust", thrust, "N"},
            {"torque", torque, "N m"},
            {"power", torque * azimuth.rate, "W"},
            unwatched("speed", azimuth.rate)};
  }
};

// A load over its reference value, which is zero without wind; the coefficient then has no meaning.
inline std::optional<double> coefficient(double value, double reference) {
  return reference > 0 ? std::optional(value / reference) : std::nullopt;
}

// The area (m^2) is the one that the rotor shows to the wind, and `best` the largest power coefficient that is
// possible.
inline std::vector<Metric> turbine_figures(const std::vector<Metric>& totals, const Ambient& ambient, double area,
                                           double radius, double best) {
  const double wind = norm(ambient.wind);
  const double reference = ambient.fluid.density / 2 * square(wind) * area;
  return {
      {"thrust", value_of(totals, "thrust"), "N"},
      {"torque", value_of(totals, "torque"), "N m"},
      {"power", value_of(totals, "power"), "W"},
      {.name = "cp", .value = coefficient(value_of(totals, "power"), reference * wind), .headline = true, .most = best},
      {.name = "ct", .value = coefficient(value_of(totals, "thrust"), reference), .headline = true},
      {"tip_speed_ratio", coefficient(value_of(totals, "speed") * radius, wind)}};
}

}  // namespace wakeloom
