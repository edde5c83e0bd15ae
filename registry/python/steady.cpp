#include "registry/python/binding.hpp"
#include "registry/steady/steady_case.hpp"

namespace wakeloom::python {

// Angles are in rad here.
void bind_steady(nb::module_& module) {
  using Held = Guarded<steady::SteadyCase>;
  nb::class_<Held> held(module, "SteadyCase");
  held.def("__init__", [](Held* self, nb::handle source) { new (self) Held(python_registry(), source_of(source)); });
  held.def("design", [](Held& self) {
    const steady::Design& design = self.get().design();
    return nb::make_tuple(to_array(self.get().spans()), to_array(design.chord), to_array(design.twist), design.pitch,
                          design.speed, design.wind);
  });
  held.def("solve", [](Held& self, const Numbers& chord, const Numbers& twist, double pitch, double speed, double wind,
                       bool gradients) {
    const steady::Design design{
        {chord.data(), chord.data() + chord.size()}, {twist.data(), twist.data() + twist.size()}, pitch, speed, wind};
    const steady::SteadyPoint point =
        self.use([&](steady::SteadyCase& rotor) { return rotor.solve(design, gradients); });
    nb::dict span;
    for (const auto& [name, values] : point.span) span[name.c_str()] = to_array(values);
    nb::list rows;
    for (const std::vector<double>& row : point.gradients) {
      if (gradients) rows.append(to_array(row));
    }
    return nb::make_tuple(to_dict(point.figures), span, rows);
  });
}

}  // namespace wakeloom::python
