#include "registry/plugins.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/files/text_file.hpp"
#include "framework/parameters/plugin.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {
namespace {

// From the file's bytes: loading a stale plugin would run its initialisers, or fail on a symbol that has changed.
void check_stamp(const std::filesystem::path& library) {
  const std::string bytes = text_of(library, std::numeric_limits<std::size_t>::max());
  const auto holds = [&](const char* text) { return bytes.find(text) != std::string::npos; };
  if (holds(WAKELOOM_PLUGIN_STAMP)) return;
  if (!holds("wakeloom_plugin")) {
    throw InputError(
        fmt::format("{} is no plugin: give a shared library whose source has WAKELOOM_PLUGIN(...)", library.string()));
  }
  throw InputError(fmt::format("{} was built for another {} than this program's; build it again against this one",
                               library.string(), holds(WAKELOOM_HEADERS_STAMP) ? "precision" : "version of Wakeloom"));
}

const Plugin& open_plugin(const std::filesystem::path& library) {
  check_stamp(library);
  // The modules' code must outlive every object that they build, so the library is never closed.
  void* const handle = dlopen(library.c_str(), RTLD_NOW);
  const void* const plugin = handle != nullptr ? dlsym(handle, "wakeloom_plugin") : nullptr;
  if (plugin == nullptr)
    throw InputError(fmt::format("{} cannot be loaded as a plugin: {}", library.string(), dlerror()));
  return *static_cast<const Plugin*>(plugin);
}

}  // namespace

void load_plugin(const std::filesystem::path& library, Registry& registry) {
  if (std::error_code error; !std::filesystem::exists(library, error)) throw InputError(missing_path_message(library));
  const std::filesystem::path path = std::filesystem::canonical(library);
  if (!registry.note_plugin(path.string())) return;
  const bool python = path.extension() == ".py";
  if (python && !registry.python_loader) {
    throw InputError(fmt::format("{} is written in Python; install the Python package, and use its wakeloom command",
                                 library.string()));
  }
  for (Module& module : python ? registry.python_loader(path) : open_plugin(path).modules()) {
    if (registry.find(module.kind, module.name) != nullptr) {
      throw InputError(fmt::format("{}: there is a {} module named {} already; rename the plugin's", library.string(),
                                   module.kind, module.name));
    }
    registry.add_external(std::move(module));
  }
}

void load_plugins_of(const Config& config, Registry& registry) {
  const Config* plugins = find_child(config, "plugins");
  if (plugins == nullptr) return;
  if (plugins->data().shape != ConfigValue::Shape::list) {
    throw InputError(
        fmt::format("{}: plugins: expected a list of paths, such as [libmine.so]", plugins->data().origin.label()));
  }
  for (const auto& entry : *plugins) {
    const ConfigValue& value = entry.second.data();
    try {
      load_plugin(path_of(entry.second), registry);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: plugins: {}", value.origin.label(), error.what()));
    }
  }
}

}  // namespace wakeloom
