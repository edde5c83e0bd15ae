#include "framework/simulation/case.hpp"

namespace wakeloom {

void FluidSettings::declare(Schema& schema) {
  schema.add("density", density,
             {.default_value = "1.225", .unit = Unit::density, .range = positive, .help = "By default, of air."});
  schema.add("kinematic_viscosity", kinematic_viscosity,
             {.default_value = "1.464e-5",
              .unit = Unit::viscosity,
              .range = not_negative,
              .help = "Diffuses the wake, and sets the sections' Reynolds numbers."});
}

void GroundSettings::declare(Schema& schema) {
  schema.add("height", height,
             {.default_value = "none", .unit = Unit::length, .help = "Its z. A sheared wind starts from it."});
  schema.add(
      "roughness", roughness,
      {.default_value = "auto",
       .unit = Unit::length,
       .range = not_negative,
       .help = "z0, for its stress on a wake of particles; 0 is a slip wall. auto is that of the log law with the "
               "inflow's shear at the reference body, and 0 without shear."});
  schema.without_effect({"roughness"}, [this] { return !height; }, "without ground.height");
}

void TimeSettings::declare(Schema& schema) {
  const auto add = [&](const char* name, std::optional<double>& value, const char* help) {
    schema.add(name, value, {.default_value = "auto", .unit = Unit::time, .range = positive, .help = help});
  };
  schema.add("start", start,
             {.default_value = "auto",
              .words = {"auto", "rest", "prescribed"},
              .help = "From a flow at rest, or with the wake that momentum theory prescribes. auto is prescribed for "
                      "turbines in steady conditions on a mesh of several levels, unless end is a time."});
  add("step", step, "auto is 10 deg for a rotor and half a chord for a wing, shortened as far as the wake needs.");
  schema.add(
      "end", end,
      {.default_value = "auto",
       .unit = Unit::time,
       .range = positive,
       .words = {"auto", "converged"},
       .help = "auto lets the wind travel 12 D past the bodies, or a rotor in still air turn 30 rev, after the last "
               "change in any time table. A prescribed start on several levels needs a third of that. converged stops "
               "once the loads have settled.",
       .chosen = &end_word});
  schema.add(
      "tolerance", tolerance,
      {.default_value = "0.005",
       .range = {1e-9, 0.5},
       .help = "For converged: the share by which a mean load may still change over the last third of the run."});
  add("limit", limit, "For converged: the latest end. auto is four times the automatic end.");
  add("average", average,
      "The last stretch of the run, which results average. auto is the last revolution in steady conditions, and "
      "otherwise the settled part of the run, in whole periods.");
  schema.without_effect(
      {"tolerance", "limit"}, [this] { return end_word != "converged"; }, "unless time.end is converged");
}

void FieldSettings::declare(Schema& schema) {
  schema.add("write", write, {.default_value = "true", .help = "Whether to write any fields."});
  schema.add(
      "q_criterion", q_criterion,
      {.default_value = "false", .help = "Adds Q, which is positive where the flow turns more than it strains."});
  schema.add("every", every,
             {.default_value = "none",
              .unit = Unit::time,
              .range = positive,
              .help = "The time between snapshots. The last state is always written."});
  schema.without_effect({"q_criterion", "every"}, [this] { return !write; }, "with write: false");
}

void ModeSettings::declare(Schema& schema) {
  schema.add("highest", highest,
             {.default_value = "none", .range = {1, 1000}, .help = "Modes from 0 to this one are written."});
  schema.add("kind", kind,
             {.default_value = "azimuthal",
              .words = {"azimuthal", "axial"},
              .help = "Around the axis, or along it if it is periodic."});
  schema.add("axis", axis, {.default_value = "[1, 0, 0]", .help = "A direction, of any length."});
  schema.add("centre", centre, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "A point on the axis."});
  schema.add("every", every,
             {.default_value = "step", .unit = Unit::time, .range = positive, .help = "The time between rows."});
  schema.without_effect(
      {"kind", "axis", "centre", "every"}, [this] { return !highest; }, "without output.modes.highest");
  schema.without_effect({"centre"}, [this] { return kind == "axial"; }, "on axial modes");
}

