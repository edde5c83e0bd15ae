#include "framework/recording/checkpoint.hpp"
#include <fmt/format.h>
#include <boost/interprocess/file_mapping.hpp>
#include <boost/interprocess/mapped_region.hpp>
#include <fstream>
#include "framework/files/checksum.hpp"
#include "framework/files/hdf5.hpp"
#include "framework/files/text_file.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t user_block = 512;  // bytes
constexpr std::string_view signature = "Wakeloom checkpoint\n";

std::string seal_of(const fs::path& path) {
  const std::uint64_t size = fs::file_size(path);
  std::string seal =
      fmt::format("{}bytes {}\ncrc32 {:08x}\n", signature, size, checksum(path, user_block, size).value_or(0));
  seal.resize(user_block);
  return seal;
}

template <class T>
void add_attribute(const hdf5::Handle& file, const char* name, T value) {
  const hdf5::Handle attribute(H5Acreate2(file.id(), name, hdf5::type_of<T>(), hdf5::Handle(H5Screate(H5S_SCALAR)).id(),
                                          H5P_DEFAULT, H5P_DEFAULT));
  hdf5::checked(H5Awrite(attribute.id(), hdf5::type_of<T>(), &value));
}

// The state goes straight to the file, so that a checkpoint takes no memory to speak of.
void add_bytes(const hdf5::Handle& file, const std::string& name,
               const std::function<void(const Archive::Sink&)>& produce) {
  hsize_t size = 0;
  produce([&](std::span<const std::byte> bytes) { size += bytes.size(); });
  const hdf5::Handle whole = hdf5::space({size});
  const hdf5::Handle dataset(
      H5Dcreate2(file.id(), name.c_str(), H5T_NATIVE_UINT8, whole.id(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  hsize_t offset = 0;
  const auto write = [&](std::span<const std::byte> bytes) {
    const hsize_t count = bytes.size();
    if (count == 0) return;
    hdf5::checked(H5Sselect_hyperslab(whole.id(), H5S_SELECT_SET, &offset, nullptr, &count, nullptr));
    hdf5::checked(
        H5Dwrite(dataset.id(), H5T_NATIVE_UINT8, hdf5::space({count}).id(), whole.id(), H5P_DEFAULT, bytes.data()));
    offset += count;
  };
  SavedState waiting;
  produce([&](std::span<const std::byte> bytes) {
    if (waiting.size() + bytes.size() < (1U << 18U)) {
      waiting.insert(waiting.end(), bytes.begin(), bytes.end());
      return;
    }
    write(std::exchange(waiting, {}));
    write(bytes);
  });
  write(waiting);
}

std::string dataset_of(const StatePart& part) { return "state/" + file_name(part.name); }

}  // namespace

void write_checkpoint(const fs::path& path, const Clock& clock, const std::string& case_text,
                      std::span<const StatePart> parts) {
  replace_file(path, true, [&](const fs::path& temporary) {
    {
      hdf5::silence();
      const hdf5::Handle options(H5Pcreate(H5P_FILE_CREATE));
      hdf5::checked(H5Pset_userblock(options.id(), user_block));
      const hdf5::Handle file(H5Fcreate(temporary.c_str(), H5F_ACC_TRUNC, options.id(), H5P_DEFAULT));
      add_attribute<std::int64_t>(file, "format", Archive::current_format);
      add_attribute<std::int64_t>(file, "precision", 8 * sizeof(Real));
      add_attribute<std::int64_t>(file, "step", clock.step);
      add_attribute(file, "time", clock.time);
      add_bytes(file, "case", [&](const Archive::Sink& sink) { sink(std::as_bytes(std::span(case_text))); });
      const hdf5::Handle group(H5Gcreate2(file.id(), "state", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
      for (const StatePart& part : parts) {
        add_bytes(file, dataset_of(part), [&](const Archive::Sink& sink) {
          Archive archive = Archive::saving(sink);
          part.keep(archive);
        });
      }
      hdf5::checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL));
    }
    std::fstream stream(temporary, std::ios::binary | std::ios::in | std::ios::out);
    hdf5::checked(stream << seal_of(temporary) << std::flush ? 0 : -1);
  });
}

// Once for each part's size, and once for its bytes.
void serve_checkpoint(std::span<const StatePart> parts) {
  Archive archive = Archive::saving([](std::span<const std::byte> /*bytes*/) {});
  for (const StatePart& part : parts) {
    part.keep(archive);
    part.keep(archive);
  }
}

Checkpoint::Checkpoint(fs::path path) : path_(std::move(path)) {
  if (fs::is_directory(path_)) path_ /= "checkpoint.h5";
  verify();
  hdf5::silence();
  const hdf5::Handle file(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const double format = hdf5::read_attribute<1>(file, "format")[0];
  if (format < 1 || format > Archive::current_format)
    fail(fmt::format("it has format {}, from a later release; use that release", format));
  format_ = static_cast<int>(format);
  if (const double bits = hdf5::read_attribute<1>(file, "precision")[0]; bits != 8 * sizeof(Real)) {
    fail(fmt::format("its wake is in {} bits, and this program's in {}; use a build of that precision", bits,
                     8 * sizeof(Real)));
  }
}

void Checkpoint::verify() const {
  if (!fs::exists(path_)) throw InputError("--restart: " + missing_path_message(path_));
  std::string seal(user_block, '\0');
  std::ifstream stream(path_, std::ios::binary);
  if (!fs::is_regular_file(path_) || !stream) fail("cannot be read; check its permissions");
  stream.read(seal.data(), user_block);
  if (!seal.starts_with(signature)) fail("this is no checkpoint, or it is damaged; give a run's checkpoint.h5");
  const std::string expected = seal_of(path_);
  if (seal == expected) return;
  const bool same_size = seal.starts_with(expected.substr(0, expected.find("crc32")));
  fail(fmt::format("the checkpoint is damaged: {}; use an earlier copy, or start the run again",
                   same_size ? "its checksum is wrong" : "it is not as long as it was written"));
}

void Checkpoint::restore(std::span<const StatePart> parts) const {
  const hdf5::Handle file(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  // Mapped, so that a rank holds only what it takes.
  const boost::interprocess::mapped_region mapped(
      boost::interprocess::file_mapping(path_.c_str(), boost::interprocess::read_only), boost::interprocess::read_only);
  const std::span bytes(static_cast<const std::byte*>(mapped.get_address()), mapped.get_size());
  for (const StatePart& part : parts) {
    if (H5Lexists(file.id(), dataset_of(part).c_str(), H5P_DEFAULT) <= 0) continue;
    const hdf5::Handle dataset(H5Dopen2(file.id(), dataset_of(part).c_str(), H5P_DEFAULT));
    const auto size = static_cast<std::size_t>(
        hdf5::checked(H5Sget_simple_extent_npoints(hdf5::Handle(H5Dget_space(dataset.id())).id())));
    const std::size_t offset = size > 0 ? H5Dget_offset(dataset.id()) : 0;
    if (offset > bytes.size() || size > bytes.size() - offset)
      fail("the checkpoint is damaged: a part lies outside the file");
    try {
      Archive archive = Archive::restoring(bytes.subspan(offset, size), format_);
      part.keep(archive);
      if (!archive.exhausted()) throw Archive::Foreign();
    } catch (const Archive::Foreign&) {
      fail(fmt::format("its part \"{}\" does not fit this case; restart with the case.yaml of its run", part.name));
    }
  }
}

void Checkpoint::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", path_.string(), message));
}

}  // namespace wakeloom
