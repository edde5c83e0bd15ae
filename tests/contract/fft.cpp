#include "framework/interfaces/fft.hpp"

#include <hwy/highway.h>

#include <complex>

#include "framework/core/buffer.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

using Wave = std::complex<double>;
constexpr Index per_point = LaneTransform::point;

Wave wave_at(const Buffer<Real>& values, Index index, Index lane) {
  return {values[index * per_point + lane], values[index * per_point + LaneTransform::lanes + lane]};
}

// The largest errors there and back, over the size of a typical value.
std::array<double, 2> transform_errors(const Fft& fft, int length, int count) {
  Random random(length);
  std::array<Buffer<Real>, 3> arrays;
  for (Buffer<Real>& array : arrays) {
    array.reset(length * per_point);
    for (Real& value : array.span()) value = static_cast<Real>(random.between(-1, 1));
  }
  auto& [points, spectrum, back] = arrays;
  const std::vector<Real> beyond(back.data() + count * per_point, back.data() + back.size());
  const auto transform = fft.plan(length);
  transform->forward(points.data(), count, spectrum.data());
  std::array<double, 2> errors{};
  for (int wavenumber = 0; wavenumber < length; ++wavenumber) {
    const Index lane = wavenumber % LaneTransform::lanes;
    Wave exact;
    for (int index = 0; index < count; ++index) {
      exact += wave_at(points, index, lane) * std::polar(1.0, -2 * pi * (index * wavenumber % length) / length);
    }
    errors[0] =
        std::max(errors[0], std::abs(wave_at(spectrum, transform->place(wavenumber), lane) - exact) / std::sqrt(count));
  }
  transform->backward(spectrum.data(), back.data(), count);
  for (Index value = 0; value < count * per_point; ++value) {
    errors[1] = std::max(errors[1], std::abs(static_cast<double>(back[value]) / length - points[value]));
  }
  CHECK(std::equal(beyond.begin(), beyond.end(), back.data() + count * per_point));
  return errors;
}

}  // namespace

TEST_CASE("each fft equals the Fourier sum for any length and padding, on each instruction set" * contract("[fft]")) {
  std::vector<int> lengths{96, 121, 128, 154, 200, 256, 432, 512, 800};
  for (int length = 1; length <= 64; ++length) lengths.push_back(length);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const std::string& name : module_names(Fft::kind)) {
      for (const int length : lengths) {
        for (const int count : {length, 1 + length / 3}) {
          INFO(name, " ", length, " ", count);
          // Rounding, which grows with the number of passes.
          CHECK(std::ranges::max(transform_errors(*make<Fft>(name), length, count)) <
                30 * std::numeric_limits<Real>::epsilon());
        }
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace wakeloom::test
