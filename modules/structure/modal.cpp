#include <fmt/format.h>
#include <algorithm>
#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/structure/beam_table.hpp"
#include "modules/structure/multibody.hpp"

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

struct ModalParams : MassParams {
  int flap_modes{};
  int edge_modes{};
  std::optional<int> torsion_modes;
  std::optional<int> tower_modes;
  std::optional<double> damping_ratio;
  std::optional<double> shaft_stiffness;
  std::optional<double> shaft_damping;
  std::optional<double> settling_time;

  void declare(Schema& schema) {
    schema.add("flap_modes", flap_modes, {.default_value = "2", .range = {0, 5}, .help = "Of each blade."});
    schema.add("edge_modes", edge_modes, {.default_value = "1", .range = {0, 3}, .help = "Likewise."});
    schema.add(
        "torsion_modes", torsion_modes,
        {.default_value = "auto", .range = {0, 2}, .help = "auto is 1 if the blade's torsional stiffness is known."});
    schema.add(
        "tower_modes", tower_modes,
        {.default_value = "auto",
         .range = {0, 4},
         .help = "Fore-aft, and as many side to side. auto is 2 if the tower and the nacelle's mass are known."});
    schema.add(
        "damping_ratio", damping_ratio,
        {.default_value = "auto",
         .range = {0, 1},
         .help = "Of each mode of a beam alone. auto is ElastoDyn's, or 0.005 for blades and 0.01 for the tower."});
    add_amount(schema, "shaft_stiffness", shaft_stiffness, "In N m/rad; 0 makes it rigid.");
    add_amount(schema, "shaft_damping", shaft_damping, "In N m s/rad.");
    schema.add("settling_time", settling_time,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = not_negative,
                .help = "Over which a heavy damping fades, so that the start does not ring. auto is three of the "
                        "longest periods."});
    MassParams::declare(schema);
  }
};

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

class Modal final : public Structure {
 public:
  explicit Modal(ModalParams params) : params_(std::move(params)), flexible_(true) { read_tables(); }
  explicit Modal(const MassParams& params) : flexible_(false) {
    static_cast<MassParams&>(params_) = params;
    params_.torsion_modes = params_.tower_modes = 0;
    params_.shaft_stiffness = 0;
    read_tables();
  }

  [[nodiscard]] bool flexible() const override { return flexible_; }

  StructureTraits attach(const Skeleton& skeleton, const Mechanics& mechanics) override {
    TurbineModel model{skeleton, overridden(mechanics)};
    StructureTraits traits{.gear_ratio = model.mechanics.gear_ratio,
                           .gear_ratio_known = mechanics.gear_ratio_known || params_.gear_ratio.has_value(),
                           .gearbox_efficiency = model.mechanics.gearbox_efficiency};
    model.gravity = params_.gravity;
    add_blade(model, traits);
    add_drivetrain(model, traits);
    add_tower(model, traits);
    if (params_.damping_ratio && traits.frequencies.empty())
      throw KeyError("damping_ratio", "has no effect without modes; remove it");
    if (params_.shaft_damping > 0 && model.mechanics.shaft_stiffness == 0)
      throw KeyError("shaft_damping", "has no effect on a rigid shaft; remove it, or give shaft_stiffness");
    for (const auto& [name, frequency] : traits.frequencies) {
      model.settling_time = std::max(model.settling_time, 3 / frequency);
      traits.longest_step = std::min(traits.longest_step, 1 / (14 * frequency));  // lengthens that period by under 2 %
    }
    model.settling_time = params_.settling_time.value_or(model.settling_time);
    if (traits.longest_step < 1e-6)
      throw KeyError("", "a mode is too fast to follow; use fewer modes, and check the stiffnesses' units");
    turbine_ = std::make_unique<Multibody>(std::move(model));
    return traits;
  }

  void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) override {
    turbine_->advance(time, step, drive, loads, response);
  }
  void place(const Drive& drive, Posture& posture) const override { turbine_->place(drive, posture); }
  void keep(Archive& archive) override { turbine_->keep(archive); }

 private:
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
    Member found{modes.masses(), {}, {}, modes.point(tip)};
    for (const BeamModes::Mode& mode : modes.modes()) {
      const ModeTuning& tuning = mode.kind == BeamModes::edge ? beam.edge : beam.flap;
      const double factor = mode.kind != BeamModes::torsion && mode.order < tuning.stiffness_factors.size()
                                ? tuning.stiffness_factors[mode.order]
                                : 1;
      const auto& ratios = tuning.damping_ratios;
      const double ratio = params_.damping_ratio.value_or(
          ratios.empty() ? (blade ? 0.005 : 0.01) : ratios[std::min(mode.order, ratios.size() - 1)]);
      found.stiffness.push_back(factor * mode.stiffness);
      found.damping.push_back(2 * ratio * std::sqrt(factor * mode.stiffness * mode.modal_mass));
      const std::array names{"blade_flap", "blade_edge", "blade_torsion", "tower_fore_aft", "tower_side"};
      traits.frequencies.emplace_back(fmt::format("{}_{}", names[mode.kind + (blade ? 0 : 3)], mode.order + 1),
                                      std::sqrt(factor) * mode.frequency / (2 * pi));
    }
    return found;
  }

  void add_blade(TurbineModel& model, StructureTraits& traits) const {
    Beam& beam = model.mechanics.blade;
    const Station& tip = model.skeleton.line.back();
    model.blade_root = model.skeleton.line.front().span;
    const double length = tip.span - model.blade_root;
    if (!beam.obstacle.empty() && (params_.flap_modes + params_.edge_modes > 0 || (flexible_ && beam.stations.empty())))
      throw KeyError("blade",
                     beam.obstacle + "; give a table of the blade's masses and stiffnesses here, or use rigid");
    if (beam.stations.empty() && params_.flap_modes + params_.edge_modes > 0) {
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
    const bool twists = !beam.stations.empty() &&
                        std::ranges::min(beam.stations, {}, &BeamStation::torsion_stiffness).torsion_stiffness > 0;
    if (params_.torsion_modes > 0 && !twists)
      throw KeyError("torsion_modes",
                     "the blade's torsional stiffness is not known; remove this key, or give it in a table");
    place_on_blade(model.skeleton, beam);
    const BeamModes modes(beam, model.blade_root,
                          {params_.flap_modes, params_.edge_modes, params_.torsion_modes.value_or(twists ? 1 : 0)});
    const Vec3 axis = beam.stations.empty() ? Vec3{} : beam.stations.back().elastic_axis;
    model.blade = member(beam, modes, axis + Vec3{0, 0, tip.span}, true, traits);
    for (const Vec3& point : model.skeleton.points) model.points.push_back(modes.point(point));
    // There a linear beam's deflection is about 2 % off.
    traits.tip_limit = 0.15 * length;
  }

  void add_drivetrain(TurbineModel& model, StructureTraits& traits) const {
    Mechanics& mechanics = model.mechanics;
    const Skeleton& skeleton = model.skeleton;
    double blades = 0;
    for (const BeamPoint& point : model.blade.masses) {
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
    if (!known && !params_.tower_modes)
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

  ModalParams params_;
  bool flexible_;
  Beam blade_;
  Beam tower_;
  std::unique_ptr<Multibody> turbine_;
};

}  // namespace

Module rigid() {
  return describe<Structure, Modal, MassParams>("rigid", "Nothing bends. The masses count only under a controller.");
}

Module modal() {
  return describe<Structure, Modal, ModalParams>(
      "modal", "Blades and tower in a few computed modes and a twisting shaft, coupled by Kane's equations.");
}

}  // namespace wakeloom::modules::structure
