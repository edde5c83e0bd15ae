#pragma once

#include <hdf5.h>

#include <array>
#include <cstdint>
#include <mutex>
#include <stdexcept>
#include <vector>

// A thin layer over HDF5's C interface. Only the framework's own source files include it.
namespace wakeloom::hdf5 {

template <class Status>
Status checked(Status status) {
  if (status < 0) throw std::runtime_error("HDF5 reported an error");
  return status;
}

// Each use of HDF5 lies within one of these. Not every build of that library is thread-safe, so threads take turns.
class Session {
 public:
  // Errors become exceptions, not a printed stack. HDF5 also must not tidy up at exit, where it crashes on a file that
  // a full disk kept it from closing.
  Session() {
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }

 private:
  static std::recursive_mutex& mutex();
  std::scoped_lock<std::recursive_mutex> lock_{mutex()};
};

// Any HDF5 object, closed with its scope.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  [[nodiscard]] hid_t id() const { return id_; }

 private:
  hid_t id_;
};

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, float>) return H5T_NATIVE_FLOAT;
  if constexpr (std::is_same_v<T, std::uint8_t>) return H5T_NATIVE_UINT8;
  return H5T_NATIVE_INT64;
}

inline Handle space(const std::vector<hsize_t>& shape) {
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

template <std::size_t Count>
std::array<double, Count> read_attribute(const Handle& parent, const char* name) {
  const Handle attribute(H5Aopen(parent.id(), name, H5P_DEFAULT));
  checked(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute.id())).id()) == Count ? 0 : -1);
  std::array<double, Count> values{};
  checked(H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, values.data()));
  return values;
}

}  // namespace wakeloom::hdf5
