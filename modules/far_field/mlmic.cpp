#include "framework/parameters/module.hpp"
#include "modules/far_field/multilevel.hpp"

namespace wakeloom::modules::far_field {

Module mlmic() {
  return describe<FarField, Multilevel, ToleranceParams>(
      "mlmic", "The multilevel method of Saverin (2021), in which cells act on cells: the cost grows as N.");
}

}  // namespace wakeloom::modules::far_field