void CheckpointSettings::declare(Schema& schema) {
  schema.add("write", write, {.default_value = "true", .help = "Whether to write any."});
  schema.add(
      "every", every,
      {.default_value = "auto",
       .unit = Unit::time,
       .range = positive,
       .help =
           "In simulated time. auto writes one after each further 10 % of run time, and at least every 10 minutes."});
  schema.without_effect({"every"}, [this] { return !write; }, "with write: false");
}

void Limits::declare(Schema& schema) {
  schema.add("memory", memory,
             {.default_value = "auto",
              .unit = Unit::memory,
              .range = {.min = 1e6},
              .help = "A case that will need more is refused, and a run that does stops. auto is 90 % of what the "
                      "process may have, shared among the ranks on its machine."});
}

void OutputSettings::declare(Schema& schema) {
  schema.add("diagnostics", diagnostics,
             {.default_value = "false",
              .help = "Adds energy, impulse and other integrals to the history, for a Poisson solve a step."});
  schema.add("probes", probes,
             {.default_value = "[]", .unit = Unit::length, .help = "Points whose velocity is written at each step."});
  schema.add_group("modes", modes, "The energy of each Fourier mode, for studies of instability.");
  schema.add_group("fields", fields, "The mesh's velocity and vorticity, and the filaments, for ParaView.");
  schema.add_group("checkpoint", checkpoint,
                   "The whole state, for --restart: also at the end, and on SIGINT or SIGTERM.");
  schema.add_slots("analyses", analyses, Slot::Form::named,
                   {.default_value = "{}", .help = "Further results, by name. They go to analysis/NAME.csv."});
  schema.add("report", report, {.default_value = "true", .help = "Whether to write report.html."});
}

// Bodies come early, because D and rev in later keys refer to them, and their files may set later keys.
void Case::declare(Schema& schema) {
  schema.add("plugins", plugins,
             {.default_value = "[]", .help = "Shared libraries with more modules. They run with your rights."});
  schema.add_slots("bodies", bodies, Slot::Form::named, {.default_value = "{}", .help = "Rotors and wings, by name."});
  schema.add_group("farm", farm, "Turbines from a layout, which face the wind.");
  schema.add(
      "reference_body", reference_body,
      {.default_value = "auto",
       .help = "The name of the body at which the wind is given, and whose size the automatic cells resolve. auto "
               "is the largest rotor, or without one the largest body; among equals, the foremost."});
  schema.add_group("fluid", fluid, "Its properties. A turbine's file sets those that are left out.");
  schema.add_slot("inflow", inflow,
                  {.default_value = "uniform",
                   .words = {"from_turbine"},
                   .help = "Without it the fluid is at rest. from_turbine is the wind of an OpenFAST deck."});
  schema.add_group("ground", ground, "A level plane that no flow crosses.");
  schema.add_slots("vortices", vortices, Slot::Form::named,
                   {.default_value = "{}", .help = "Vorticity that is present at the start, by name."});
  schema.add_slot("wake", wake, {.default_value = "particle_mesh", .help = "How the vorticity is represented."});
  schema.add_group("time", time, "The step and the duration.");
  schema.add_group("output", output, "What is written beside the loads.");
  schema.add_slot("device", device, {.default_value = "cpu", .help = "Where the wake's heavy work runs."});
  schema.add_group("limits", limits, "What the run may take of the machine.");
  schema.without_effect(
      {"output.fields.q_criterion", "output.fields.every"}, [this] { return !wake->traits().sheds; },
      "with this wake, which has no flow field");
  schema.without_effect(
      {"ground.height"}, [this] { return !wake->traits().sheds && inflow->uniform(); },
      "with this wake in a uniform wind");
  schema.without_effect(
      {"ground.roughness"}, [this] { return !wake->traits().diffuses; }, "with this wake, which has no viscosity");
  schema.without_effect(
      {"wake.sgs.ambient_constant"}, [this] { return !inflow->turbulent(); }, "without a turbulent inflow");
  schema.without_effect(
      {"reference_body", "wake.fade", "wake.near_wake"}, [this] { return bodies.empty() && !farm.given(); },
      "without bodies");
  schema.without_effect(
      {"time.average"}, [this] { return bodies.empty() && !farm.given() && output.analyses.empty(); },
      "without bodies or analyses");
}

}  // namespace wakeloom
