#pragma once

#include "framework/backend/sum_backend.hpp"
#include "framework/interfaces/device.hpp"

namespace wakeloom {

class OpenClSums final : public SumBackend {
 public:
  // The device must outlive the operations.
  explicit OpenClSums(Accelerator& device) : device_(device) {}

  [[nodiscard]] std::unique_ptr<PairSums> pair_sums() override;
  [[nodiscard]] std::unique_ptr<MatrixProducts> matrix_products() override;

  // Whether any operation has been asked for.
  [[nodiscard]] bool used() const { return used_; }

 private:
  Accelerator& device_;
  bool used_ = false;
};

}  // namespace wakeloom
