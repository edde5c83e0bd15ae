#include "framework/results/field_writer.hpp"

#include <fmt/format.h>

#include "framework/results/output_file.hpp"
#include "framework/results/vtkhdf.hpp"

namespace wakeloom {

void FieldWriter::wait() {
  if (writing_.valid()) writing_.get();
}

void FieldWriter::write(bool last) {
  const Clock& clock = simulation_.clock();
  if (std::exchange(last_step_, clock.step) == clock.step) return;
  wait();
  Snapshot snapshot = simulation_.wake().flow_field()->snapshot();
  if (last) return write_files(snapshot, clock.time);
  if (snapshot.velocity != nullptr) {
    vorticity_.assign(*std::exchange(snapshot.vorticity, &vorticity_));
    velocity_.assign(*std::exchange(snapshot.velocity, &velocity_));
  }
  if (snapshot.particles != nullptr) {
    particles_.reset({});
    particles_.append(*std::exchange(snapshot.particles, &particles_), 1);
  }
  writing_ = std::async(std::launch::async,
                        [this, copy = std::move(snapshot), time = clock.time] { write_files(copy, time); });
}

void FieldWriter::write_files(const Snapshot& snapshot, double time) {
  std::filesystem::create_directories(folder_);
  const Case& setup = simulation_.setup();
  if (snapshot.velocity != nullptr && !snapshot.velocity->box().empty()) {
    write_mesh(add_to_series("wake", time), snapshot, *setup.inflow, time, setup.output.fields.q_criterion);
  }
  if (!snapshot.filaments.empty()) write_filaments(add_to_series("filaments", time), snapshot);
  if (snapshot.particles != nullptr && snapshot.particles->size() > 0)
    write_particles(add_to_series("particles", time), snapshot);
  ++snapshots_;
  // Only now, so that a series never names a file that is not whole.
  for (const auto& [series, entries] : series_) {
    write_text(
        folder_ / (series + ".hdf.series"),
        fmt::format("{{\"file-series-version\": \"1.0\", \"files\": [\n  {}\n]}}\n", fmt::join(entries, ",\n  ")));
  }
}

std::filesystem::path FieldWriter::add_to_series(const std::string& series, double time) {
  const std::string file = fmt::format("{}_{:04}.hdf", series, snapshots_);
  series_[series].push_back(fmt::format(R"({{"name": "{}", "time": {}}})", file, time));
  return folder_ / file;
}

}  // namespace wakeloom
