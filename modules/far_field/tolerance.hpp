#pragma once

#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::far_field {

struct ToleranceParams {
  double tolerance{};

  void declare(Schema& schema) {
    constexpr double finest = sizeof(Real) == sizeof(float) ? 1e-5 : 1e-7;
    schema.add("tolerance", tolerance,
               {.default_value = "1e-3",
                .range = {finest, 0.1},
                .help = "The root mean square error, as a share of the result. Below 1e-5 needs double precision."});
  }
};

}  // namespace wakeloom::modules::far_field
