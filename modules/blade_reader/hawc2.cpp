#include "modules/blade_reader/hawc2.hpp"
#include <fmt/format.h>
#include <map>
#include <set>
#include "framework/core/curve.hpp"
#include "framework/core/text.hpp"
#include "framework/files/polar_rows.hpp"
#include "framework/files/profile_set.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// The ae and pc files are counts and rows, each of which may be followed by text.
class Rows {
 public:
  explicit Rows(const TextFile& file) : file_(file) {}

  [[nodiscard]] std::size_t line() const { return next_ - 1; }

  std::vector<double> next(std::size_t least, const char* what) {
    while (next_ < file_.lines().size() && trimmed(file_.lines()[next_]).empty()) ++next_;
    if (next_ == file_.lines().size())
      file_.fail(fmt::format("the file ends where {} should follow; check its counts", what));
    std::vector<double> numbers = leading_numbers(file_.lines()[next_++]);
    if (numbers.size() < least) file_.fail(line(), fmt::format("expected {}; check the count above", what));
    return numbers;
  }

  [[nodiscard]] int count(double number) const {
    if (number < 1 || number > 1e6 || number != std::floor(number)) {
      file_.fail(line(), "expected a count here; check the count of the rows above");
    }
    return static_cast<int>(number);
  }

 private:
  const TextFile& file_;
  std::size_t next_ = 0;
};

// Along the blade's curved length (m).
struct Layout {
  Curve chord;
  Curve thickness;  // per cent
  Curve profile_set;
};

Layout read_ae(const TextFile& file, double set) {
  Rows rows(file);
  for (int sets = rows.count(rows.next(1, "the number of sets")[0]); sets > 0; --sets) {
    const auto head = rows.next(2, "a set's number and its count of rows");
    Layout layout;
    for (int count = rows.count(head[1]); count > 0; --count) {
      const auto row = rows.next(4, "a radius, chord, thickness and profile set");
      if (!layout.chord.grid.empty() && row[0] <= layout.chord.grid.back())
        file.fail(rows.line(), "the radius must rise");
      if (row[1] < 0) file.fail(rows.line(), "the chord must not be negative");
      layout.chord.add(row[0], row[1]);
      layout.thickness.add(row[0], row[2]);
      layout.profile_set.add(row[0], row[3]);
    }
    if (head[0] != set) continue;
    if (layout.chord.grid.size() < 2) file.fail("a blade needs at least two stations");
    return layout;
  }
  file.fail(fmt::format("there is no set {}", set));
}

std::vector<ProfileSet> read_pc(const TextFile& file, double aspect_ratio) {
  Rows rows(file);
  std::vector<ProfileSet> sets;
  for (int left = rows.count(rows.next(1, "the number of sets")[0]); left > 0; --left) {
    ProfileSet& profiles = sets.emplace_back();
    for (int more = rows.count(rows.next(1, "the number of profiles")[0]); more > 0; --more) {
      const auto head = rows.next(3, "a profile's number, count of rows and thickness");
      if (head[0] < 1) file.fail(rows.line(), "expected a profile's number; check the count of the rows above");
      PolarRows polar(file);
      for (int count = rows.count(head[1]); count > 0; --count) {
        const auto row = rows.next(4, "an angle, cl, cd and cm");
        polar.add(rows.line(), row, {});
      }
      profiles.try_emplace(head[2], std::vector{polar.table(0)}, aspect_ratio);
    }
  }
  return sets;
}

// `spans` gives the span at each curved length.
void add_airfoils(const TextFile& pc, const Layout& layout, const Curve& spans, Blade& blade) {
  const std::vector<ProfileSet> sets = read_pc(pc, blade.aspect_ratio());
  for (const double length : spans.grid) {
    const double set = layout.profile_set.values[layout.profile_set.piece(length)];
    if (set < 1 || set > static_cast<double>(sets.size()))
      pc.fail(fmt::format("the ae file asks for set {}, which is not here", set));
    blade.airfoils.push_back(
        {spans.at(length),
         std::make_shared<Polar>(at_thickness(sets[static_cast<std::size_t>(set) - 1], layout.thickness.at(length)))});
  }
}

// The centre line runs through the half chords, with x towards the leading edge and the twist about z.
Blade shape_blade(const std::vector<htc::Command>& sections, const Layout& layout, const TextFile& pc) {
  for (std::size_t outer = 1; outer < sections.size(); ++outer) {
    if (sections[outer].number(3) <= sections[outer - 1].number(3)) sections[outer].fail("z must rise along a blade");
  }
  const htc::CentreLine centre(sections);
  const std::array<Curve, 4>& line = centre.columns;
  const double length = centre.length();
  Blade blade;
  blade.measured_from_root = true;
  const double tip = layout.chord.grid.back();
  if (std::abs(tip - length) > 0.01 * length) {
    blade.warnings.push_back(
        fmt::format("the ae file's blade is {:.5g} m long, and was scaled to the {:.5g} m of c2_def", tip, length));
  }
  std::set<double> places(layout.chord.grid.begin(), layout.chord.grid.end());
  for (const double along : line[0].grid) places.insert(along / length * tip);
  Curve spans;
  for (const double place : places) {
    if (place < 0 || (!spans.grid.empty() && place - spans.grid.back() < 1e-3 * tip)) continue;
    const double along = place / tip * length;
    const double chord = layout.chord.at(place);
    const double twist = line[3].at(along) * degree;
    spans.add(place, line[2].at(along));
    blade.stations.push_back({line[2].at(along), chord, -twist, line[1].at(along) + chord / 4 * std::sin(twist),
                              -line[0].at(along) - chord / 4 * std::cos(twist)});
  }
  if (blade.stations.size() < 2) sections.front().fail("the ae file has no stations along this blade");
  add_airfoils(pc, layout, spans, blade);
  return blade;
}

