#include <fmt/format.h>
#include <algorithm>
#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/structure/beam_table.hpp"
#include "modules/structure/beam_turbine.hpp"
#include "modules/structure/coupled_modes.hpp"
#include "modules/structure/equilibrium.hpp"
#include "modules/structure/modal_turbine.hpp"

namespace wakeloom::modules::structure {
namespace {

void add_amount(Schema& schema, const char* name, std::optional<double>& value, const char* help,
                const Range& range = not_negative) {
  schema.add(name, value,
             {.default_value = "auto", .range = range, .help = fmt::format("{} auto is the turbine file's.", help)});
}

// The keys of a rigid turbine, whose masses matter only under a controller.
struct MassParams {
  std::filesystem::path blade;
  std::filesystem::path tower;
  std::optional<double> rotor_inertia;
  std::optional<double> hub_mass;
  std::optional<double> nacelle_mass;
  std::optional<double> generator_inertia;
  std::optional<double> gear_ratio;
  double gravity{};

  void declare(Schema& schema) {
    schema.add("blade", blade,
               {.default_value = "auto",
                .help = "A table of the blade's masses and stiffnesses. auto is the turbine file's."});
    schema.add("tower", tower, {.default_value = "auto", .help = "Likewise, of a tower that stands on the ground."});
    add_amount(schema, "rotor_inertia", rotor_inertia, "In kg m^2 about the shaft, of hub and blades together.",
               positive);
    add_amount(schema, "hub_mass", hub_mass, "In kg.");
    add_amount(schema, "nacelle_mass", nacelle_mass, "In kg.");
    add_amount(schema, "generator_inertia", generator_inertia, "In kg m^2, about its own shaft.");
    add_amount(schema, "gear_ratio", gear_ratio, "The generator's speed over the rotor's.", positive);
    schema.add("gravity", gravity, {.default_value = "9.80665", .range = {0, 100}, .help = "In m/s^2."});
  }
};

enum class Blades : std::uint8_t { rigid, modal, beam, flexible };

// The keys of all structures, of which each declares its own.
struct AllParams : MassParams {
  static constexpr int usual_flap_modes = 2;
  static constexpr int usual_edge_modes = 1;
  static constexpr BeamResolution usual_resolution{32, 5};

  Blades blades = Blades::rigid;
  int flap_modes{};
  int edge_modes{};
  std::optional<int> torsion_modes;
  BeamResolution resolution = usual_resolution;
  std::optional<double> step;
  std::optional<int> tower_modes;
  std::optional<double> damping_ratio;
  std::optional<double> shaft_stiffness;
  std::optional<double> shaft_damping;
  std::optional<double> settling_time;

  void declare_modes(Schema& schema) {
    schema.add("flap_modes", flap_modes,
               {.default_value = std::to_string(usual_flap_modes), .range = {0, 5}, .help = "Of each blade."});
    schema.add("edge_modes", edge_modes,
               {.default_value = std::to_string(usual_edge_modes), .range = {0, 3}, .help = "Likewise."});
    schema.add(
        "torsion_modes", torsion_modes,
        {.default_value = "auto", .range = {0, 2}, .help = "auto is 1 if the blade's torsional stiffness is known."});
  }

  void declare_beam(Schema& schema) {
    schema.add(
        "elements", resolution.elements,
        {.default_value = std::to_string(usual_resolution.elements), .range = {16, 400}, .help = "Of each beam."});
    schema.add("order", resolution.order,
               {.default_value = std::to_string(usual_resolution.order),
                .range = {2, 16},
                .help = "The number of polynomials for each moment along a beam. Each force gets half as many."});
    schema.add(
        "step", step,
        {.default_value = "auto",
         .unit = Unit::time,
         .range = {1e-6, infinity},
         .help =
             "The beams' longest sub-step. auto resolves the second flap mode, and the first in edge and torsion."});
  }

