#include "framework/core/errors.hpp"
#include "framework/files/hdf5.hpp"
#include "registry/run/format_1.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// Parts as the first release wrote them.
class ReleasedParts {
 public:
  explicit ReleasedParts(const format_1::Keys& keys) {
    add<std::uint64_t>("keys", {keys.size()});
    for (const auto& [key, value] : keys) add<char>("keys", {key.begin(), key.end()});
    for (const auto& [key, value] : keys) add<char>("keys", {value.begin(), value.end()});
  }

  template <class T>
  void add(const std::string& part, const std::vector<T>& values) {
    const std::array<std::uint64_t, 2> header{values.size(), sizeof(T)};
    std::ranges::copy(std::as_bytes(std::span(header)), std::back_inserter(parts_[part]));
    std::ranges::copy(std::as_bytes(std::span(values)), std::back_inserter(parts_[part]));
  }

  // Records of zeros, for each a count and the number of doubles in an element.
  void add_zeros(const std::string& part, std::initializer_list<std::array<std::uint64_t, 2>> records) {
    for (const auto& [count, width] : records) {
      const std::array header{count, 8 * width};
      std::ranges::copy(std::as_bytes(std::span(header)), std::back_inserter(parts_[part]));
      parts_[part].resize(parts_[part].size() + count * 8 * width);
    }
  }

  [[nodiscard]] Archive migrated(const std::string& part) {
    return Archive::restoring(migration_(part, [&](const std::string& name) {
      return std::vector<StoredValue>{{"", row_type<std::uint8_t>, parts_[name]}};
    }));
  }

 private:
  std::map<std::string, SavedState> parts_;
  Checkpoint::Migration migration_ = format_1::migration();
};

}  // namespace

TEST_CASE("a checkpoint holds typed datasets that HDF5 reads by their names") {
  const Scratch scratch;
  const fs::path path = scratch.path() / "a.h5";
  std::vector<Vec3> nodes{{1, 2, 3}, {4, 5, 6}};
  std::vector<float> pieces{1, 2, 3};
  std::vector<int> none;
  bool started = true;
  const auto save = [&](Archive& archive) {
    archive.group("sheet", [&](Archive& inner) { inner("nodes", nodes)("none", none)("started", started); });
    archive.begin_array<float>("pieces", 3);
    archive.continue_array<float>(std::span(pieces).first(1));
    archive.continue_array<float>(std::span(pieces).subspan(1));
  };
  write_checkpoint(path, {}, "case", std::array{StatePart{"wake", save}});
  {
    const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    const hdf5::Handle dataset(H5Dopen2(file.id(), "state/wake/sheet/nodes", H5P_DEFAULT));
    std::array<hsize_t, 2> shape{};
    REQUIRE(H5Sget_simple_extent_dims(hdf5::Handle(H5Dget_space(dataset.id())).id(), shape.data(), nullptr) == 2);
    REQUIRE((shape == std::array<hsize_t, 2>{2, 3}));
    std::array<int, 6> converted{};
    hdf5::checked(H5Dread(dataset.id(), H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, converted.data()));
    CHECK((converted == std::array{1, 2, 3, 4, 5, 6}));
  }
  pieces.clear();
  none.push_back(1);
  started = false;
  const auto restore = [&](Archive& archive) {
    archive("pieces", pieces)("sheet/none", none)("sheet/started", started);
  };
  Checkpoint(path).restore(std::array{StatePart{"wake", restore}});
  CHECK((pieces == std::vector<float>{1, 2, 3} && none.empty() && started));
  CHECK_THROWS_WITH_AS(Checkpoint(path).restore(std::array{StatePart{"inflow", restore}}),
                       doctest::Contains("its part \"inflow\" does not fit this case: \"pieces\" is missing"),
                       InputError);
  const auto twice = [&](Archive& archive) { archive("a", started)("a", started); };
  CHECK_THROWS_WITH(write_checkpoint(path, {}, "", std::array{StatePart{"wake", twice}}),
                    doctest::Contains("two values are named"));
}

TEST_CASE("a plugin's records of format 1 are numbered in their order") {
  ReleasedParts parts(format_1::Keys{{"inflow", "gusty"}});
  parts.add<int>("inflow", {7});
  parts.add<Vec3>("inflow", {{1, 2, 3}, {4, 5, 6}});
  int count = 0;
  std::vector<Vec3> gusts;
  parts.migrated("inflow")("1", gusts)("0", count);
  CHECK(count == 7);
  CHECK((gusts == std::vector<Vec3>{{1, 2, 3}, {4, 5, 6}}));
  CHECK_THROWS_AS(parts.migrated("inflow")("0", gusts), Archive::Foreign);
}

// No file can test this, since a checkpoint holds the checksum of the library.
TEST_CASE("a controller library's inputs of format 1 gain today's records, also behind a plugin's structure") {
  ReleasedParts parts({{"bodies.t", "rotor"}, {"bodies.t.structure", "own"}, {"bodies.t.controller", "discon"}});
  parts.add_zeros("body-t", {{1, 1}, {1, 1}, {3, 3}, {1, 1}, {1, 1}, {3, 1}, {0, 2}, {3, 1}, {1, 1}});  // the motion
  parts.add_zeros("body-t", {{1, 2}, {0, 9}, {0, 9}, {0, 11}});  // the air's loads
  parts.add_zeros("body-t", {{1, 3}, {1, 3}, {1, 1}, {3, 3}, {3, 2}, {1, 3}, {1, 3}, {1, 3}, {1, 1}});  // the response
  parts.add<std::uint64_t>("body-t", {0});  // no rainflow counts
  parts.add<double>("body-t", {2.5});
  std::vector<std::array<float, 19>> released(2);
  released[1].fill(3);
  parts.add("body-t", released);
  parts.add<std::array<float, 3>>("body-t", {{4, 5, 6}});
  double own = 0;
  std::vector<std::array<float, 52>> inputs;
  std::array<float, 3> demands{};
  parts.migrated("body-t")("structure/0", own)("controller/inputs", inputs)("controller/last_demands", demands);
  CHECK(own == 2.5);
  REQUIRE(inputs.size() == 2);
  CHECK((inputs[1][18] == 3 && inputs[1][19] == 0 && demands[2] == 6));
}

}  // namespace wakeloom::test
