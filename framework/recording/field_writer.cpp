#include "framework/recording/field_writer.hpp"

#include <fmt/format.h>

#include <set>
#include "framework/recording/vtkhdf.hpp"
#include "framework/results/file_list.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {

namespace {

std::string snapshot_name(const std::string& series, long number) {
  return fmt::format("{}_{:04}.hdf", series, number);
}

}  // namespace

void FieldWriter::open(const ResultFolder& results) {
  namespace fs = std::filesystem;
  folder_ = results.path() / "fields";
  std::set<fs::path> kept;
  for (auto& [series, entries] : series_) {
    std::erase_if(entries, [&, &stem = series](const Entry& entry) {
      const std::string name = snapshot_name(stem, entry.number);
      const fs::path source = results.earlier() / "fields" / name;
      if (!fs::exists(folder_ / name) && !results.earlier().empty() && fs::exists(source)) {
        fs::create_directories(folder_);
        replace_file(folder_ / name, false,
                     [&](const fs::path& copy) { fs::copy_file(source, copy, fs::copy_options::overwrite_existing); });
      }
      if (!fs::exists(folder_ / name)) return true;  // large, so often deleted
      kept.insert({folder_ / name, folder_ / (stem + ".hdf.series")});
      return false;
    });
  }
  std::erase_if(series_, [](const auto& series) { return series.second.empty(); });
  write_series();
  for (const std::string& name : FileList(results.path()).owned()) {
    if (name.starts_with("fields/") && !kept.contains(results.path() / name)) fs::remove(results.path() / name);
  }
}

void FieldWriter::wait() {
  if (writing_.valid()) writing_.get();
}

void FieldWriter::write(bool last) {
  const Clock& clock = simulation_.clock();
  if (std::exchange(last_step_, clock.step) == clock.step) return;
  wait();
  Snapshot snapshot = simulation_.wake().flow_field()->snapshot();
  if (!simulation_.ranks().first()) return serve_mesh(snapshot);
  skins_.clear();
  for (const BodyState& state : simulation_.bodies())
    std::ranges::move(state.body->model().skins(state.pose), std::back_inserter(skins_));
  if (last || snapshot.slabs != nullptr) return write_files(snapshot, clock.time);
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
  if (has_mesh(snapshot)) {
    write_mesh(add_to_series("wake", time), snapshot, *setup.inflow, time, setup.output.fields.q_criterion);
  }
  if (!snapshot.filaments.empty()) write_filaments(add_to_series("filaments", time), snapshot);
  if (snapshot.particles != nullptr && snapshot.particles->size() > 0)
    write_particles(add_to_series("particles", time), snapshot);
  if (!skins_.empty()) write_skins(add_to_series("surface", time), skins_);
  ++snapshots_;
  write_series();  // only now, so that a series never names a file that is not whole
}

void FieldWriter::write_series() const {
  for (const auto& [series, entries] : series_) {
    std::vector<std::string> lines;
    lines.reserve(entries.size());
    for (const Entry& entry : entries)
      lines.push_back(fmt::format(R"({{"name": "{}", "time": {}}})", snapshot_name(series, entry.number), entry.time));
    write_text(folder_ / (series + ".hdf.series"),
               fmt::format("{{\"file-series-version\": \"1.0\", \"files\": [\n  {}\n]}}\n", fmt::join(lines, ",\n  ")));
  }
}

std::filesystem::path FieldWriter::add_to_series(const std::string& series, double time) {
  series_[series].push_back({snapshots_, time});
  return folder_ / snapshot_name(series, snapshots_);
}

}  // namespace wakeloom
