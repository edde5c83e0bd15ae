#pragma once

#include "framework/interfaces/far_field.hpp"
#include "framework/wake/params.hpp"

namespace wakeloom::modules::wake {

struct GridFreeParams : ParticleParams {
  std::shared_ptr<FarField> far_field;
  double relaxation{};
  int periods{};

  void declare(Schema& schema) {
    ParticleParams::declare(schema, {16, "{type: gaussian, order: 2, smoothing: 1.2}", "ab2", "transposed"});
    schema.add_slot("far_field", far_field,
                    {.default_value = "fastest", .help = "Sums the velocity and its gradient."});
    schema.add(
        "relaxation", relaxation,
        {.default_value = "0",
         .range = {0, 100},
         .help = "Turns each particle towards the curl of the velocity, at this multiple of the local strain rate."});
    schema.add("periods", periods,
               {.default_value = "20",
                .range = {1, 1000},
                .help = "The images on each side of an axis that is periodic or has two planes."});
    const auto repeats = [](const auto& axis) {
      return axis->faces().low != Face::open && axis->faces().high != Face::open;
    };
    schema.without_effect(
        {"periods"}, [this, repeats] { return std::ranges::none_of(boundaries.axes, repeats); },
        "unless an axis is periodic or has two planes");
  }
};

}  // namespace wakeloom::modules::wake
