#include "registry/program/study/load_case_keys.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/wind_class.hpp"
#include "registry/assembly.hpp"

namespace wakeloom::studies {

// docs/load_cases.md has their meanings.
void LoadCaseKeys::declare(Schema& schema) {
  const Spec speed{.default_value = "auto", .unit = Unit::speed, .range = {0, 100, true}};
  schema.add("class", wind_class, {.words = modules::inflow::WindClass::names()});
  schema.add("cases", cases, {.default_value = "[1.2, 1.3, 1.4, 1.5, 2.3, 5.1, 6.1, 6.4]"});
  schema.add("speeds", speeds, {.default_value = "[]", .unit = Unit::speed, .range = speed.range});
  schema.add("yaws", yaws,
             {.default_value = "[0 deg, 8 deg, -8 deg]", .unit = Unit::angle, .range = {-pi / 4, pi / 4}});
  schema.add("seeds", seeds, {.default_value = "6", .range = {1, 49}});
  schema.add("azimuths", azimuths, {.default_value = "4", .range = {1, 36}});
  schema.add("duration", duration, {.default_value = "600", .unit = Unit::time, .range = {1, 1e5}});
  schema.add("settling_time", settling_time, {.default_value = "auto", .unit = Unit::time, .range = {0, 1e5}});
  schema.add("lifetime", lifetime, {.default_value = "20", .range = {0, 200, true}});
  schema.add("mean_wind", mean_wind, speed);
  schema.add("weibull_shape", weibull_shape, {.default_value = "2", .range = {0.5, 10}});
  schema.add("cut_in", cut_in, speed);
  schema.add("cut_out", cut_out, speed);
  schema.add("rated_wind", rated_wind, speed);
  schema.add("stop_pitch_rate", stop_pitch_rate,
             {.default_value = "auto", .unit = Unit::angular_speed, .range = {1e-4, 100}});
  schema.add("spectrum", spectrum, {.default_value = "mann", .words = {"mann", "kaimal"}});
  schema.add("exponent", exponent, {.default_value = "auto", .range = {0, 1}});
  schema.add("reference_speed", reference_speed, {.default_value = "auto", .unit = Unit::speed, .range = {10, 100}});
  schema.add("reference_intensity", reference_intensity, {.default_value = "auto", .range = {0, 0.5}});
  const auto only_in = [&](std::vector<std::string> keys, std::vector<std::string> names) {
    const std::string reason = fmt::format("but in the cases {}", fmt::join(names, ", "));
    const auto idle = [this, names = std::move(names)] {
      return std::ranges::find_first_of(cases, names) == cases.end();
    };
    schema.without_effect(std::move(keys), idle, reason);
  };
  only_in({"speeds"}, {"1.2", "1.3", "1.5"});
  only_in({"yaws"}, {"1.2", "1.3", "6.4"});
  only_in({"seeds", "spectrum"}, {"1.2", "1.3", "5.1", "6.1", "6.4"});
  only_in({"azimuths"}, {"1.4", "1.5", "2.3"});
  only_in({"duration"}, {"1.2", "1.3", "6.1", "6.4"});
  only_in({"lifetime", "mean_wind", "weibull_shape"}, {"1.2", "6.4"});
  only_in({"rated_wind"}, {"1.4", "2.3", "5.1"});
  only_in({"stop_pitch_rate"}, {"2.3", "5.1"});
}

// They are read as a module's, for the same units, checks and messages.
LoadCaseKeys read_load_case_keys(Config keys) {
  if (keys.data().shape != ConfigValue::Shape::map || find_child(keys, "type") != nullptr)
    throw InputError(keys.data().origin.label() + ": load_cases: expected a map of keys such as class and cases");
  Registry registry;
  registry.add(describe<LoadCaseKeys, LoadCaseKeys, LoadCaseKeys>(LoadCaseKeys::kind, ""));
  replace_value(keys, "type", parse_config(LoadCaseKeys::kind, keys.data().origin));
  return *std::static_pointer_cast<LoadCaseKeys>(build_module(registry, LoadCaseKeys::kind, keys));
}

}  // namespace wakeloom::studies
