#include "registry/program/study/load_cases.hpp"

#include <fmt/format.h>

#include "modules/inflow/wind_class.hpp"
#include "registry/program/curve/steady_turbine.hpp"
#include "registry/program/study/load_case_keys.hpp"

namespace wakeloom::studies {
namespace {

using Statistic = LoadCase::Statistic;

constexpr std::array<LoadCase, 8> load_cases{
    {{"1.2", "Power production in normal turbulence", Statistic::worst, 1},
     {"1.3", "Power production in extreme turbulence", Statistic::mean, 1.35},
     {"1.4", "Coherent gust with a change of direction", Statistic::mean, 1.35},
     {"1.5", "Extreme shear", Statistic::mean, 1.35},
     {"2.3", "Grid loss in an operating gust", Statistic::worst, 1.1},
     {"5.1", "Emergency stop in normal turbulence", Statistic::mean_of_worse_half, 1.35},
     {"6.1", "Idling in the 50-year storm", Statistic::mean, 1.35},
     {"6.4", "Idling in normal turbulence", Statistic::worst, 1}}};

constexpr double speed_bin = 2;         // m/s
constexpr double after_transient = 40;  // s
constexpr double trip_delay = 0.2;      // s, from the loss of the grid to the emergency stop

// The steady states that runs start from need be only rough, and so come from momentum theory.
Config with_momentum_theory(Config config, const std::string& body) {
  const Origin origin = config.data().origin;
  replace_value(config, "wake", parse_config("bem", origin));
  replace_value(config, "inflow", parse_config("uniform", origin));
  replace_value(config, body + ".model", parse_config("lifting_line", origin));
  for (const std::string& key : {std::string("time"), std::string("device"), body + ".yaw", body + ".platform"})
    erase_value(config, key);
  return config;
}

class Expansion {
 public:
  Expansion(const Registry& registry, const Config& given, const StudyFile& study)
      : given_(given),
        keys_(read_load_case_keys(given)),
        set_{curves::only_rotor(study.base, "a load set"), keys_.wind_class, {}, keys_.lifetime, keys_.duration},
        body_("bodies." + set_.body),
        turbine_(registry, with_momentum_theory(study.base, body_)),
        class_(modules::inflow::WindClass::named(keys_.wind_class).value_or(modules::inflow::WindClass{})) {
    class_.reference_speed = keys_.reference_speed.value_or(class_.reference_speed);
    set_.climate = {keys_.mean_wind.value_or(class_.annual_mean()), keys_.weibull_shape};
    set_.cut_in = keys_.cut_in.value_or(turbine_.regulation().cut_in.value_or(3));
    set_.cut_out = keys_.cut_out.value_or(turbine_.regulation().cut_out.value_or(25));
    check(study);
    choose_speeds();
    for (const LoadCase& each : load_cases) {
      if (std::ranges::count(keys_.cases, each.name) > 0) expand(each);
    }
  }

  LoadSet finish(StudyFile& study) {
    std::vector<double> winds;
    for (const Planned& run : runs_) {
      if (!run.idles) winds.push_back(run.wind);
    }
    std::ranges::sort(winds);
    winds.erase(std::ranges::unique(winds).begin(), winds.end());
    const std::vector<curves::SteadyPoint> points = turbine_.at(winds);
    Factor factor{"load_case", {}};
    for (Planned& run : runs_) {
      const bool controlled = !run.idles && turbine_.regulation().controlled;
      if (run.idles) idle(run);
      if (controlled) {
        const OperatingPoint& state = std::ranges::find(points, run.wind, &curves::SteadyPoint::wind)->state;
        set(run, body_ + ".speed", "{:.3g} rpm", state.speed * 30 / pi);
        set(run, body_ + ".pitch", "{:.1f} deg", state.pitch / degree);
      }
      if (find_value(study.base, "output.report") == nullptr) set(run, "output.report", "false");
      if (find_value(study.base, "output.fields") == nullptr) set(run, "output.fields.write", "false");
      factor.levels.emplace_back(run.label, std::move(run.settings));
    }
    study.factors.push_back(std::move(factor));
    return set_;
  }

