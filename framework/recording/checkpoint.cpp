#include "framework/recording/checkpoint.hpp"
#include <fmt/format.h>
#include <boost/interprocess/file_mapping.hpp>
#include <boost/interprocess/mapped_region.hpp>
#include <fstream>
#include <set>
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

// In the order of NumberType. HDF5 has no type for a bool.
std::array<hid_t, 12> stored_types() {
  return {H5T_NATIVE_B8,     H5T_NATIVE_UINT8,  H5T_NATIVE_INT8,  H5T_NATIVE_INT16,
          H5T_NATIVE_INT32,  H5T_NATIVE_INT64,  H5T_NATIVE_UINT8, H5T_NATIVE_UINT16,
          H5T_NATIVE_UINT32, H5T_NATIVE_UINT64, H5T_NATIVE_FLOAT, H5T_NATIVE_DOUBLE};
}

// Values go straight to the file, so that a checkpoint takes almost no memory.
class DatasetWriter final : public Archive::Sink {
 public:
  explicit DatasetWriter(const hdf5::Handle& parent) : parent_(parent) {
    hdf5::checked(H5Pset_create_intermediate_group(link_options_.id(), 1));
    hdf5::checked(H5Pset_obj_track_times(options_.id(), false));
    hdf5::checked(H5Pset_dset_no_attrs_hint(options_.id(), true));
  }
  DatasetWriter(const DatasetWriter&) = delete;
  DatasetWriter& operator=(const DatasetWriter&) = delete;
  ~DatasetWriter() override {
    if (dataset_ != H5I_INVALID_HID) H5Dclose(dataset_);
  }

  void begin(const std::string& name, RowType type, std::size_t rows) override {
    if (!names_.insert(name).second) throw std::logic_error("keep: two values are named \"" + name + "\"");
    type_ = type;
    rows_ = rows;
    written_ = 0;
    close();
    dataset_ = hdf5::checked(H5Dcreate2(parent_.id(), name.c_str(), number_type(), space(rows).id(), link_options_.id(),
                                        options_.id(), H5P_DEFAULT));
  }

