#include "framework/interfaces/fft.hpp"

namespace wakeloom {

std::mutex& fftw_planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace wakeloom