 private:
  struct Planned {
    std::string label;
    double wind = 0;   // m/s
    double start = 0;  // s, of what counts
    bool idles = false;
    Settings settings{};
  };

  [[noreturn]] void fail(const std::string& key, const std::string& message) const {
    throw InputError(
        fmt::format("{}: load_cases{}{}: {}", origin_of(given_, key).label(), key.empty() ? "" : ".", key, message));
  }

  void check(const StudyFile& study) const {
    std::vector<std::string> names(load_cases.size());
    std::ranges::transform(load_cases, names.begin(), &LoadCase::name);
    if (keys_.cases.empty()) fail("cases", "is empty; name at least one");
    if (keys_.yaws.empty()) fail("yaws", "is empty; give at least one");
    for (const std::string& name : keys_.cases) {
      if (std::ranges::count(names, name) == 0)
        fail("cases", fmt::format("there is no case \"{}\"; choose among {}", name, fmt::join(names, ", ")));
    }
    if (set_.cut_in >= set_.cut_out) fail("cut_out", "must be above cut_in");
    if (find_value(study.base, body_ + ".controller") == nullptr) {
      fail("",
           "the rotor has no controller; give it controller: variable_speed or discon, or fixed for one speed and "
           "pitch");
    }
    if (std::ranges::count(turbine_.rotor().totals, "generator_power", &Metric::name) == 0)
      fail("", "a rigid rotor without a controller has no design loads; give it a structure");
    for (const char* event : {"events.grid_loss", "events.emergency_stop", "events.brake", "events.stuck_blade",
                              "events.runaway_blade", "controller.start", "controller.shutdown"}) {
      if (find_value(study.base, fmt::format("{}.{}", body_, event)) != nullptr)
        fail("", fmt::format("the case's {} would happen in every run; remove it", event));
    }
    std::vector<std::string> owned{"inflow",       "time.end",         "time.average",
                                   body_ + ".yaw", body_ + ".azimuth", body_ + ".fatigue.start"};
    if (turbine_.regulation().controlled) owned.insert(owned.end(), {body_ + ".speed", body_ + ".pitch"});
    for (const std::string& key : study.keys) {
      for (const std::string& own : owned) {
        if (lies_within(key, own)) fail("", fmt::format("sets {} itself, so the study cannot; remove {}", own, key));
      }
    }
  }

  void choose_speeds() {
    std::vector<double>& speeds = keys_.speeds;
    std::ranges::sort(speeds);
    if (std::ranges::adjacent_find(speeds) != speeds.end()) fail("speeds", "has one twice; raise seeds for more runs");
    if (!speeds.empty() && (speeds.front() < set_.cut_in || speeds.back() > set_.cut_out)) {
      fail("speeds",
           fmt::format("must lie from cut_in to cut_out, which are {} and {} m/s", set_.cut_in, set_.cut_out));
    }
    if (speeds.empty()) speeds = bins_of(set_.cut_in, set_.cut_out);
  }

  // The middles of equal bins of at most 2 m/s.
  static std::vector<double> bins_of(double low, double high) {
    const int count = static_cast<int>(std::ceil((high - low) / speed_bin - 1e-9));
    std::vector<double> middles;
    middles.reserve(std::max(count, 0));
    for (int bin = 0; bin < count; ++bin) middles.push_back(std::lerp(low, high, (bin + 0.5) / count));
    return middles;
  }

  // A speed stands for the winds up to halfway to its neighbours, and as far outwards, within the limits.
  [[nodiscard]] double share_of(const std::vector<double>& speeds, std::size_t index, double least, double most) const {
    const auto half_gap = [&](std::size_t upper) {
      if (speeds.size() == 1) return speed_bin / 2;
      upper = std::clamp<std::size_t>(upper, 1, speeds.size() - 1);
      return (speeds[upper] - speeds[upper - 1]) / 2;
    };
    return set_.climate.between(std::max(least, speeds[index] - half_gap(index)),
                                std::min(most, speeds[index] + half_gap(index + 1)));
  }