  void append(std::span<const std::byte> bytes) override {
    if (bytes.empty()) return;
    const std::array<hsize_t, 2> start{written_, 0};
    const std::array<hsize_t, 2> count{bytes.size() / type_.bytes(), type_.width};
    written_ += count[0];
    if (count[0] == rows_) {
      hdf5::checked(H5Dwrite(dataset_, number_type(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
    } else {
      const hdf5::Handle place = space(rows_);
      hdf5::checked(H5Sselect_hyperslab(place.id(), H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
      hdf5::checked(H5Dwrite(dataset_, number_type(), space(count[0]).id(), place.id(), H5P_DEFAULT, bytes.data()));
    }
  }

  // A small dataset reaches the file only here, and the destructor could not report a full disk.
  void close() {
    if (dataset_ != H5I_INVALID_HID) hdf5::checked(H5Dclose(std::exchange(dataset_, H5I_INVALID_HID)));
  }

 private:
  [[nodiscard]] hid_t number_type() const { return types_[static_cast<std::size_t>(type_.number)]; }
  [[nodiscard]] hdf5::Handle space(hsize_t rows) const {
    return type_.width == 1 ? hdf5::space({rows}) : hdf5::space({rows, type_.width});
  }

  const hdf5::Handle& parent_;
  std::array<hid_t, 12> types_ = stored_types();
  hdf5::Handle link_options_{H5Pcreate(H5P_LINK_CREATE)};
  hdf5::Handle options_{H5Pcreate(H5P_DATASET_CREATE)};
  std::set<std::string> names_;
  hid_t dataset_ = H5I_INVALID_HID;
  RowType type_;
  hsize_t rows_ = 0;
  hsize_t written_ = 0;
};

// Throws std::runtime_error unless the dataset is a table of numbers that lies in one piece within the file.
StoredValue view_dataset(const hdf5::Handle& dataset, std::string name, std::span<const std::byte> file) {
  const hdf5::Handle type(H5Dget_type(dataset.id()));
  const auto types = stored_types();
  const auto* const found = std::ranges::find_if(types, [&](hid_t each) { return H5Tequal(each, type.id()) > 0; });
  const hdf5::Handle space(H5Dget_space(dataset.id()));
  std::array<hsize_t, 2> shape{1, 1};
  hdf5::checked(found != types.end() && H5Sget_simple_extent_ndims(space.id()) <= 2 ? 0 : -1);
  hdf5::checked(H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr));
  RowType row{static_cast<NumberType>(found - types.begin()), shape[1]};
  if (row.number == NumberType::boolean) row.number = NumberType::uint8;
  const std::size_t offset = shape[0] > 0 ? H5Dget_offset(dataset.id()) : 0;
  const bool inside = row.width > 0 && row.width <= file.size() && offset <= file.size() &&
                      shape[0] <= (file.size() - offset) / row.bytes();
  hdf5::checked(inside ? 0 : -1);
  return {std::move(name), row, file.subspan(offset, shape[0] * row.bytes())};
}

// Adds a dataset, or all that lie in a group.
void view_datasets(const hdf5::Handle& object, const std::string& name, std::span<const std::byte> file,
                   std::vector<StoredValue>& values) {
  if (H5Iget_type(object.id()) == H5I_DATASET) return values.push_back(view_dataset(object, name, file));
  hdf5::checked(name.size() < 4096 ? 0 : -1);  // a group may be linked into itself
  std::vector<std::string> links;
  const auto note = [](hid_t /*group*/, const char* link, const H5L_info_t* info, void* list) -> herr_t {
    if (info->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(list)->emplace_back(link);
    return 0;
  };
  hdf5::checked(H5Literate(object.id(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, note, &links));
  for (const std::string& link : links) {
    view_datasets(hdf5::Handle(H5Oopen(object.id(), link.c_str(), H5P_DEFAULT)),
                  name.empty() ? link : fmt::format("{}/{}", name, link), file, values);
  }
}

std::string group_of(const std::string& part) { return "state/" + file_name(part); }

}  // namespace

void write_checkpoint(const fs::path& path, const Clock& clock, const std::string& case_text,
                      std::span<const StatePart> parts) {
  replace_file(path, true, [&](const fs::path& temporary) {
    {
      const hdf5::Session session;
      const hdf5::Handle options(H5Pcreate(H5P_FILE_CREATE));
      hdf5::checked(H5Pset_userblock(options.id(), user_block));
      // The file format of HDF5 1.8 has much smaller groups than the default one.
      const hdf5::Handle access(H5Pcreate(H5P_FILE_ACCESS));
      hdf5::checked(H5Pset_libver_bounds(access.id(), H5F_LIBVER_V18, H5F_LIBVER_V18));
      const hdf5::Handle file(H5Fcreate(temporary.c_str(), H5F_ACC_TRUNC, options.id(), access.id()));
      add_attribute<std::int64_t>(file, "format", Checkpoint::current_format);
      add_attribute<std::int64_t>(file, "precision", 8 * sizeof(Real));
      add_attribute<std::int64_t>(file, "step", clock.step);
      add_attribute(file, "time", clock.time);
      DatasetWriter writer(file);
      writer.begin("case", row_type<char>, case_text.size());
      writer.append(std::as_bytes(std::span(case_text)));
      Archive archive = Archive::saving(writer);
      for (const StatePart& part : parts) archive.group(group_of(part.name), part.keep);
      writer.close();
      hdf5::checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL));
    }
    std::fstream stream(temporary, std::ios::binary | std::ios::in | std::ios::out);
    hdf5::checked(stream << seal_of(temporary) << std::flush ? 0 : -1);
  });
}

void serve_checkpoint(std::span<const StatePart> parts) {
  struct Discard final : Archive::Sink {
    void begin(const std::string& /*name*/, RowType /*type*/, std::size_t /*rows*/) override {}
    void append(std::span<const std::byte> /*bytes*/) override {}
  } discard;
  Archive archive = Archive::saving(discard);
  for (const StatePart& part : parts) part.keep(archive);
}

Checkpoint::Checkpoint(fs::path path) : path_(std::move(path)) {
  if (fs::is_directory(path_)) path_ /= "checkpoint.h5";
  verify();
  const hdf5::Session session;
  const hdf5::Handle file(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const double format = hdf5::read_attribute<1>(file, "format")[0];
  if (format < 1 || format > current_format)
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

void Checkpoint::restore(std::span<const StatePart> parts, const Migration& migration) const {
  const hdf5::Session session;
  const hdf5::Handle file(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  // Mapped, so that a rank holds only what it takes.
  const boost::interprocess::mapped_region mapped(
      boost::interprocess::file_mapping(path_.c_str(), boost::interprocess::read_only), boost::interprocess::read_only);
  const std::span bytes(static_cast<const std::byte*>(mapped.get_address()), mapped.get_size());
  const Reader read = [&](const std::string& part) {
    std::vector<StoredValue> values;
    try {
      if (H5Lexists(file.id(), group_of(part).c_str(), H5P_DEFAULT) > 0)
        view_datasets(hdf5::Handle(H5Oopen(file.id(), group_of(part).c_str(), H5P_DEFAULT)), "", bytes, values);
    } catch (const std::runtime_error&) {
      fail(fmt::format("the checkpoint is damaged: its part \"{}\" cannot be read", part));
    }
    return values;
  };
  for (const StatePart& part : parts) {
    try {
      Archive archive = Archive::restoring(migration ? migration(part.name, read) : read(part.name));
      part.keep(archive);
    } catch (const Archive::Foreign& error) {
      fail(fmt::format("its part \"{}\" does not fit this case: {}; restart with the case.yaml of its run", part.name,
                       error.reason()));
    }
  }
}

void Checkpoint::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", path_.string(), message));
}

}  // namespace wakeloom
