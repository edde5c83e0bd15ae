#include "modules/controller/discon_library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"

namespace wakeloom::modules::controller {

namespace fs = std::filesystem;

// The original is loaded too, and never called: it brings in the libraries that it finds beside itself.
DisconLibrary::DisconLibrary(const fs::path& library, const std::string& procedure, const fs::path& input,
                             const fs::path& log)
    : input_(input.empty() ? "" : fs::absolute(input).string()) {
  std::error_code error;
  std::string folder = (fs::temp_directory_path(error) / "wakeloom-XXXXXX").string();
  if (error || mkdtemp(folder.data()) == nullptr)
    throw KeyError("library", "there is nowhere to copy it; set TMPDIR to a folder that you may write to");
  folder_ = folder;
  log_ = (log.empty() ? folder_ / "controller" : fs::absolute(log)).string() + ".SrvD";
  const auto fail = [&](const char* key, const std::string& message) {
    close();
    throw KeyError(key, message);
  };
  original_ = dlopen(fs::absolute(library).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (original_ == nullptr)
    fail("library", fmt::format("cannot be loaded ({}); it must be a shared library built for this system", dlerror()));
  const fs::path copy = folder_ / "controller.so";
  copy_ = fs::copy_file(library, copy, error) ? dlopen(copy.c_str(), RTLD_NOW | RTLD_LOCAL) : nullptr;
  if (copy_ == nullptr)
    fail("library", fmt::format("its copy in {} cannot be loaded; set TMPDIR to a folder where programs may run",
                                folder_.string()));
  fs::remove(copy, error);
  procedure_ = reinterpret_cast<Procedure>(dlsym(copy_, procedure.c_str()));
  if (procedure_ == nullptr)
    fail("procedure",
         fmt::format("{} has no function {}; name the one that it exports", library.filename().string(), procedure));
}

DisconLibrary::~DisconLibrary() { close(); }

void DisconLibrary::close() {
  for (void* handle : {copy_, original_}) {
    if (handle != nullptr) dlclose(handle);
  }
  std::error_code error;
  fs::remove_all(folder_, error);
}

DisconLibrary::Outcome DisconLibrary::call(std::span<float> records) {
  // The copies still share their run-time libraries, such as Fortran's table of open files.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  std::array<char, 1025> message{};
  // A library may return the names of its logged channels in this string; OpenFAST leaves it so much room.
  constexpr std::size_t longest_channel_names = 12601;
  std::string log = log_;
  log.resize(std::max(log.size() + message.size(), longest_channel_names));
  records[48] = message.size() - 1;
  records[49] = static_cast<float>(input_.size() + 1);
  records[50] = static_cast<float>(log_.size() + 1);
  records[63] = static_cast<float>(log.size());
  int failure = 0;
  procedure_(records.data(), &failure, input_.c_str(), log.data(), message.data());
  return {failure, failure != 0 ? std::string(trimmed(message.data())) : ""};
}

}  // namespace wakeloom::modules::controller
