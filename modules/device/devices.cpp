#include <fmt/format.h>

#include <bit>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/parameters/module.hpp"
#include "modules/device/opencl_devices.hpp"

namespace wakeloom::modules::device {
namespace {

class Cpu final : public Device {
 public:
  [[nodiscard]] std::unique_ptr<Accelerator> open(int /*process*/) const override { return nullptr; }
};

struct DevicesParams {
  std::string name;
  std::optional<int> index;
  std::optional<double> memory;
  std::optional<int> group_size;

  void declare(Schema& schema) {
    schema.add("name", name,
               {.default_value = "any", .help = "A part of the device's or its platform's name, in any case."});
    schema.add(
        "index", index,
        {.default_value = "auto",
         .range = {0, 1000},
         .help = "As `wakeloom devices` lists them. auto prefers a card, and gives the ranks on a machine one each."});
    schema.add("memory", memory,
               {.default_value = "auto",
                .unit = Unit::memory,
                .range = {.min = 1e3},
                .help = "What the run may take of the device's. auto is all."});
    schema.add(
        "group_size", group_size,
        {.default_value = "auto",
         .range = {1, 256},
         .help = "The work-items that share a tile, a power of two. auto is 256 on a card, and 1 on a processor."});
  }
};

class OpenCl final : public Device {
 public:
  explicit OpenCl(DevicesParams params) : params_(std::move(params)) {
    if (!std::has_single_bit(static_cast<unsigned>(params_.group_size.value_or(1)))) {
      throw KeyError("group_size", "must be a power of two");
    }
  }

  [[nodiscard]] std::unique_ptr<Accelerator> open(int process) const override {
    const std::vector<Listing> all = list_devices();
    if (all.empty()) throw KeyError("", why_none() + "; or use device: cpu");
    const std::vector<std::size_t> fitting = candidates(all);
    if (fitting.empty()) {
      std::string known;
      for (std::size_t index = 0; index < all.size(); ++index)
        known += fmt::format("\n  {}: {}", index, all[index].traits.name);
      throw KeyError(params_.index ? "index" : "name", "there is no such device; choose from" + known);
    }
    const std::size_t index = fitting[process % fitting.size()];
    Accelerator::Traits traits = all[index].traits;
    traits.bytes = std::min(traits.bytes, params_.memory.value_or(infinity));
    traits.largest_buffer = std::min(traits.largest_buffer, traits.bytes);
    traits.group_size = params_.group_size.value_or(static_cast<int>(traits.group_size));
    return open_device(index, traits);
  }

 private:
  [[nodiscard]] std::vector<std::size_t> candidates(const std::vector<Listing>& all) const {
    std::vector<std::size_t> fitting;
    for (std::size_t index = 0; index < all.size(); ++index) {
      const bool named =
          params_.name == "any" ||
          lower_case(all[index].traits.name + " " + all[index].platform).find(lower_case(params_.name)) !=
              std::string::npos;
      if (named && std::cmp_equal(params_.index.value_or(static_cast<int>(index)), index)) fitting.push_back(index);
    }
    const auto processor = [&](std::size_t index) { return all[index].processor; };
    if (!std::ranges::all_of(fitting, processor)) std::erase_if(fitting, processor);
    return fitting;
  }

  DevicesParams params_;
};

}  // namespace

Module cpu() { return describe<Device, Cpu>("cpu", "The processor's cores and vector units."); }

Module opencl() {
  return describe<Device, OpenCl, DevicesParams>("opencl", "A graphics card, or any other device of OpenCL 1.2.");
}

}  // namespace wakeloom::modules::device
