#include "framework/mesh/even_transform.hpp"

#include <fftw3.h>

#include <mutex>
#include <vector>

#include "framework/interfaces/fft.hpp"

namespace wakeloom {

void even_transform(std::span<double> values, const Node& shape, int first_axis, int end_axis) {
  std::vector<fftw_iodim64> along;
  std::vector<fftw_iodim64> across;
  const std::array<Index, 3> strides{Index{shape[1]} * shape[2], shape[2], 1};
  for (int axis = 0; axis < 3; ++axis) {
    (axis >= first_axis && axis < end_axis ? along : across).push_back({shape[axis], strides[axis], strides[axis]});
  }
  if (values.empty()) return;
  const std::array kinds{FFTW_REDFT00, FFTW_REDFT00, FFTW_REDFT00};
  std::unique_lock lock(fftw_planner_mutex());
  fftw_plan plan = fftw_plan_guru64_r2r(static_cast<int>(along.size()), along.data(), static_cast<int>(across.size()),
                                        across.data(), values.data(), values.data(), kinds.data(), FFTW_ESTIMATE);
  lock.unlock();
  fftw_execute(plan);
  lock.lock();
  fftw_destroy_plan(plan);
}

}  // namespace wakeloom
