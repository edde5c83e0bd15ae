#include <fmt/chrono.h>
#include <fmt/format.h>

#include <ctime>
#include <ostream>

#include "framework/results/result_folder.hpp"
#include "modules/inflow/wind_class.hpp"
#include "registry/program/commands/commands.hpp"
#include "registry/program/curve/rotor_table.hpp"
#include "registry/program/curve/steady_turbine.hpp"
#include "registry/program/curve/weibull.hpp"
#include "registry/program/report/report.hpp"
#include "registry/program/report/result_files.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom::commands {
namespace {

using curves::SteadyPoint;
using curves::SteadyTurbine;

constexpr std::array curve_files{"curve.csv", "curve.json", curves::performance_file, "report.html"};

void claim_curve_folder(const std::filesystem::path& folder, const std::vector<std::filesystem::path>& inputs,
                        bool overwrite) {
  const FileList files = files_of_run(folder);
  if (files.owns("history.csv") || files_of_study(folder).owns("study.json"))
    throw InputError(fmt::format("{} holds the results of a run or a study; choose another --output", folder.string()));
  const std::vector<std::string> names(curve_files.begin(), curve_files.end());
  refuse_to_replace_inputs(folder, names, inputs);
  files.require_free(names);
  if (files.owns("curve.csv") && !overwrite)
    throw InputError(
        fmt::format("{} holds an earlier curve; add --overwrite, or choose another --output", folder.string()));
  files.store();
}

// Without limits from a file, 3 to 25 m/s. A rotor whose rated wind is far from 11 m/s, as in water, has these scaled.
std::vector<double> default_winds(const Regulation& regulation, const std::optional<SteadyPoint>& rated) {
  const double scale = rated && (rated->wind < 7 || rated->wind > 17) ? std::ceil(rated->wind / 11 * 20) / 20 : 1;
  const double first = regulation.cut_in.value_or(3 * scale);
  const double last = regulation.cut_out.value_or(25 * scale);
  if (first <= 0 || last <= first || last - first > 1000 * scale)
    throw InputError("the cut-in and cut-out speeds of the turbine's file make no range; give --speeds");
  std::vector<double> winds;
  for (int step = 0; first + step * scale < last - scale / 4; ++step) winds.push_back(first + step * scale);
  winds.push_back(last);
  return winds;
}

class CurveResults {
 public:
  explicit CurveResults(const SteadyTurbine& turbine)
      : turbine_(turbine), radius_(turbine.rotor().body->traits().volume.radius) {}

  [[nodiscard]] double generator_power(const SteadyPoint& point) const {
    return turbine_.regulation().efficiency * point.loads.torque * point.state.speed;
  }

  [[nodiscard]] curves::RotorCoefficients coefficients(const SteadyPoint& point) const {
    const double force = turbine_.rotor().ambient.fluid.density / 2 * pi * square(radius_ * point.wind);
    return {point.loads.torque * point.state.speed / (force * point.wind), point.loads.thrust / force};
  }

  [[nodiscard]] Json row(const SteadyPoint& point) const {
    return {{"speed", point.wind},
            {"rotor_speed", point.state.speed},
            {"pitch", point.state.pitch / degree},
            {"power", point.loads.torque * point.state.speed},
            {"generator_power", generator_power(point)},
            {"thrust", point.loads.thrust},
            {"cp", coefficients(point).power},
            {"ct", coefficients(point).thrust},
            {"torque", point.loads.torque},
            {"tip_speed_ratio", point.state.speed * radius_ / point.wind}};
  }

  [[nodiscard]] std::string csv(const std::vector<SteadyPoint>& points) const {
    std::vector<std::string> columns;
    const Json first = row(points.front());
    for (const auto& column : first.items()) columns.push_back(column.key());
    CsvText text(columns);
    for (const SteadyPoint& point : points) {
      const Json values = row(point);
      text.add_row(std::vector<double>(values.begin(), values.end()));
    }
    return text.text();
  }

  [[nodiscard]] std::string line(const SteadyPoint& point) const {
    return fmt::format("{:>10.4g} {:>12.4g} {:>12.2f} {:>12.5g} {:>12.5g} {:>7.3f} {:>7.3f}\n", point.wind,
                       point.state.speed * 30 / pi, point.state.pitch / degree, generator_power(point) / 1e3,
                       point.loads.thrust / 1e3, coefficients(point).power, coefficients(point).thrust);
  }