// Blades that are copies of one body and share a set of the ae file are read once.
void add_blades(const htc::Command& structure, const htc::Command& aero, bool all, Turbine& turbine) {
  const htc::Command& sets = aero.require({"ae_sets"});
  const auto definition = [&](int number) {
    const htc::Command& link = htc::link_of(aero, number);
    const auto index = std::min(static_cast<std::size_t>(number), std::max<std::size_t>(sets.values.size(), 1)) - 1;
    return std::pair(&htc::main_body(structure, link.text(2), link), sets.number(index));
  };
  const auto blade = [&](int number) {
    const htc::Command& link = htc::link_of(aero, number);
    return shape_blade(htc::centre_line(structure, link.text(2), link),
                       read_ae(aero.require({"ae_filename"}).open(), definition(number).second),
                       aero.require({"pc_filename"}).open());
  };
  turbine.blade = blade(1);
  const int count = all ? static_cast<int>(std::clamp(aero.require({"nblades"}).number(0), 0.0, 24.0)) : 1;
  bool alike = true;
  for (int number = 2; number <= count; ++number) alike = alike && definition(number) == definition(1);
  for (int number = 2; number <= count && !alike; ++number) turbine.other_blades.push_back(blade(number));
}

// Each rotor has a block aero. They share a tower, so the hub need not lie above its foot.
void keep_one_rotor(const PolarSource& wanted, htc::Command& model, FileAccount& account) {
  const auto rotors = std::ranges::count(model.inside, "aero", &htc::Command::name);
  if (wanted.rotor_number > std::max<std::ptrdiff_t>(rotors, 1))
    throw KeyError("rotor_number", fmt::format("the model has only {}", rotors));
  if (rotors < 2) return;
  if (wanted.whole_turbine && !wanted.rotor_number)
    throw KeyError("rotor_number",
                   fmt::format("missing; the model has {} rotors, so give each a body of its own", rotors));
  int number = 0;
  for (htc::Command& block : model.inside) {
    if (block.name == "aero" && ++number != wanted.rotor_number.value_or(1)) block.name = "another rotor";
  }
  account.require("position", "the model has several rotors, whose places are not read",
                  model.require({"aero"}).source());
}

class Hawc2 final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override { return is_htc(file) || is_ae(file); }
  [[nodiscard]] std::string expects() const override { return "a HAWC2 htc file"; }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    if (!is_htc(file)) return {read_lone_ae(file, polars)};
    polars.refuse_folder("an htc file");
    htc::Command all = htc::parse(file);
    Turbine turbine;
    keep_one_rotor(polars, all, turbine.account);
    if (polars.blade)
      add_blades(all.require({"new_htc_structure"}), all.require({"aero"}), polars.whole_turbine, turbine);
    if (polars.whole_turbine) htc::read_turbine(all, turbine);
    if (polars.whole_turbine && polars.mechanics) htc::read_mechanics(all, turbine);
    return turbine;
  }

 private:
  static bool is_htc(const TextFile& file) {
    return std::ranges::any_of(file.lines(), [](const std::string& line) {
      const std::string text = lower_case(trimmed(line));
      return (text.starts_with("begin") || text.starts_with("continue_in_file")) && text.find(';') != std::string::npos;
    });
  }

  static bool is_ae(const TextFile& file) {
    const auto numbers = [&](std::size_t line) { return leading_numbers(file.lines()[line]).size(); };
    return file.lines().size() > 3 && numbers(0) == 1 && numbers(1) == 2 && numbers(2) == 4;
  }

  static Blade read_lone_ae(const TextFile& file, const PolarSource& polars) {
    if (!std::filesystem::is_regular_file(polars.folder)) {
      file.fail("an ae file has no twist and no airfoils; give the htc file, or the pc file as blade.polars");
    }
    const Layout layout = read_ae(file, 1);
    Blade blade;
    blade.measured_from_root = true;
    blade.warnings.emplace_back(
        "an ae file has no twist, so the blade is untwisted; give the htc file for the real one");
    for (const double span : layout.chord.grid) blade.stations.push_back({span, layout.chord.at(span)});
    add_airfoils(TextFile(polars.folder), layout, {layout.chord.grid, layout.chord.grid}, blade);
    return blade;
  }
};

}  // namespace

Module hawc2() {
  return describe<BladeReader, Hawc2>("hawc2", "HAWC2 models: an htc file with its ae, pc and st files.");
}

}  // namespace wakeloom::modules::blade_reader
