#include "tests/support/fuzz.hpp"
#include <fmt/format.h>
#include <unistd.h>
#include <fstream>
#include "framework/farm/turbine_curve.hpp"
#include "framework/files/coordinates.hpp"
#include "framework/files/vorticity_file.hpp"
#include "framework/interfaces/structure.hpp"
#include "registry/assembly.hpp"
#include "registry/program/study/load_case_keys.hpp"
#include "registry/program/study/study_file.hpp"
#include "registry/run/format_1.hpp"

namespace wakeloom::test {
namespace {

namespace fs = std::filesystem;

struct Workplace {
  Workplace() { fs::create_directories(folder); }
  Workplace(const Workplace&) = delete;
  Workplace& operator=(const Workplace&) = delete;
  ~Workplace() {
    std::error_code error;
    fs::remove_all(folder.parent_path().parent_path().parent_path(), error);
  }

  // Deep enough that a reader which looks in the folders above finds nothing of anyone else's.
  fs::path folder = fs::temp_directory_path() / fmt::format("wakeloom-fuzz-{}/a/b/c", getpid());
};

fs::path unpack(std::string_view bytes) {
  static const Workplace place;
  for (const auto& entry : fs::directory_iterator(place.folder)) fs::remove(entry.path());
  std::string name = "first";
  for (int files = 1;; ++files) {
    const std::size_t end = files < 8 ? bytes.find("\n=== ") : std::string_view::npos;
    std::ofstream(place.folder / name, std::ios::binary) << bytes.substr(0, end);
    if (end == std::string_view::npos) return place.folder / "first";
    bytes.remove_prefix(end + 5);
    name = bytes.substr(0, std::min<std::size_t>(bytes.find('\n'), 20));
    bytes.remove_prefix(std::min(bytes.size(), name.size() + 1));
    name = file_name(name) + (name.empty() ? "_" : "");
  }
}

template <class Read>
bool takes(const Read& read) {
  try {
    read();
  } catch (const InputError&) {
    return false;
  }
  return true;
}

const Registry& modules() {
  static const Registry all = built_in_modules();
  return all;
}

template <class Interface>
std::shared_ptr<Interface> build(const fs::path& file, const char* yaml) {
  return std::static_pointer_cast<Interface>(
      build_module(modules(), Interface::kind, parse_config(yaml, {"fuzz", 1, file.parent_path()})));
}

bool takes_body(const fs::path& file, const char* yaml) {
  return takes([&] {
    Pose pose;
    const auto body = build<Body>(file, yaml);
    body->place(1, {}, pose);
    for (const Section& section : pose.sections) static_cast<void>(section.coefficients(0.1, 1e6));
  });
}

bool takes_inflow(const fs::path& file, const char* yaml) {
  return takes([&] {
    const auto inflow = build<Inflow>(file, yaml);
    inflow->attach({{0, 0, 90}, 100, {}, nullptr});
    const std::array points{Vec3{0, 0, 90}, Vec3{-500, 300, -20}};
    std::array<Vec3, 2> velocity;
    inflow->velocity(points, 7, velocity);
  });
}

bool takes_state(std::string_view bytes) {
  std::map<std::string, std::vector<Coordinate>> table;
  std::deque<std::string> texts;
  try {
    Archive::restoring(std::as_bytes(std::span(bytes)))("table", table)("texts", texts);
  } catch (const Archive::Foreign&) {
    return false;
  }
  return true;
}

// The bytes are the keys of a checkpoint of format 1, a line of "---", and then each of its other parts.
bool takes_format_1(std::string_view bytes) {
  const std::size_t split = bytes.find("\n---\n");
  if (split == std::string_view::npos) return false;
  const auto read = [&](const std::string& part) {
    const std::string_view own = part == "keys" ? bytes.substr(0, split) : bytes.substr(split + 5);
    return std::vector<StoredValue>{{"", row_type<std::uint8_t>, std::as_bytes(std::span(own))}};
  };
  int taken = 0;
  for (const char* part :
       {"simulation", "inflow", "wake", "body-a", "model-a", "loads-a", "results", "log", "averages-a", "analysis-a"}) {
    try {
      taken += format_1::migration()(part, read).empty() ? 0 : 1;
    } catch (const Archive::Foreign&) {
      continue;
    }
  }
  return taken > 0;
}

}  // namespace

bool feed(const std::string& target, std::string_view bytes) {
  const fs::path file = unpack(bytes);
  std::vector<bool> taken;
  if (target == "case") {
    taken = {takes([&] {
               Config config = read_config(file);
               config.erase("plugins");  // which would run code
               replace_value(config, "limits", parse_config("{memory: 500 MB}", {}));
               assemble(modules(), config);
             }),
             bytes.find("case:") != std::string_view::npos && takes([&] {
               if (const auto keys = studies::read_study(file).load_cases) studies::read_load_case_keys(*keys);
             })};
  } else if (target == "polar") {
    taken = {takes_body(file, "{type: wing, sections: 2, blade: {span: 9, chord: 1, polar: first}}"),
             takes([&] { read_outline(TextFile(file)); })};
  } else if (target == "farm") {
    const fs::path plant = file.parent_path() / "plant.yaml";
    fs::copy_file(file, plant, fs::copy_options::skip_existing);
    taken = {takes([&] { read_layout(file); }),
             takes([&] { read_layout(plant); }),
             takes([&] { read_turbine_curve(file, ""); }),
             takes([&] { read_turbine_curve(plant, ""); }),
             takes([&] { read_turbine_curve(plant, "0"); }),
             takes([&] { studies::WindClimate{file}; }),
             takes([&] { build<FarmControl>(file, "{type: table, file: first}"); })};
  } else if (target == "turbine") {
    taken = {
        takes_body(file, "{type: rotor, sections: 3, speed: 1, turbine: first}"),
        takes_body(file, "{type: rotor, sections: 3, speed: 1, turbine: first, structure: modal}"),
        takes_body(file,
                   "{type: rotor, sections: 3, speed: 1, turbine: first, structure: {type: beam, elements: 16, order: "
                   "2, tower_modes: 0}}"),
        takes_body(file,
                   "{type: wing, sections: 4, blade: {span: 16, chord: 1}, structure: {type: flexible, blade: first}}"),
        takes_body(file, "{type: propeller, sections: 3, speed: 1, blade: {file: first}}"),
        takes_body(file, "{type: rotor, sections: from_file, speed: 1, blade: {file: first, polars: .}}"),
        takes([&] { build<Structure>(file, "{type: modal, blade: first}"); }),
        takes_body(file,
                   "{type: rotor, sections: from_file, speed: 1, hub_radius: 1, blade: {file: first, polars: .}}")};
  } else {
    taken = {
        takes_inflow(file, "{type: time_series, file: first}"),
        takes_inflow(file, "{type: turbsim, file: first}"),
        takes_inflow(file, "{type: bladed, file: first}"),
        takes_inflow(file, "{type: mann, speed: 9, u: first, points: [2, 2, 2], spacing: [1, 1, 1], intensity: 0.1}"),
        takes([&] { build<LiftingBody>(file, "{type: prescribed_circulation, file: first}"); }),
        takes([&] { read_vorticity(file); }),
        takes([&] { Checkpoint{file}; }),
        takes_state(bytes),
        takes_format_1(bytes)};
  }
  return std::ranges::count(taken, true) > 0;
}

}  // namespace wakeloom::test