  // Between two rows the power is linear in the cube of the wind.
  [[nodiscard]] Json energy(const std::vector<SteadyPoint>& points, const curves::Weibull& climate) const {
    constexpr int parts = 20;
    double power = 0;
    double greatest = generator_power(points.front());
    for (std::size_t row = 1; row < points.size(); ++row) {
      const SteadyPoint& low = points[row - 1];
      const SteadyPoint& high = points[row];
      greatest = std::max(greatest, generator_power(high));
      const double width = (high.wind - low.wind) / parts;
      for (int part = 0; part < parts; ++part) {
        const double wind = low.wind + (part + 0.5) * width;
        const double share = (cube(wind) - cube(low.wind)) / (cube(high.wind) - cube(low.wind));
        power += std::max(0.0, std::lerp(generator_power(low), generator_power(high), share)) *
                 climate.between(wind - width / 2, wind + width / 2);
      }
    }
    return {{"mean_wind", climate.mean},
            {"weibull_shape", climate.shape},
            {"energy", power * curves::hours_in_a_year},
            {"capacity_factor", greatest > 0 ? power / greatest : 0}};
  }

  // On the grid of ROSCO's own tables.
  [[nodiscard]] std::string rotor_table(double wind) const {
    curves::RotorTable table;
    for (int halves = 4; halves < 30; ++halves) {
      for (int pitch = -5; pitch <= 30; ++pitch) {
        SteadyPoint point{wind, {halves / 2.0 * wind / radius_, pitch * degree}};
        point.loads = turbine_.momentum_loads(point);
        table[halves / 2.0][pitch] = coefficients(point);
      }
    }
    return curves::to_rosco(table, wind);
  }