  void declare_support(Schema& schema) {
    schema.add(
        "tower_modes", tower_modes,
        {.default_value = "auto",
         .range = {0, 4},
         .help = "Fore-aft, and as many side to side. auto is 2 if the tower and the nacelle's mass are known."});
    schema.add(
        "damping_ratio", damping_ratio,
        {.default_value = "auto",
         .range = {0, 1},
         .help =
             "Of each mode of a beam alone. auto is the turbine file's, or 0.005 for blades and 0.01 for the tower."});
    add_amount(schema, "shaft_stiffness", shaft_stiffness, "In N m/rad; 0 makes it rigid.");
    add_amount(schema, "shaft_damping", shaft_damping, "In N m s/rad.");
  }

  void declare_settling(Schema& schema) {
    schema.add("settling_time", settling_time,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = not_negative,
                .help = "Over which a heavy damping fades, so that the start does not ring. auto is three of the "
                        "longest periods. With 0 the run starts from the static equilibrium."});
  }
};

template <Blades Kind>
struct StructureParams : AllParams {
  void declare(Schema& schema) {
    blades = Kind;
    if (Kind == Blades::rigid) std::tie(tower_modes, shaft_stiffness) = std::pair{0, 0.0};
    if (Kind != Blades::modal) settling_time = 0;
    if (Kind == Blades::modal || Kind == Blades::flexible) declare_modes(schema);
    if (Kind == Blades::beam || Kind == Blades::flexible) declare_beam(schema);
    if (Kind != Blades::rigid) declare_support(schema);
    if (Kind == Blades::modal) declare_settling(schema);
    MassParams::declare(schema);
  }
};

bool twists(const Beam& beam) {
  return !beam.stations.empty() &&
         std::ranges::min(beam.stations, {}, &BeamStation::torsion_stiffness).torsion_stiffness > 0;
}

// Whether it has more than the bending of a linear beam. A file's sections replace stations that cannot bend.
bool needs_exact_beam(const Beam& beam) {
  return twists(beam) || (!beam.sections.empty() && (beam.coupling > 0 || !beam.obstacle.empty()));
}

// Gives the offsets from the pitch axis, in the blade's right-handed axes.
void place_on_blade(const Skeleton& skeleton, Beam& beam) {
  std::array<Curve, 2> line;
  for (const Station& station : skeleton.line) {
    line[0].add(station.span - skeleton.line.front().span, beam.follows_blade ? station.prebend : 0);
    line[1].add(station.span - skeleton.line.front().span, beam.follows_blade ? station.sweep : 0);
  }
  for (BeamStation& station : beam.stations) {
    for (Vec3* offset : {&station.elastic_axis, &station.centre_of_mass}) {
      *offset = {offset->x + line[0].at(station.span), skeleton.sense * (offset->y + line[1].at(station.span)), 0};
    }
    station.twist *= skeleton.sense;
  }
}

class TurbineStructure final : public Structure {
 public:
  explicit TurbineStructure(AllParams params) : params_(std::move(params)) { read_tables(); }

  [[nodiscard]] bool flexible() const override { return params_.blades != Blades::rigid; }
  [[nodiscard]] std::unique_ptr<Structure> copy() const override { return std::make_unique<TurbineStructure>(params_); }

