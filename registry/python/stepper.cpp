#include "registry/stepping/stepper.hpp"

#include "registry/python/binding.hpp"

namespace wakeloom::python {
namespace {

using HeldStepper = Guarded<Stepper>;

nb::dict sections_of(const BodyState& state) {
  std::vector<Vec3> positions;
  std::vector<Vec3> velocities;
  std::vector<Vec3> forces;
  std::map<std::string, std::vector<double>> columns;
  for (std::size_t index = 0; index < state.pose.sections.size(); ++index) {
    const Section& section = state.pose.sections[index];
    const SectionLoad& load = state.loading.sections.at(index);
    positions.push_back(section.position);
    velocities.push_back(section.velocity);
    forces.push_back(load.force);
    for (const auto& [name, value] : {std::pair{"r", section.span},
                                      {"chord", section.chord},
                                      {"width", section.width},
                                      {"circulation", section.handedness() * load.circulation},
                                      {"alpha", load.angle_of_attack / degree},
                                      {"cl", load.lift_coefficient},
                                      {"cd", load.drag_coefficient},
                                      {"moment", load.moment}})
      columns[name].push_back(value);
  }
  if (positions.empty()) throw InputError(state.name + ": a disc has no sections");
  const std::size_t sheets = state.pose.sheets();
  nb::dict all;
  for (const auto& [name, values] : columns) all[name.c_str()] = to_array(values, {sheets, state.pose.panels});
  for (const auto& [name, values] : {std::pair{"position", &positions}, {"velocity", &velocities}, {"force", &forces}})
    all[name] = to_array(*values).attr("reshape")(sheets, state.pose.panels, 3);
  return all;
}

void bind_steps(nb::class_<HeldStepper>& held) {
  // At least one step, and more until the wall time (s) has passed.
  held.def("step", [](HeldStepper& self, double seconds) {
    self.use([&](Stepper& stepper) {
      const Stopwatch watch;
      do {
        stepper.step();
      } while (!stepper.finished() && watch.seconds() < seconds);
    });
  });
  held.def("finished", [](HeldStepper& self) { return self.get().finished(); });
  held.def("clock", [](HeldStepper& self) {
    const Simulation& simulation = self.get().simulation();
    return nb::make_tuple(simulation.clock().step, simulation.clock().time, simulation.end_time());
  });
  held.def("next_time",
           [](HeldStepper& self) { return self.use([](Stepper& stepper) { return stepper.next_time(); }); });
  held.def("velocity", [](HeldStepper& self, const Numbers& array) {
    const std::vector<Vec3> points = vectors_of(array);
    return to_array(self.use([&](Stepper& stepper) { return stepper.velocity(points); }));
  });
  held.def("save", [](HeldStepper& self) {
    const SavedState saved = self.use([](Stepper& stepper) { return stepper.save(); });
    return nb::bytes(saved.data(), saved.size());
  });
  held.def("restore", [](HeldStepper& self, const nb::bytes& saved) {
    const std::span bytes = std::as_bytes(std::span(saved.c_str(), saved.size()));
    self.use([&](Stepper& stepper) { stepper.restore(bytes); });
  });
  held.def("warnings", [](HeldStepper& self) {
    nb::list all;
    for (const std::string& warning : self.get().simulation().log().warnings()) all.append(to_text(warning));
    return all;
  });
}

void bind_bodies(nb::class_<HeldStepper>& held) {
  held.def("bodies", [](HeldStepper& self) {
    nb::list names;
    for (const BodyState& state : self.get().simulation().bodies()) names.append(to_text(state.name));
    return names;
  });
  held.def("loads", [](HeldStepper& self, std::size_t body) {
    return to_dict(self.get().simulation().bodies().at(body).totals);
  });
  held.def("sections",
           [](HeldStepper& self, std::size_t body) { return sections_of(self.get().simulation().bodies().at(body)); });
  held.def("resultant", [](HeldStepper& self, std::size_t body, const Numbers& about) {
    const Resultant sum = self.get().resultant(body, vector_of(about));
    return nb::make_tuple(to_array(sum.force), to_array(sum.moment));
  });
  held.def("set", [](HeldStepper& self, std::size_t body, const std::string& name, double value) {
    self.get().set(body, name, value);
  });
  // The rows are the members of PlatformMotion.
  held.def("move", [](HeldStepper& self, std::size_t body, const Numbers& array) {
    const std::vector<Vec3> rows = vectors_of(array);
    self.get().move(body, {rows.at(0), rows.at(1), rows.at(2), rows.at(3),
                           rows.size() > 4 ? std::optional(rows[4]) : std::nullopt});
  });
}

void bind_results(nb::class_<HeldStepper>& held) {
  held.def("stop", [](HeldStepper& self) { self.use([](Stepper& stepper) { stepper.run().stop(); }); });
  held.def("failed", [](HeldStepper& self) { return self.get().run().status() == Run::Status::failed; });
  held.def("wants_report", [](HeldStepper& self) { return self.get().simulation().setup().output.report; });
  held.def("checkpoint_time", [](HeldStepper& self) { return self.get().run().checkpoint_time(); });
  held.def("resolved_case", [](HeldStepper& self) { return to_text(self.get().resolved_case()); });
  held.def("files", [](HeldStepper& self) {
    const Run& run = self.get().run();
    nb::dict texts;
    for (const std::string& name : run.files()) texts[to_text(name)] = to_text(run.file(name));
    return texts;
  });
}

}  // namespace

void bind_stepper(nb::module_& module) {
  nb::class_<HeldStepper> held(module, "Stepper");
  held.def("__init__", [](HeldStepper* self, nb::handle source, bool records, int threads, const nb::bytes& output,
                          bool overwrite, const nb::bytes& restart) {
    new (self) HeldStepper(python_registry(), source_of(source),
                           RunOptions{output.c_str(), overwrite, restart.c_str(), threads}, records);
  });
  held.def("close", &HeldStepper::close);
  bind_steps(held);
  bind_bodies(held);
  bind_results(held);
}

}  // namespace wakeloom::python
