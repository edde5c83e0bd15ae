#include "framework/files/hdf5.hpp"

namespace wakeloom::hdf5 {

std::recursive_mutex& Session::mutex() {
  static std::recursive_mutex one;
  return one;
}

}  // namespace wakeloom::hdf5
