#pragma once

#include <memory>

#include "framework/interfaces/lifting_body.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::lifting_body {

struct LineParams {
  std::shared_ptr<DynamicStall> dynamic_stall;
  bool unsteady = false;
  double tolerance{};
  int iterations{};

  void declare(Schema& schema) {
    schema.add(
        "unsteady", unsteady,
        {.default_value = "true",
         .help = "Thin-airfoil theory's terms: pitch rate, apparent mass, and the lag that the wake does not give."});
    declare_polar_keys(schema);
  }

  // For a model that resolves the chord, and so has those terms already.
  void declare_polar_keys(Schema& schema) {
    schema.add_slot("dynamic_stall", dynamic_stall, {.default_value = "none", .help = "The lag of separation."});
    schema.add("tolerance", tolerance,
               {.default_value = "1e-6",
                .range = {1e-13, 0.1},
                .help = "The largest residual of a circulation, over the largest half chord times speed."});
    schema.add("iterations", iterations,
               {.default_value = "300", .range = {1, 1e6}, .help = "The most that a step may take."});
  }
};

// Prandtl's lifting line with tabulated polars (van Garrel 2003): each section's circulation is chord * speed * cl / 2,
// at the angle of attack that all the circulations together induce. Other models are built on it.
std::unique_ptr<LiftingBody> make_lifting_line(const LineParams& params);

}  // namespace wakeloom::modules::lifting_body