  StructureTraits attach(const Skeleton& skeleton, const Mechanics& mechanics) override {
    TurbineModel model{skeleton, overridden(mechanics)};
    StructureTraits traits{.gear_ratio = model.mechanics.gear_ratio,
                           .gear_ratio_known = mechanics.gear_ratio_known || params_.gear_ratio.has_value(),
                           .gearbox_efficiency = model.mechanics.gearbox_efficiency};
    model.gravity = params_.gravity;
    model.blade_root = skeleton.line.front().span;
    traits.exact = choose_exact_beam(model.mechanics.blade);
    if (!tower_.sections.empty() || (flexible() && !traits.exact && !blade_.sections.empty())) {
      throw KeyError(
          tower_.sections.empty() ? "blade" : "tower",
          "modes have no use for the columns of shear, extension and coupling; remove them, or for a blade use beam");
    }
    traits.settles = flexible() && params_.settling_time == 0;
    check_blade(model, traits.exact);
    BeamMesh mesh;
    Member blade;
    std::vector<BeamPoint> points;
    if (traits.exact) {
      mesh = mesh_beam(model.mechanics.blade, skeleton, params_.resolution, params_.damping_ratio);
      blade.masses = masses_of(mesh);
    } else {
      blade = linear_blade(model, traits, points);
    }
    add_drivetrain(blade.masses, model, traits);
    add_tower(model, traits);
    if (params_.shaft_damping > 0 && model.mechanics.shaft_stiffness == 0)
      throw KeyError("shaft_damping", "has no effect on a rigid shaft; remove it, or give shaft_stiffness");
    for (const auto& [name, frequency] : traits.frequencies) {
      model.settling_time = std::max(model.settling_time, 3 / frequency);
      traits.longest_step = std::min(traits.longest_step, resolving_step(frequency));
    }
    model.settling_time = params_.settling_time.value_or(model.settling_time);
    // Measured. A modal step moves all sections, and sums their loads for each mode.
    traits.core_seconds_per_step = (1.5e-7 + 1.1e-7 * static_cast<double>(traits.frequencies.size())) *
                                   static_cast<double>(skeleton.blades * skeleton.loaded_points);
    if (traits.exact) add_beam_traits(mesh, skeleton, traits);
    if (params_.damping_ratio && traits.frequencies.empty())
      throw KeyError("damping_ratio", "has no effect without modes; remove it");
    if (traits.longest_step < 1e-6)
      throw KeyError("", "a mode is too fast to follow; use fewer modes, and check the stiffnesses' units");
    if (traits.exact) {
      turbine_ = std::make_unique<BeamTurbine>(std::move(model), std::move(mesh));
    } else {
      turbine_ = std::make_unique<ModalTurbine>(std::move(model), std::move(blade), std::move(points));
    }
    return traits;
  }

  void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) override {
    turbine_->advance(time, step, drive, loads, response);
  }
  void place(const Drive& drive, Posture& posture) const override { turbine_->place(drive, posture); }
  bool settle(const Drive& drive, const AirLoads& loads, const std::function<void()>& update) override {
    return find_equilibrium(*turbine_, drive, loads, update);
  }
  std::vector<CoupledMode> modes(const Drive& drive, const LinearAirLoads& loads) override {
    return find_coupled_modes(*turbine_, drive, loads);
  }
  [[nodiscard]] std::string strongest_vibration() const override { return turbine_->strongest_vibration(); }
  void keep(Archive& archive) override { turbine_->keep(archive); }

 private:
  // s, for a frequency in Hz. It lengthens that period by under 2 %.
  static double resolving_step(double frequency) { return 1 / (14 * frequency); }

  void read_tables() {
    for (const auto& [key, path, beam] :
         {std::tuple{"blade", params_.blade, &blade_}, {"tower", params_.tower, &tower_}}) {
      try {
        if (!path.empty()) *beam = read_beam(path);
      } catch (const InputError& error) {
        throw KeyError(key, error.what());
      }
    }
  }

  [[nodiscard]] Mechanics overridden(Mechanics mechanics) const {
    if (!blade_.stations.empty()) mechanics.blade = blade_;
    if (!tower_.stations.empty()) {
      mechanics.tower = tower_;
      mechanics.tower_top = tower_.stations.back().span;
    }
    if (params_.nacelle_mass) mechanics.nacelle_mass = params_.nacelle_mass;
    for (const auto& [key, value] : {std::pair{params_.hub_mass, &mechanics.hub_mass},
                                     {params_.generator_inertia, &mechanics.generator_inertia},
                                     {params_.gear_ratio, &mechanics.gear_ratio},
                                     {params_.shaft_stiffness, &mechanics.shaft_stiffness},
                                     {params_.shaft_damping, &mechanics.shaft_damping}}) {
      *value = key.value_or(*value);
    }
    return mechanics;
  }

