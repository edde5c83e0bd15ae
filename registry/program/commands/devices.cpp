#include <fmt/format.h>

#include <ostream>

#include "modules/device/opencl_devices.hpp"
#include "registry/program/commands/commands.hpp"

namespace wakeloom::commands {

int devices(const Console& console) {
  const std::vector<modules::device::Listing> found = modules::device::list_devices();
  console.out << fmt::format("cpu     this processor, with {} threads\n", available_threads());
  for (std::size_t index = 0; index < found.size(); ++index) {
    const auto& device = found[index];
    console.out << fmt::format("opencl  index {}: {} ({}; {}; {:.1f} GB)\n", index, device.traits.name, device.platform,
                               device.processor ? "a processor" : "a card", device.traits.bytes / 1e9);
  }
  if (found.empty()) console.out << modules::device::why_none() << '\n';
  return exit_done;
}

}  // namespace wakeloom::commands
