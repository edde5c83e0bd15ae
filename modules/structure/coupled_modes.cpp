#include "modules/structure/coupled_modes.hpp"

#include <fmt/format.h>

namespace wakeloom::modules::structure {
namespace {

constexpr std::size_t most_blade_modes = 14;  // that take part; the others stay as the equilibrium has them
constexpr std::size_t listed_blade_modes = 6;

// The states are the coordinates that take part, in reaches, then their rates, and then the air's states.
struct StateSpace {
  std::vector<std::size_t> coordinates;  // the support's, and then each blade's in turn
  Index support = 0;                     // how many of them
  Index modes = 0;                       // of each blade
  Eigen::MatrixXd matrix;                // the states' rates, by the states
};

StateSpace linearise(TurbineEquations& turbine, const Drive& drive, const LinearAirLoads& air) {
  constexpr double nudge = 1e-5;
  const std::vector<Freedom>& freedoms = turbine.freedoms();
  const Skeleton& skeleton = turbine.skeleton();
  StateSpace space;
  for (std::size_t index = 0; index < turbine.first_mode(0); ++index) {
    if (index == turbine.generator() ? skeleton.free_rotor : freedoms[index].stiffness > 0)
      space.coordinates.push_back(index);
  }
  space.support = static_cast<Index>(space.coordinates.size());
  space.modes = static_cast<Index>(std::min(turbine.blade_modes(), most_blade_modes));
  for (std::size_t blade = 0; blade < skeleton.blades; ++blade) {
    for (Index mode = 0; mode < space.modes; ++mode) space.coordinates.push_back(turbine.first_mode(blade) + mode);
  }
  const auto count = static_cast<Index>(space.coordinates.size());
  if (count == 0) return space;
  const auto lags = static_cast<Index>(air.states * skeleton.blades);

  TurbineState state = turbine.state;
  std::vector<double> air_states(lags);
  Eigen::VectorXd all(freedoms.size());
  // The generalised forces, and then the rates of the air's states.
  const auto evaluate = [&] {
    Eigen::VectorXd found(count + lags);
    const auto loads = [&](std::span<const SectionMotion> motions, std::span<SectionForce> forces) {
      air.at(motions, air_states, forces, std::span(found.data() + count, lags));
    };
    turbine.residual(drive, loads, state, all);
    for (Index row = 0; row < count; ++row)
      found[row] = all[static_cast<Index>(space.coordinates[row])] * freedoms[space.coordinates[row]].reach;
    return found;
  };
  const Eigen::VectorXd steady = evaluate();
  const auto slope = [&](double& value, double reach) -> Eigen::VectorXd {
    const double before = std::exchange(value, value + nudge * reach);
    const Eigen::VectorXd nudged = evaluate();
    value = before;
    return (nudged - steady) / nudge;
  };
  Eigen::MatrixXd slopes(count + lags, 2 * count + lags);
  Eigen::MatrixXd mass(count, count);
  for (Index column = 0; column < count; ++column) {
    const std::size_t index = space.coordinates[column];
    slopes.col(column) = slope(state.values[index], freedoms[index].reach);
    slopes.col(count + column) = slope(state.rates[index], freedoms[index].reach);
    mass.col(column) = -slope(state.accelerations[index], freedoms[index].reach / nudge).head(count) * nudge;
  }
  for (Index column = 0; column < lags; ++column) slopes.col(2 * count + column) = slope(air_states[column], 1);
  space.matrix.setZero(2 * count + lags, 2 * count + lags);
  space.matrix.block(0, count, count, count).setIdentity();
  space.matrix.middleRows(count, count) = LuDecomposition(mass).solve(slopes.topRows(count));
  space.matrix.bottomRows(lags) = slopes.bottomRows(lags);
  return space;
}

// Coleman's multi-blade transformation (Bir 2008). In the place of blade 0 comes the mean of all blades, in those of
// 2 k - 1 and 2 k the cosine and sine of harmonic k, and with an even number of blades the alternating sum comes last.
void transform_to_ground(std::size_t blades, double speed, Index air_states, StateSpace& space) {
  const auto count = static_cast<Index>(space.coordinates.size());
  const auto number = static_cast<Index>(blades);
  const Index size = space.matrix.rows();
  Eigen::MatrixXd basis = Eigen::MatrixXd::Identity(size, size);
  Eigen::MatrixXd turning = Eigen::MatrixXd::Zero(size, size);
  for (const auto& [first, each] :
       {std::pair{space.support, space.modes}, {count + space.support, space.modes}, {2 * count, air_states}}) {
    for (Index state = first; state < first + each; ++state) {
      for (Index place = 0; place < number; ++place) {
        const Index harmonic = (place + 1) / 2;
        const bool paired = place > 0 && 2 * harmonic < number;
        const bool sine = place > 0 && place % 2 == 0;
        for (Index blade = 0; blade < number; ++blade) {
          const double phase = 2 * pi * static_cast<double>(harmonic * blade) / static_cast<double>(number);
          basis(state + blade * each, state + place * each) =
              std::sqrt((paired ? 2 : 1) / static_cast<double>(number)) * (sine ? std::sin(phase) : std::cos(phase));
        }
        if (paired)
          turning(state + place * each, state + (sine ? place - 1 : place + 1) * each) =
              (sine ? speed : -speed) * static_cast<double>(harmonic);
      }
    }
  }
  space.matrix = matrix_product(basis.transpose(), matrix_product(space.matrix, basis)) + turning;
}

// A coordinate, or the cosine and sine of a blade's. It stands for as many modes.
struct Family {
  std::string name;
  std::vector<Index> coordinates;
  bool listed;
  std::vector<Index> eigenvalues{};
};

std::vector<Family> families_of(const TurbineEquations& turbine, const StateSpace& space) {
  const auto name = [&](Index coordinate) { return turbine.freedoms()[space.coordinates[coordinate]].name; };
  std::vector<Family> all;
  for (Index coordinate = 0; coordinate < space.support; ++coordinate) {
    if (space.coordinates[coordinate] != turbine.generator()) all.push_back({name(coordinate), {coordinate}, true});
  }
  const auto blades = static_cast<Index>(turbine.skeleton().blades);
  for (Index mode = 0; mode < space.modes; ++mode) {
    const Index first = space.support + mode;
    const bool listed = mode < static_cast<Index>(listed_blade_modes);
    all.push_back({name(first) + (blades > 1 ? "_collective" : ""), {first}, listed});
    for (Index harmonic = 1; 2 * harmonic < blades; ++harmonic) {
      all.push_back({name(first) + (harmonic > 1 ? fmt::format("_harmonic_{}", harmonic) : ""),
                     {first + (2 * harmonic - 1) * space.modes, first + 2 * harmonic * space.modes},
                     listed});
    }
    if (blades % 2 == 0) all.push_back({name(first) + "_differential", {first + (blades - 1) * space.modes}, listed});
  }
  return all;
}

// Gives each family the oscillations in which it takes part most, by the participation factors of Pérez-Arriaga et al.
// (1982), which do not depend on the states' scales. A divergence goes to its strongest family too.
std::vector<CoupledMode> name_modes(const GeneralEigensystem& system, Index count, double slowest,
                                    std::vector<Family> families) {
  struct Claim {
    double share;
    Index eigenvalue;
    Family* family;
  };
  const Eigen::MatrixXd left = LuDecomposition(system.vectors).inverse();
  std::vector<Claim> claims;
  for (Index index = 0; index < system.values.size(); ++index) {
    const std::complex<double> value = system.values[index];
    if (value.imag() < 0 || (value.imag() == 0 && value.real() <= 0) || std::abs(value) < slowest) continue;
    const Index width = value.imag() > 0 ? 2 : 1;
    const Eigen::VectorXd shares = system.vectors.middleCols(index, width)
                                       .rowwise()
                                       .norm()
                                       .cwiseProduct(left.middleRows(index, width).colwise().norm().transpose());
    for (Family& family : families) {
      double share = 0;
      for (const Index coordinate : family.coordinates)
        share += (shares[coordinate] + shares[count + coordinate]) / shares.sum();
      // Below this it is a lag of the air.
      if (share > 0.05) claims.push_back({share, index, &family});
    }
  }
  std::ranges::stable_sort(claims, std::greater(), &Claim::share);
  const auto mode = [&](std::string name, Index index) {
    const std::complex<double> value = system.values[index];
    return CoupledMode{std::move(name), value.imag() / (2 * pi), -value.real() / std::abs(value)};
  };
  std::vector<bool> taken(system.values.size());
  for (const auto& [share, index, family] : claims) {
    if (taken[index] || family->eigenvalues.size() == family->coordinates.size()) continue;
    taken[index] = true;
    family->eigenvalues.push_back(index);
  }
  std::vector<CoupledMode> modes;
  for (Family& family : families) {
    std::ranges::sort(family.eigenvalues, {}, [&](Index index) { return system.values[index].imag(); });
    for (std::size_t rank = 0; rank < family.eigenvalues.size(); ++rank) {
      const char* whirl = family.coordinates.size() == 1 ? "" : (rank == 0 ? "_backward" : "_forward");
      const CoupledMode found = mode(family.name + whirl, family.eigenvalues[rank]);
      // One that hardly rings mixes with the air's lags, and its frequency means little.
      if ((family.listed && found.damping_ratio < 0.5) || found.unstable()) modes.push_back(found);
    }
  }
  for (const auto& [share, index, family] : claims) {
    if (taken[index] || !mode("", index).unstable()) continue;
    taken[index] = true;
    modes.push_back(mode(family->name + "_other", index));
  }
  return modes;
}

}  // namespace

std::vector<CoupledMode> find_coupled_modes(TurbineEquations& turbine, const Drive& drive, const LinearAirLoads& air) {
  StateSpace space = linearise(turbine, drive, air);
  if (space.coordinates.empty() || !space.matrix.allFinite()) return {};
  transform_to_ground(turbine.skeleton().blades, drive.azimuth.rate, static_cast<Index>(air.states), space);
  const GeneralEigensystem system = general_eigensystem(space.matrix);
  if (system.values.size() == 0) return {};
  // What is much slower than any part (rad/s) is the drift of a free rotor.
  double slowest = infinity;
  for (const Freedom& freedom : turbine.freedoms())
    slowest = freedom.frequency > 0 ? std::min(slowest, freedom.frequency / 10) : slowest;
  return name_modes(system, static_cast<Index>(space.coordinates.size()), slowest, families_of(turbine, space));
}

}  // namespace wakeloom::modules::structure