  // As in ElastoDyn, a damping ratio is that of the beam without what it carries.
  [[nodiscard]] Member member(const Beam& beam, const BeamModes& modes, const Vec3& tip, bool blade,
                              StructureTraits& traits) const {
    Member found{modes.masses(), {}, modes.point(tip)};
    for (const BeamModes::Mode& mode : modes.modes()) {
      const ModeTuning& tuning = mode.kind == BeamModes::edge ? beam.edge : beam.flap;
      const double factor = mode.kind != BeamModes::torsion && mode.order < tuning.stiffness_factors.size()
                                ? tuning.stiffness_factors[mode.order]
                                : 1;
      const auto& ratios = tuning.damping_ratios;
      const double ratio = params_.damping_ratio.value_or(
          ratios.empty() ? (blade ? default_blade_damping : 0.01) : ratios[std::min(mode.order, ratios.size() - 1)]);
      const std::array names{"blade_flap", "blade_edge", "blade_torsion", "tower_fore_aft", "tower_side"};
      const Freedom& added = found.modes.emplace_back(
          Freedom{fmt::format("{}_{}", names[mode.kind + (blade ? 0 : 3)], mode.order + 1), factor * mode.stiffness,
                  2 * ratio * std::sqrt(factor * mode.stiffness * mode.modal_mass), std::sqrt(factor) * mode.frequency,
                  mode.kind == BeamModes::torsion ? 0.3 : 0.2 * beam.stations.back().span});
      traits.frequencies.emplace_back(added.name, added.frequency / (2 * pi));
    }
    return found;
  }

  [[nodiscard]] bool choose_exact_beam(const Beam& beam) const {
    if (params_.blades != Blades::flexible) return params_.blades == Blades::beam;
    const bool exact = needs_exact_beam(beam) || !blade_.sections.empty();
    for (const auto& [key, of_beam, given] :
         {std::tuple{"flap_modes", false, params_.flap_modes != AllParams::usual_flap_modes},
          {"edge_modes", false, params_.edge_modes != AllParams::usual_edge_modes},
          {"torsion_modes", false, params_.torsion_modes.has_value()},
          {"elements", true, params_.resolution.elements != AllParams::usual_resolution.elements},
          {"order", true, params_.resolution.order != AllParams::usual_resolution.order},
          {"step", true, params_.step.has_value()}}) {
      if (!given || of_beam == exact) continue;
      throw KeyError(key,
                     exact ? "has no effect, since this blade twists and so is a beam; remove it, or use modal"
                           : "has no effect, since this blade does not twist and so has modes; remove it, or use beam");
    }
    return exact;
  }

  void check_blade(const TurbineModel& model, bool exact) const {
    const Beam& beam = model.mechanics.blade;
    const double length = model.skeleton.line.back().span - model.blade_root;
    const bool bends = exact || params_.flap_modes + params_.edge_modes > 0;
    if (!beam.obstacle.empty() && (!exact || beam.sections.empty()) && (bends || (flexible() && beam.stations.empty())))
      throw KeyError("blade",
                     beam.obstacle + "; or give a table of the blade's masses and stiffnesses here, or use rigid");
    if (beam.stations.empty() && bends) {
      throw KeyError("blade",
                     "missing; give a table of the blade's masses and stiffnesses, or as turbine an OpenFAST or windIO "
                     "file that has them");
    }
    if (!beam.stations.empty() && std::abs(beam.stations.back().span / length - 1) > 0.02) {
      throw KeyError(
          "blade",
          fmt::format("the beam is {:.4g} m long, and the blade {:.4g} m; both must run from the root to the tip",
                      beam.stations.back().span, length));
    }
  }

  static std::vector<BeamPoint> masses_of(const BeamMesh& mesh) {
    std::vector<BeamPoint> masses;
    masses.reserve(mesh.nodes.size());
    for (const BeamNode& node : mesh.nodes)
      masses.push_back({.position = node.position + node.first_moment / node.mass, .mass = node.mass});
    return masses;
  }

