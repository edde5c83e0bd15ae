#include "registry/program/curve/remembered_files.hpp"

#include <fmt/format.h>

#include <map>
#include <mutex>

#include "framework/interfaces/readers.hpp"

namespace wakeloom::curves {
namespace {

struct TurbineMemory {
  std::mutex mutex;
  std::map<std::string, Turbine> turbines;
  std::map<std::filesystem::path, bool> recognised;
};

class RememberingReader final : public BladeReader {
 public:
  RememberingReader(std::shared_ptr<BladeReader> reader, std::shared_ptr<TurbineMemory> memory)
      : reader_(std::move(reader)), memory_(std::move(memory)) {}

  [[nodiscard]] bool recognises(const TextFile& file) const override {
    const std::scoped_lock lock(memory_->mutex);
    const auto [entry, added] = memory_->recognised.try_emplace(file.path());
    if (added) entry->second = reader_->recognises(file);
    return entry->second;
  }
  [[nodiscard]] std::string expects() const override { return reader_->expects(); }

  // No lock is held while a reader runs, since it may start parallel work.
  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& wanted) const override {
    const std::string key = fmt::format("{}\n{}\n{}\n{} {} {} {} {}", file.path().string(), wanted.folder.string(),
                                        wanted.shapes.string(), wanted.whole_turbine, wanted.mechanics, wanted.outlines,
                                        wanted.blade, wanted.rotor_number.value_or(0));
    {
      const std::scoped_lock lock(memory_->mutex);
      if (const auto known = memory_->turbines.find(key); known != memory_->turbines.end()) return known->second;
    }
    Turbine turbine = reader_->read(file, wanted);
    const std::scoped_lock lock(memory_->mutex);
    return memory_->turbines.emplace(key, std::move(turbine)).first->second;
  }

 private:
  std::shared_ptr<BladeReader> reader_;
  std::shared_ptr<TurbineMemory> memory_;
};

Module remembering(Module module) {
  module.blueprint = [plain = module.blueprint, memory = std::make_shared<TurbineMemory>()] {
    Blueprint blueprint = plain();
    blueprint.build = [build = blueprint.build, memory]() -> std::shared_ptr<BladeReader> {
      return std::make_shared<RememberingReader>(std::static_pointer_cast<BladeReader>(build()), memory);
    };
    return blueprint;
  };
  return module;
}

}  // namespace

Registry remembering_turbines(const Registry& registry) {
  Registry result;
  for (const std::string& kind : registry.kinds()) {
    for (const std::string& name : registry.names(kind)) {
      const Module& module = *registry.find(kind, name);
      result.add(kind == BladeReader::kind ? remembering(module) : module);
    }
  }
  return result;
}

}  // namespace wakeloom::curves
