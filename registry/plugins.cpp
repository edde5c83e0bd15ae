#include "registry/plugins.hpp"

#include <fmt/format.h>

#include <boost/dll/shared_library.hpp>

#include "framework/core/errors.hpp"
#include "framework/files/text_file.hpp"
#include "framework/parameters/plugin.hpp"

namespace wakeloom {
namespace {

const char* precision_of(int real_bytes) { return real_bytes == sizeof(float) ? "single" : "double"; }

const Plugin& open(const std::filesystem::path& library) {
  constexpr auto for_good = static_cast<boost::dll::load_mode::type>(RTLD_NOW | RTLD_NODELETE);
  try {
    const boost::dll::shared_library loaded(library, for_good);
    if (loaded.has("wakeloom_plugin")) return loaded.get<const Plugin>("wakeloom_plugin");
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("{} cannot be loaded as a plugin: {}", library.string(), error.what()));
  }
  throw InputError(fmt::format("{} is no plugin; its source needs WAKELOOM_PLUGIN(...)", library.string()));
}

}  // namespace

void load_plugin(const std::filesystem::path& library, Registry& registry) {
  if (std::error_code error; !std::filesystem::exists(library, error)) throw InputError(missing_path_message(library));
  const std::filesystem::path path = std::filesystem::canonical(library);
  if (!registry.note_plugin(path.string())) return;
  const Plugin& plugin = open(path);
  if (plugin.version != interface_version) {
    throw InputError(
        fmt::format("{} was built for interface version {}, and this program has {}; build it again against this one",
                    library.string(), plugin.version, interface_version));
  }
  if (plugin.real_bytes != sizeof(Real)) {
    throw InputError(
        fmt::format("{} was built for {} precision, and this program has {}; build it again against this one",
                    library.string(), precision_of(plugin.real_bytes), precision_of(sizeof(Real))));
  }
  for (Module& module : plugin.modules()) {
    if (registry.find(module.kind, module.name) != nullptr) {
      throw InputError(fmt::format("{}: there is a {} module named {} already; rename the plugin's", library.string(),
                                   module.kind, module.name));
    }
    registry.add(std::move(module));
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
