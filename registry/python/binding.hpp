#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "framework/interfaces/analysis.hpp"
#include "registry/run/case_source.hpp"

// The extension module wakeloom._core. It passes plain data, always as copies, and the package gives that its classes.
// The library runs without the GIL, since its threads may call modules that are written in Python.
namespace wakeloom::python {

namespace nb = nanobind;

using Numbers = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

nb::object to_array(std::vector<double> values, const std::vector<std::size_t>& shape);
nb::object to_array(const std::vector<double>& values);
nb::object to_array(std::span<const Vec3> vectors);
nb::object to_array(const Vec3& vector);
nb::dict to_dict(const std::vector<Metric>& figures);
// Bytes that are not UTF-8, as in some paths, are escaped.
nb::str to_text(const std::string& text);

// These throw InputError if the array has another size.
std::span<const double> numbers_of(const Numbers& array, std::size_t count);
std::vector<Vec3> vectors_of(const Numbers& array);
Vec3 vector_of(const Numbers& array);

// wakeloom.InputError and wakeloom.Diverged.
nb::handle input_error_type();
nb::handle diverged_type();

// The built-in modules, and the loader of plugins in Python.
Registry python_registry();
// From a wakeloom._hosts.Declaration.
Module module_of(nb::handle declaration);
// From a wakeloom._cases.Source.
CaseSource source_of(nb::handle source);

// Owns an object of the library for Python, and lends it to one call at a time.
template <class T>
class Guarded {
 public:
  template <class... Arguments>
  explicit Guarded(const Arguments&... arguments) {
    const nb::gil_scoped_release released;
    object_ = std::make_unique<T>(arguments...);
  }
  Guarded(const Guarded&) = delete;
  Guarded& operator=(const Guarded&) = delete;
  ~Guarded() { release(); }

  // With the GIL, for a look that takes no time.
  [[nodiscard]] T& get() const {
    require_idle();
    if (!object_) throw InputError("this simulation is closed");
    return *object_;
  }

  // Without it.
  template <class Work>
  auto use(const Work& work) {
    T& object = get();
    busy_ = true;
    const std::unique_ptr<bool, void (*)(bool*)> idle(&busy_, [](bool* busy) { *busy = false; });
    const nb::gil_scoped_release released;
    return work(object);
  }

  void close() {
    require_idle();
    release();
  }

 private:
  void require_idle() const {
    if (busy_)
      throw std::runtime_error("this simulation is in use, by another thread or by the call that runs a module");
  }

  void release() {
    std::unique_ptr<T> object = std::move(object_);
    const nb::gil_scoped_release released;
    object.reset();
  }

  std::unique_ptr<T> object_;
  bool busy_ = false;  // the GIL guards it
};

void bind_stepper(nb::module_& module);
void bind_steady(nb::module_& module);

}  // namespace wakeloom::python
