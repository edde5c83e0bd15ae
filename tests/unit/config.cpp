#include "registry/config.hpp"

#include <fmt/format.h>

#include "registry/quantity.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Config parse(const std::string& yaml) { return parse_config(yaml, {"case.yaml", 1, {}}); }

std::string config_error(const std::string& yaml) {
  try {
    parse(yaml);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("quantities") {
  const Scales scales{.diameter = 126, .revolution = 6};
  const auto read = [&](const char* text, Unit unit) { return parse_quantity(text, unit, scales); };
  CHECK(read("010", Unit::none) == 10);
  CHECK(read("15.e+6", Unit::none) == 15e6);
  CHECK(read("1/8", Unit::none) == 0.125);
  CHECK(read("D/32", Unit::length) == 126.0 / 32);
  CHECK(read("5D", Unit::length) == 630);
  CHECK(read("-D/2", Unit::length) == -63);
  CHECK(read("51 mm", Unit::length) == within(0.051, 1e-14));
  CHECK(read("20 rev", Unit::time) == 120);
  CHECK(read("6 deg", Unit::time) == within(0.1, 1e-14));
  CHECK(read("-2.3 deg", Unit::angle) == within(-2.3 * pi / 180, 1e-14));
  CHECK(read("90°", Unit::angle) == within(pi / 2, 1e-14));
  CHECK(read("30 rpm", Unit::angular_speed) == within(pi, 1e-14));
  CHECK(read("36 km/h", Unit::speed) == within(10, 1e-14));
  CHECK(read("1.2 kg/m³", Unit::density) == 1.2);
  for (const char* text : {"", "nan", "inf", "1e999", "D/0", "1,5", "5 s", "m", "--1", "0x10", "1 2"}) {
    CAPTURE(std::string(text));
    CHECK_THROWS_AS(read(text, Unit::length), InputError);
  }
  CHECK_THROWS_AS(read("3", Unit::angle), InputError);
  CHECK_THROWS_AS(parse_quantity("2 D", Unit::length, {}), MissingScale);
}

TEST_CASE("the tree keeps text and lines, and resolves aliases and merges") {
  const Config config = parse("a: &base {x: 010, y: no}\nb:\n  <<: *base\n  y: 2\n");
  CHECK(config.get_child("b.x").data().text == "010");
  CHECK(config.get_child("a.y").data().text == "no");
  CHECK(config.get_child("b.y").data().text == "2");
  CHECK(origin_of(config, "b.y").label() == "case.yaml:4");
  CHECK(origin_of(config, "b.absent").label() == "case.yaml:2");
  CHECK(to_yaml(parse(to_yaml(config))) == to_yaml(config));
}

TEST_CASE("YAML that would be misread or never end is refused") {
  CHECK(config_error("a: 1\nb: 2\na: 3\n") == "case.yaml:3: a: this key was already given at case.yaml:1; keep one");
  CHECK(contains(config_error("a: &loop [*loop]\n"), "contains it"));
  CHECK(contains(config_error("a: 1\n---\nb: 2\n"), "one YAML document"));
  CHECK(contains(config_error("a: !include other.yaml\n"), "!include"));
  CHECK(contains(config_error("a: [1, 2\n"), "not valid YAML"));
  CHECK(contains(config_error(std::string(1000, '[') + std::string(1000, ']')), "nested"));
  std::string bomb = "a0: &a0 [1, 1]\n";
  for (int level = 1; level < 40; ++level) {
    bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", level, level - 1);
  }
  CHECK(contains(config_error(bomb), "at most"));
}

TEST_CASE("a setting replaces a subtree, and reaches into a module that has only a name") {
  Config config = parse("wake: {kernel: gaussian, sgs: {type: rvm, constant: 1}}\n");
  apply_setting(config, "wake.kernel.order=4");
  apply_setting(config, "wake.sgs=none");
  apply_setting(config, "output.probes=[[1, 2, 3]]");
  CHECK(to_yaml(config) ==
        to_yaml(parse("wake: {kernel: {type: gaussian, order: 4}, sgs: none}\noutput: {probes: [[1, 2, 3]]}")));
  CHECK_THROWS_AS(apply_setting(config, "wake"), InputError);
  CHECK_THROWS_AS(apply_setting(config, "wake..a=1"), InputError);
  CHECK_THROWS_AS(apply_setting(config, "output.probes.0=1"), InputError);
}

}  // namespace wakeloom::test
