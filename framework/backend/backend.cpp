#include "framework/backend/backend.hpp"

#include "framework/backend/host/host_mesh.hpp"
#include "framework/backend/mpi/shared_sum.hpp"
#include "framework/backend/mpi/slab_mesh.hpp"
#include "framework/backend/opencl/opencl_mesh.hpp"
#include "framework/backend/opencl/opencl_sums.hpp"
#include "framework/core/errors.hpp"

namespace wakeloom {

std::unique_ptr<MeshBackend> Backend::mesh(const MeshGeometry& geometry) {
  used_ = true;
  if (device_ && ranks_.several())
    throw KeyError("device",
                   "a mesh lies on one device or is split among ranks, not both; use one rank, or device: cpu");
  if (device_) return std::make_unique<OpenClMesh>(geometry, *this);
  if (ranks_.several()) return slab_mesh(geometry, ranks_);
  return std::make_unique<HostMesh>(geometry);
}

std::shared_ptr<FarField> Backend::place(std::shared_ptr<FarField> far_field, const std::string& key) {
  used_ = true;
  if (device_) {
    OpenClSums sums(*device_);
    far_field->attach(sums);
    if (!sums.used()) place_host_code(key);
  }
  return ranks_.several() ? shared_sum(std::move(far_field), ranks_) : far_field;
}

void Backend::place_host_code(const std::string& key) {
  if (!device_) return;
  device_->record().host_keys.insert(key);
  log_.warn("device." + key, key + ": this module has no version for the device, and runs on the host");
}

void Backend::finish_placement() {
  if (used_) return;
  place_host_code("wake");
  if (ranks_.several()) log_.warn("ranks", "this wake has no work to share out, so every rank does all of it");
}

}  // namespace wakeloom
