// A turbine on a spring, as an outside structural solver would drive it. Each step is repeated until the thrust and the
// motion agree. Usage: surge CASE [KEY=VALUE]...
#include <iostream>
#include <utility>

#include "registry/wakeloom.hpp"

namespace {

constexpr double mass = 2e6;       // kg
constexpr double stiffness = 5e5;  // N/m

struct Surge {
  double position = 0;  // m
  double velocity = 0;  // m/s
  double thrust = 0;    // N
};

// The trapezoidal rule, given the thrust at the step's end.
Surge advanced(const Surge& start, double thrust, double step) {
  const double force = (start.thrust + thrust) / 2 - stiffness * (start.position + step / 2 * start.velocity);
  const double velocity = start.velocity + step * force / (mass + stiffness * step * step / 4);
  return {start.position + step * (start.velocity + velocity) / 2, velocity, thrust};
}

void simulate(wakeloom::Simulation& simulation) {
  Surge start;
  double thrust = 0;  // the guess at the step's end
  simulation.set_motion(0, [&](double /*time*/, wakeloom::Pose& pose) {
    const Surge end = advanced(start, thrust, simulation.clock().length);
    move({.displacement = {end.position, 0, 0}, .velocity = {end.velocity, 0, 0}}, pose);
  });

  simulation.step();  // the initial state
  std::cout << "time,position,velocity,thrust,attempts\n";
  while (!simulation.finished()) {
    const wakeloom::SavedState saved = simulation.save();
    int attempts = 0;
    for (double guess = wakeloom::infinity; std::abs(thrust - guess) > 1e-5 * std::abs(thrust);) {
      if (++attempts > 20) throw std::runtime_error("the thrust and the motion do not come to agree");
      simulation.restore(saved);
      simulation.step();
      guess = std::exchange(thrust, value_of(simulation.bodies()[0].totals, "thrust"));
    }
    start = advanced(start, thrust, simulation.clock().length);
    std::cout << simulation.clock().time << ',' << start.position << ',' << start.velocity << ',' << thrust << ','
              << attempts << '\n';
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc < 2) throw wakeloom::InputError("usage: surge CASE [KEY=VALUE]...");
    simulate(*wakeloom::load_case(argv[1], {argv + 2, argv + argc}));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
