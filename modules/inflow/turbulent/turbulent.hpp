#pragma once

#include "modules/inflow/profile.hpp"

namespace wakeloom::modules::inflow {

// The keys that choose a random field of a given intensity.
struct RandomFieldParams {
  std::string spectrum;
  int seed{};

  void declare_spectrum(Schema& schema);
  void declare_seed(Schema& schema);
};

// With IEC 61400-1's length scales. The intensity is that of the streamwise wind at the reference height.
std::unique_ptr<Inflow> make_turbulent_wind(const ProfileParams& profile, const RandomFieldParams& field,
                                            double intensity);

}  // namespace wakeloom::modules::inflow
