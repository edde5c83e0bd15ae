#include <fmt/format.h>
#include <unistd.h>

#include <iostream>

#include "registry/program/cluster/launch.hpp"
#include "registry/program/commands/commands.hpp"
#include "registry/program/report/report.hpp"
#include "registry/python/binding.hpp"

namespace wakeloom::python {
namespace {

std::string bytes_of(nb::handle bytes) {
  const auto held = nb::cast<nb::bytes>(bytes);
  return {held.c_str(), held.size()};
}

std::vector<std::string> bytes_in(nb::handle list) {
  std::vector<std::string> all;
  for (const nb::handle each : list) all.push_back(bytes_of(each));
  return all;
}

int run_program(const std::filesystem::path& program, const nb::list& words) {
  const std::vector<std::string> arguments = bytes_in(words);
  const nb::gil_scoped_release released;
  const std::unique_ptr<Ranks> ranks = launched_ranks();
  const int status = commands::dispatch(python_registry(), arguments,
                                        {std::cout, std::cerr, isatty(STDOUT_FILENO) != 0, program, ranks.get()});
  std::cout.flush();
  return status;
}

void translate_errors(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(input_error_type().ptr(), to_text(error.what()).ptr());
  } catch (const Diverged& error) {
    PyErr_SetObject(diverged_type().ptr(), to_text(error.what()).ptr());
  }
}

}  // namespace

nb::object to_array(std::vector<double> values, const std::vector<std::size_t>& shape) {
  auto* owned = new std::vector<double>(std::move(values));
  const nb::capsule owner(owned, [](void* held) noexcept { delete static_cast<std::vector<double>*>(held); });
  return nb::cast(nb::ndarray<nb::numpy, double>(owned->data(), shape.size(), shape.data(), owner));
}

nb::object to_array(const std::vector<double>& values) { return to_array(values, {values.size()}); }
nb::object to_array(const Vec3& vector) { return to_array({vector.x, vector.y, vector.z}, {3}); }

nb::object to_array(std::span<const Vec3> vectors) {
  std::vector<double> values;
  values.reserve(3 * vectors.size() + 1);  // NumPy wants an address even for no points
  for (const Vec3& vector : vectors) values.insert(values.end(), {vector.x, vector.y, vector.z});
  return to_array(std::move(values), {vectors.size(), 3});
}

nb::dict to_dict(const std::vector<Metric>& figures) {
  nb::dict values;
  for (const Metric& figure : figures) values[figure.name.c_str()] = figure.value;
  return values;
}

nb::str to_text(const std::string& text) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace"));
}

std::span<const double> numbers_of(const Numbers& array, std::size_t count) {
  if (array.size() != count) throw InputError(fmt::format("expected {} numbers, but found {}", count, array.size()));
  return {array.data(), count};
}

std::vector<Vec3> vectors_of(const Numbers& array) {
  std::vector<Vec3> vectors(array.size() / 3);
  const double* value = numbers_of(array, 3 * vectors.size()).data();
  for (Vec3& vector : vectors) {
    vector = {value[0], value[1], value[2]};
    value += 3;
  }
  return vectors;
}

Vec3 vector_of(const Numbers& array) {
  const std::span<const double> values = numbers_of(array, 3);
  return {values[0], values[1], values[2]};
}

// The module of the errors keeps them alive.
nb::handle input_error_type() { return nb::module_::import_("wakeloom._errors").attr("InputError").ptr(); }
nb::handle diverged_type() { return nb::module_::import_("wakeloom._errors").attr("Diverged").ptr(); }

Registry python_registry() {
  Registry registry = built_in_modules();
  registry.python_loader = [](const std::filesystem::path& file) {
    const nb::gil_scoped_acquire held;
    std::vector<Module> modules;
    try {
      for (const nb::handle each : nb::module_::import_("wakeloom._hosts").attr("load_plugin")(file))
        modules.push_back(module_of(each));
    } catch (const nb::python_error& error) {
      if (error.matches(input_error_type())) throw InputError(nb::str(error.value()).c_str());
      throw;
    }
    return modules;
  };
  return registry;
}

CaseSource source_of(nb::handle source) {
  CaseSource found{bytes_of(source.attr("file")), bytes_of(source.attr("text")), {}, bytes_in(source.attr("settings"))};
  for (const nb::handle declaration : source.attr("modules")) found.modules.push_back(module_of(declaration));
  return found;
}

}  // namespace wakeloom::python

NB_MODULE(_core, module) {
  using namespace wakeloom::python;
  // A simulation that is alive at the interpreter's exit is no leak.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_errors);
  module.attr("version") = WAKELOOM_VERSION;
  module.def("run_program", run_program);
  module.def("write_report", [](const std::filesystem::path& folder) {
    const nb::gil_scoped_release released;
    wakeloom::write_run_report(folder);
  });
  bind_stepper(module);
  bind_steady(module);
}