  // Faster modes only follow the loads. Torsion takes part in flutter, unless it is much faster than the bending.
  void add_beam_traits(const BeamMesh& mesh, const Skeleton& skeleton, StructureTraits& traits) const {
    double torsion_step = infinity;
    auto place = traits.frequencies.begin();
    for (const std::string_view name : {"blade_flap_1", "blade_flap_2", "blade_edge_1", "blade_torsion_1"}) {
      const auto mode = std::ranges::find(mesh.modes, name, &Freedom::name);
      if (mode == mesh.modes.end()) continue;
      const double frequency = mode->frequency / (2 * pi);
      place = traits.frequencies.emplace(place, name, frequency) + 1;
      if (name == "blade_torsion_1") {
        torsion_step = 1 / (7 * frequency);  // lengthens that period by 6 %
      } else {
        traits.longest_step = std::min(traits.longest_step, resolving_step(frequency));
      }
    }
    traits.longest_step = params_.step.value_or(std::clamp(torsion_step, traits.longest_step / 3, traits.longest_step));
    // Measured.
    traits.core_seconds_per_step = 2.7e-9 * static_cast<double>(skeleton.blades * mesh.nodes.size()) *
                                   square(static_cast<double>(mesh.modes.size()));
  }

  Member linear_blade(TurbineModel& model, StructureTraits& traits, std::vector<BeamPoint>& points) const {
    Beam& beam = model.mechanics.blade;
    const Station& tip = model.skeleton.line.back();
    if (params_.torsion_modes > 0 && !twists(beam))
      throw KeyError("torsion_modes",
                     "the blade's torsional stiffness is not known; remove this key, or give it in a table");
    if (flexible() && beam.coupling > 0.05) {
      traits.warnings.push_back(
          fmt::format("the blade's stiffness couples bending and twist by up to {:.2f}, which the modes leave out; use "
                      "the structure flexible",
                      beam.coupling));
    }
    place_on_blade(model.skeleton, beam);
    const int torsion_modes = params_.torsion_modes.value_or(flexible() && twists(beam) ? 1 : 0);
    const BeamModes modes(beam, model.blade_root, {params_.flap_modes, params_.edge_modes, torsion_modes});
    for (const Vec3& point : model.skeleton.points) points.push_back(modes.point(point));
    // There a linear beam's deflection is about 2 % off.
    traits.tip_limit = 0.15 * (tip.span - model.blade_root);
    const Vec3 axis = beam.stations.empty() ? Vec3{} : beam.stations.back().elastic_axis;
    return member(beam, modes, axis + Vec3{0, 0, tip.span}, true, traits);
  }

  void add_drivetrain(const std::vector<BeamPoint>& blade, TurbineModel& model, StructureTraits& traits) const {
    Mechanics& mechanics = model.mechanics;
    const Skeleton& skeleton = model.skeleton;
    double blades = 0;
    for (const BeamPoint& point : blade) {
      traits.blade_mass += point.mass;
      blades += static_cast<double>(skeleton.blades) * point.mass *
                square(norm(across(point.position, {std::cos(skeleton.cone), 0, -std::sin(skeleton.cone)})));
    }
    if (params_.rotor_inertia) mechanics.hub_inertia = *params_.rotor_inertia - blades;
    if (mechanics.hub_inertia < 0)
      throw KeyError("rotor_inertia", fmt::format("must be at least that of the blades, {:.5g} kg m^2", blades));
    if (skeleton.free_rotor && blades == 0 && !params_.rotor_inertia) {
      throw KeyError("rotor_inertia",
                     "missing; a controller needs it, or the blade's masses from a table or a turbine's file" +
                         (mechanics.blade.obstacle.empty() ? "" : " (" + mechanics.blade.obstacle + ")"));
    }
    traits.inertia = blades + mechanics.hub_inertia + square(mechanics.gear_ratio) * mechanics.generator_inertia;
    if (mechanics.shaft_stiffness > 0 && (skeleton.free_rotor ? mechanics.generator_inertia : traits.inertia) == 0) {
      throw KeyError("generator_inertia", "missing; a flexible shaft needs it, or set shaft_stiffness to 0");
    }
  }

