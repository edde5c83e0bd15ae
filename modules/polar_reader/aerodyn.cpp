#include "framework/files/aerodyn.hpp"

#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::polar_reader {
namespace {

class AeroDynAirfoil final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return wakeloom::aerodyn::find(file, "NumAlf").has_value();
  }

  [[nodiscard]] std::string expects() const override { return "an AeroDyn 15 airfoil file"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    return wakeloom::aerodyn::read_airfoil(file, {}, false);
  }
};

}  // namespace

Module aerodyn() {
  return describe<PolarReader, AeroDynAirfoil>("aerodyn", "AeroDyn 15 airfoil files, with all their Reynolds numbers.");
}

}  // namespace wakeloom::modules::polar_reader