 private:
  const SteadyTurbine& turbine_;
  double radius_;  // m
};

Json describe_curve(const SteadyTurbine& turbine, const CaseSource& source) {
  const BodyState& rotor = turbine.rotor();
  const Regulation& regulation = turbine.regulation();
  const Config& resolved = turbine.assembled().resolved;
  Config wind = *find_value(resolved, "inflow");
  erase_value(wind, "speed");
  const auto setting = [&](const std::string& key) {
    const Config* value = find_value(resolved, key.starts_with('.') ? "bodies." + rotor.name + key : key);
    return value != nullptr ? to_line(*value) : "";
  };
  const char* regulated =
      regulation.steady_states.empty() ? "the controller, run until it settles" : "the controller's steady states";
  return {
      {"format", 1},
      {"version", WAKELOOM_VERSION},
      {"date", fmt::format("{:%F}", fmt::gmtime(std::time(nullptr)))},
      {"case", source.file.filename().string()},
      {"body", rotor.name},
      {"turbine",
       std::filesystem::path(setting(setting(".turbine") == "none" ? ".blade.file" : ".turbine")).filename().string()},
      {"diameter", 2 * rotor.body->traits().volume.radius},
      {"hub_height", rotor.body->traits().hub_position().z},
      {"blades", rotor.pose.blades},
      {"sections", rotor.pose.panels},
      {"density", rotor.ambient.fluid.density},
      {"efficiency", regulation.efficiency},
      {"regulation", regulation.controlled ? regulated : "none: one speed and pitch"},
      {"methods",
       {{"inflow", to_line(wind)},
        {"wake", setting("wake.type")},
        {"cell_size", setting("wake.cell_size")},
        {"model", setting(".model.type")},
        {"structure", setting(".structure.type")},
        {"controller", setting(".controller.type")}}},
      {"notes", turbine.notes()}};
}

void print_energy(const Json& curve, const std::vector<SteadyPoint>& points, const Console& console) {
  if (curve.contains("rated"))
    console.out << fmt::format("\nRated wind: {:.4g} m/s\n", curve["rated"]["speed"].get<double>());
  if (curve["annual_energy"].empty()) return;
  console.out << fmt::format("\nAnnual energy of the winds from {:.4g} to {:.4g} m/s, at full availability:\n",
                             points.front().wind, points.back().wind);
  for (const Json& site : curve["annual_energy"]) {
    console.out << fmt::format("  mean wind {:>4.3g} m/s, shape {:.3g}: {:.5g} MWh, a capacity factor of {:.1f} %\n",
                               site["mean_wind"].get<double>(), site["weibull_shape"].get<double>(),
                               site["energy"].get<double>() / 1e6, 100 * site["capacity_factor"].get<double>());
  }
}

void find_curve(const Registry& registry, const CaseSource& source, const CurveOptions& options,
                const std::filesystem::path& folder, const Console& console) {
  const std::clock_t began = std::clock();
  SteadyTurbine turbine(registry, read_case(source));
  std::vector<std::filesystem::path> inputs = files_named_in(turbine.assembled().resolved);
  inputs.push_back(source.file);
  const FolderLock lock(folder);
  claim_curve_folder(folder, inputs, options.overwrite);
  Json curve = describe_curve(turbine, source);
  console.out << fmt::format("{}, of {:.5g} m, with the wake {}. Regulation: {}.\n", turbine.rotor().name,
                             curve["diameter"].get<double>(), curve["methods"]["wake"].get<std::string>(),
                             curve["regulation"].get<std::string>());
  for (const std::string& note : turbine.notes()) console.out << note << '\n';
  console.out << "\nwind (m/s)  speed (rpm)  pitch (deg)   power (kW)  thrust (kN)      cp      ct\n" << std::flush;

  const CurveResults results(turbine);
  std::vector<double> winds = options.speeds;
  const auto rated = winds.empty() || !turbine.costly() ? turbine.rated() : std::nullopt;
  if (winds.empty()) winds = default_winds(turbine.regulation(), rated);
  std::vector<SteadyPoint> points;
  // A long curve that is cut short leaves the rows that it has.
  points = turbine.at(winds, [&](const SteadyPoint& point) {
    points.push_back(point);
    write_text(folder / "curve.csv", results.csv(points));
    for (const char* name : std::span(curve_files).subspan(1)) std::filesystem::remove(folder / name);
    console.errors << fmt::format("{} of {} winds\n", points.size(), winds.size());
  });
  if (rated) curve["rated"] = results.row(*rated);
  if (rated && options.speeds.empty() && rated->wind > winds.front() && rated->wind < winds.back())
    points.insert(std::ranges::upper_bound(points, rated->wind, {}, &SteadyPoint::wind), *rated);
  for (const SteadyPoint& point : points) console.out << results.line(point);

  std::vector<double> means = options.mean_winds;
  for (const auto& speed : modules::inflow::WindClass::speeds) {
    if (options.mean_winds.empty() && turbine.rotor().ambient.fluid.density < 10)
      means.push_back(modules::inflow::WindClass{speed.second}.annual_mean());
  }
  curve["annual_energy"] = Json::array();
  for (const double mean : points.size() > 1 ? means : std::vector<double>())
    curve["annual_energy"].push_back(results.energy(points, {mean, options.weibull_shape}));
  write_text(folder / "curve.csv", results.csv(points));
  write_text(folder / curves::performance_file, results.rotor_table(rated.value_or(points[points.size() / 2]).wind));
  curve.update({{"warnings", turbine.warnings()},
                {"runs", turbine.runs()},
                {"cpu_seconds", static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC}});
  write_text(folder / "curve.json", to_text(curve, 1) + "\n");
  write_curve_report(folder);
  FileList(folder).store();
  print_energy(curve, points, console);
  for (const std::string& warning : turbine.warnings()) console.errors << "warning: " << warning << '\n';
  console.out << fmt::format("\nThe curve is in {}\n", folder.string());
}

}  // namespace

int curve(const Registry& registry, const CaseSource& source, const CurveOptions& options, const Console& console) {
  const std::filesystem::path folder =
      options.output.empty() ? "results/" + source.file.stem().string() + "_curve" : options.output;
  try {
    with_threads(options.threads > 0 ? options.threads : available_threads(),
                 [&] { find_curve(registry, source, options, folder, console); });
  } catch (const Diverged& error) {
    console.errors << "error: " << error.what() << '\n';
    return exit_diverged;
  }
  return exit_done;
}

}  // namespace wakeloom::commands