  std::vector<double> around_rated(bool with_cut_out) {
    if (!set_.rated_wind) set_.rated_wind = keys_.rated_wind;
    if (const auto rated = set_.rated_wind ? std::nullopt : turbine_.rated())
      set_.rated_wind = std::round(10 * rated->wind) / 10;
    if (!set_.rated_wind)
      fail("rated_wind", "missing; this controller does not tell it, and `wakeloom curve` shows it");
    const double rated = *set_.rated_wind;
    if (rated <= 2) fail("rated_wind", "must be above 2 m/s");
    std::vector winds{rated - 2, rated, rated + 2};
    if (with_cut_out) winds.push_back(set_.cut_out);
    return winds;
  }

  template <class... Values>
  void set(Planned& run, const std::string& key, fmt::format_string<Values...> format, Values&&... values) const {
    run.settings.emplace_back(key,
                              parse_config(fmt::format(format, std::forward<Values>(values)...), given_.data().origin));
  }

  void add_group(const LoadCase& load_case, double wind, const std::string& detail = "", double share = 0) {
    set_.groups.push_back({&load_case, fmt::format("{}, {:.4g} m/s{}", load_case.name, wind, detail), wind, share});
  }

  // Every wake has the same time to settle, so that all meet the same wind.
  Planned& add_run(const std::string& detail, const char* wind, double duration) {
    LoadGroup& group = set_.groups.back();
    group.levels.push_back(runs_.size());
    const double diameter = turbine_.rotor().body->traits().diameter;
    Planned& run = runs_.emplace_back(Planned{group.label + detail, group.wind});
    run.idles = group.load_case->name[0] == '6';
    run.start = keys_.settling_time.value_or(run.idles ? 60 : std::max(60.0, std::round(3 * diameter / group.wind)));
    set(run, "inflow", "{{type: iec, wind: {}, class: {}, speed: {:.10g}}}", wind, keys_.wind_class, group.wind);
    if (keys_.reference_speed) set(run, "inflow.reference_speed", "{}", *keys_.reference_speed);
    if (keys_.reference_intensity) set(run, "inflow.reference_intensity", "{}", *keys_.reference_intensity);
    if (keys_.exponent && std::string_view(wind) != "EWM") set(run, "inflow.exponent", "{}", *keys_.exponent);
    set(run, "time.end", "{}", run.start + duration);
    set(run, "time.average", "{}", duration);
    set(run, body_ + ".fatigue.start", "{}", run.start);
    return run;
  }

  // A seed follows from the case and the speed, so that a longer list keeps the runs that have finished.
  template <class Amend>
  void add_seeds(const char* wind, int count, double duration, const std::vector<double>& yaws, const Amend& amend) {
    const LoadGroup& group = set_.groups.back();
    const long first = 1'000'000 * (group.load_case - load_cases.data()) + 100 * std::lround(10 * group.wind);
    for (int seed = 1; seed <= count; ++seed) {
      const double yaw = yaws[(seed - 1) % yaws.size()] / degree;
      Planned& run = add_run(fmt::format(", yaw {:.4g} deg, seed {}", yaw, seed), wind, duration);
      set(run, "inflow.seed", "{}", first + seed);
      set(run, "inflow.spectrum", "{}", keys_.spectrum);
      set(run, body_ + ".yaw", "{:.10g} deg", yaw);
      amend(run);
    }
  }

  template <class Amend>
  void add_azimuths(const char* wind, const Amend& amend) {
    for (int index = 0; index < keys_.azimuths; ++index) {
      const double azimuth = 360.0 * index / keys_.azimuths / static_cast<double>(turbine_.rotor().pose.blades);
      Planned& run = add_run(fmt::format(", azimuth {:.4g} deg", azimuth), wind, after_transient);
      set(run, "inflow.start", "{}", run.start);
      set(run, body_ + ".azimuth", "{:.10g} deg", azimuth);
      set(run, body_ + ".yaw", "0 deg");
      amend(run);
    }
  }