  void add_tower(TurbineModel& model, StructureTraits& traits) const {
    const Mechanics& mechanics = model.mechanics;
    const Beam& beam = mechanics.tower;
    if (!beam.obstacle.empty() && params_.tower_modes != 0)
      throw KeyError("tower", beam.obstacle + "; give a table of the tower here, or set tower_modes to 0");
    const bool known = beam.stations.size() > 1 && mechanics.nacelle_mass && model.skeleton.hub.z > 0;
    const char* needs = "the tower's masses and stiffnesses, nacelle_mass and the rotor's hub_height";
    if (!known && (params_.tower_modes > 0 || !params_.tower.empty()))
      throw KeyError(params_.tower.empty() ? "tower_modes" : "tower", fmt::format("needs {}", needs));
    if (!known && !params_.tower_modes && model.skeleton.on_tower)
      traits.warnings.push_back(
          fmt::format("the tower is taken as rigid; give {}, or set structure.tower_modes to 0", needs));
    const Vec3 top{0, 0, known ? mechanics.tower_top.value_or(0) : model.skeleton.hub.z};
    if (!known) {
      model.tower.tip.position = top;
      add_tower_strips({}, model, traits);
      return;
    }
    if (std::abs(top.z / model.skeleton.hub.z - 0.95) > 0.1) {
      throw KeyError(
          "tower", fmt::format("ends at {:.4g} m, and the hub is at {:.4g} m; give a table of a tower that fits", top.z,
                               model.skeleton.hub.z));
    }
    model.tower_base = top.z - beam.stations.back().span;
    const int count = params_.tower_modes.value_or(2);
    const double carried = mechanics.nacelle_mass.value_or(0) + mechanics.hub_mass +
                           static_cast<double>(model.skeleton.blades) * traits.blade_mass;
    const BeamModes modes(beam, model.tower_base, {count, count, 0}, carried);
    model.tower = member(beam, modes, top, false, traits);
    add_tower_strips(modes, model, traits);
  }

  // With ten strips, the midpoint rule is within 0.3 % of the base moment.
  static void add_tower_strips(const BeamModes& modes, TurbineModel& model, StructureTraits& traits) {
    constexpr int strips = 10;
    model.strip_length = (model.tower.tip.position.z - model.tower_base) / strips;
    for (int strip = 0; strip < strips && model.strip_length > 0; ++strip) {
      const double height = traits.tower_strips.emplace_back(model.tower_base + (strip + 0.5) * model.strip_length);
      model.tower_strips.push_back(modes.point({0, 0, height}));
    }
  }

  AllParams params_;
  Beam blade_;
  Beam tower_;
  std::unique_ptr<TurbineEquations> turbine_;
};

}  // namespace

Module rigid() {
  return describe<Structure, TurbineStructure, StructureParams<Blades::rigid>>(
      "rigid", "Nothing bends. The masses count only under a controller.");
}

Module modal() {
  return describe<Structure, TurbineStructure, StructureParams<Blades::modal>>(
      "modal", "Blades and tower in a few computed modes and a twisting shaft, coupled by Kane's equations.");
}

Module beam() {
  return describe<Structure, TurbineStructure, StructureParams<Blades::beam>>(
      "beam", "Blades as geometrically exact beams with full section matrices, on the tower and shaft of modal.");
}

Module flexible() {
  return describe<Structure, TurbineStructure, StructureParams<Blades::flexible>>(
      "flexible", "Geometrically exact beams if the blade's data have torsion or coupling, and otherwise a few modes.");
}

}  // namespace wakeloom::modules::structure
