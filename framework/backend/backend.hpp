#pragma once

#include <memory>
#include <utility>

#include "framework/core/log.hpp"
#include "framework/core/ranks.hpp"
#include "framework/interfaces/device.hpp"

namespace wakeloom {

class FarField;
class MeshBackend;
struct MeshGeometry;

// The hardware of one simulation: its threads, its ranks and any device. It gives a wake the back ends for its
// operations, and tells the user of host code, which a device cannot run.
class Backend {
 public:
  // `device` is null for the processor itself. `ranks` and `log` must outlive this object.
  Backend(Ranks& ranks, std::unique_ptr<Accelerator> device, Log& log)
      : ranks_(ranks), device_(std::move(device)), log_(log) {}

  // Throws KeyError.
  [[nodiscard]] std::unique_ptr<MeshBackend> mesh(const MeshGeometry& geometry);

  // The far field at a key, on the device and with its targets shared out among the ranks.
  [[nodiscard]] std::shared_ptr<FarField> place(std::shared_ptr<FarField> far_field, const std::string& key);

  // The module at a key is host code that each rank can run for itself.
  void place_host_code(const std::string& key);

  // After the wake has been attached. One that has asked for no operation is host code.
  void finish_placement();

  // Whether the stages of a step may overlap. Ranks and a device take their calls one at a time and in order.
  [[nodiscard]] bool concurrent() const { return !ranks_.several() && !device_; }

  // True only at the first call.
  [[nodiscard]] bool first_use_of_device() { return !std::exchange(device_used_, true); }

  [[nodiscard]] Ranks& ranks() const { return ranks_; }
  [[nodiscard]] Accelerator* device() const { return device_.get(); }

 private:
  Ranks& ranks_;
  std::unique_ptr<Accelerator> device_;
  Log& log_;
  bool used_ = false;
  bool device_used_ = false;
};

}  // namespace wakeloom