  void stop_at(Planned& run, double time) const {
    set(run, body_ + ".events.emergency_stop", "{:.10g}", time);
    if (keys_.stop_pitch_rate) set(run, body_ + ".events.pitch_rate", "{}", *keys_.stop_pitch_rate);
  }

  void idle(Planned& run) const {
    set(run, body_ + ".controller", "idling");
    set(run, body_ + ".speed", "0");
    set(run, body_ + ".pitch", "90 deg");
  }

  void add_fatigue(const LoadCase& load_case, const std::vector<double>& speeds, double least, double most) {
    for (std::size_t index = 0; index < speeds.size(); ++index) {
      add_group(load_case, speeds[index], "", share_of(speeds, index, least, most));
      add_seeds("NTM", keys_.seeds, keys_.duration, keys_.yaws, [](Planned&) {});
    }
  }

  void add_signs(const LoadCase& load_case, const char* wind, double speed, const std::string& shear) {
    for (const char* sign : {"positive", "negative"}) {
      add_group(load_case, speed, fmt::format(", {}{}{}", sign, shear.empty() ? "" : " ", shear));
      add_azimuths(wind, [&](Planned& run) {
        set(run, "inflow.sign", "{}", sign);
        if (!shear.empty()) set(run, "inflow.shear", "{}", shear);
      });
    }
  }

  // At the gust's first trough, its steepest rise and its peak.
  void add_grid_losses(const LoadCase& load_case, double speed) {
    for (const double delay : {2.45, 4.0, 5.25}) {
      add_group(load_case, speed, fmt::format(", grid loss at {} s", delay));
      add_azimuths("EOG", [&](Planned& run) {
        set(run, body_ + ".events.grid_loss", "{:.10g}", run.start + delay);
        stop_at(run, run.start + delay + trip_delay);
      });
    }
  }

  void expand(const LoadCase& load_case) {
    const std::string_view name = load_case.name;
    if (name == "1.2") {
      add_fatigue(load_case, keys_.speeds, set_.cut_in, set_.cut_out);
    } else if (name == "1.3") {
      for (const double speed : keys_.speeds) {
        add_group(load_case, speed);
        add_seeds("ETM", keys_.seeds, keys_.duration, keys_.yaws, [](Planned&) {});
      }
    } else if (name == "1.4") {
      for (const double speed : around_rated(false)) add_signs(load_case, "ECD", speed, "");
    } else if (name == "1.5") {
      for (const double speed : keys_.speeds) {
        for (const char* shear : {"vertical", "horizontal"}) add_signs(load_case, "EWS", speed, shear);
      }
    } else if (name == "2.3") {
      for (const double speed : around_rated(true)) add_grid_losses(load_case, speed);
    } else if (name == "5.1") {
      for (const double speed : around_rated(true)) {
        add_group(load_case, speed);
        add_seeds("NTM", 2 * keys_.seeds, after_transient, {0}, [&](Planned& run) { stop_at(run, run.start); });
      }
    } else if (name == "6.1") {
      for (const int yaw : {8, -8}) {
        add_group(load_case, class_.reference_speed);
        add_seeds("EWM", keys_.seeds, keys_.duration, {yaw * degree}, [](Planned&) {});
      }
    } else {
      const double highest = 0.7 * class_.reference_speed;
      // The mean of Rayleigh's distribution below cut-in.
      add_fatigue(load_case, {2 * set_.cut_in / 3}, 0, set_.cut_in);
      set_.groups.back().share = set_.climate.between(0, set_.cut_in);
      add_fatigue(load_case, bins_of(set_.cut_out, highest), set_.cut_out, highest);
    }
  }

  const Config& given_;
  LoadCaseKeys keys_;
  LoadSet set_;
  std::string body_;  // its dotted key
  curves::SteadyTurbine turbine_;
  modules::inflow::WindClass class_;
  std::vector<Planned> runs_;
};

}  // namespace

LoadSet expand_load_cases(const Registry& registry, const Config& keys, StudyFile& study) {
  return Expansion(registry, keys, study).finish(study);
}

}  // namespace wakeloom::studies
