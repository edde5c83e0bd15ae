#pragma once

#include "framework/backend/host/convolution.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::poisson {

struct ConvolutionParams {
  std::shared_ptr<Fft> fft;

  void declare(Schema& schema) {
    schema.add_slot("fft", fft, {.default_value = "lanes", .help = "The Fourier transforms on the processor."});
  }
};

// Convolves with the kernel's Green's function by Fourier transforms.
class Convolving : public Poisson {
 public:
  explicit Convolving(const ConvolutionParams& params) : fft_(params.fft) {}

  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size,
                                                      const Boundaries& boundaries) const final {
    check(boundaries);
    return host_convolution(fft_, kernel, cell_size, boundaries);
  }
  [[nodiscard]] std::shared_ptr<const Fft> convolution() const final { return fft_; }

 private:
  // Throws InputError for those that the module does not serve.
  virtual void check(const Boundaries& /*boundaries*/) const {}

  std::shared_ptr<Fft> fft_;
};

}  // namespace wakeloom::modules::poisson
