#include "framework/core/archive.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

struct KeptMarker {
  enum class Kind : std::uint8_t { trailed, shed };

  Vec3 position;
  Kind kind = Kind::trailed;
  std::optional<float> age{};
  int not_kept = 0;

  void keep(Archive& archive) { archive("position", position)("kind", kind)("age", age); }
  friend bool operator==(const KeptMarker&, const KeptMarker&) = default;
};

struct KeptWake {
  bool started = false;
  std::array<Vec3, 2> ends{};
  std::string name;
  std::deque<long> steps;
  std::vector<KeptMarker> markers;
  std::map<std::string, std::vector<KeptMarker>> by_body;
  std::map<int, std::string> notes;
  std::optional<std::vector<double>> means;

  void keep(Archive& archive) {
    archive("started", started)("ends", ends)("name", name)("steps", steps)("markers", markers);
    archive("by_body", by_body)("notes", notes)("means", means);
  }
  friend bool operator==(const KeptWake&, const KeptWake&) = default;
};

KeptWake full_kept_wake() {
  const std::vector<KeptMarker> markers{{{1, 2, 3}, KeptMarker::Kind::shed}, {{4, 5, 6}, {}, 0.5F}};
  return {.started = true,
          .ends = {{{1, 0, 0}, {0, 0, 2}}},
          .name = std::string("a\0b", 3),
          .steps = {-3, 4},
          .markers = markers,
          .by_body = {{"a/b", markers}, {"", {}}},
          .notes = {{2, "two"}, {5, ""}},
          .means = std::vector{1.5, 2.5}};
}

template <class T>
SavedState state_of_value(T value) {
  SavedState state;
  Archive::saving(state)("value", value);
  return state;
}

template <class T>
T restored_value(const SavedState& state, T value = {}) {
  Archive::restoring(state)("value", value);
  return value;
}

}  // namespace

TEST_CASE("an archive restores every kind of value, over an empty and over a full one") {
  CHECK((restored_value<KeptWake>(state_of_value(full_kept_wake())) == full_kept_wake()));
  CHECK((restored_value(state_of_value(KeptWake{}), full_kept_wake()) == KeptWake{}));
  const auto buffer = restored_value<Buffer<float>>(state_of_value(std::vector{1.0F, 2.0F}));
  CHECK(std::ranges::equal(buffer.span(), std::array{1.0F, 2.0F}));
  const auto markers = restored_value(state_of_value(full_kept_wake().markers),
                                      std::vector(2, KeptMarker{.position = {}, .not_kept = 7}));
  CHECK(markers[1].not_kept == 7);
}

TEST_CASE("a struct may reorder, remove, widen and add members, also in a vector") {
  struct Earlier {
    float circulation;
    int removed;
    int row;

    void keep(Archive& archive) { archive("circulation", circulation)("removed", removed)("row", row); }
  };
  struct Later {
    std::size_t row = 0;
    double added = 7;
    double circulation = 0;

    void keep(Archive& archive) { archive("row", row).if_present("added", added)("circulation", circulation); }
  };
  const auto one = restored_value<Later>(state_of_value(Earlier{0.5F, 1, 2}));
  CHECK((one.row == 2 && one.added == 7 && one.circulation == 0.5));
  const auto many =
      restored_value<std::vector<Later>>(state_of_value(std::vector<Earlier>{{0.5F, 1, 2}, {1.5F, 3, 4}}));
  REQUIRE(many.size() == 2);
  CHECK((many[1].row == 4 && many[1].added == 7 && many[1].circulation == 1.5));
  CHECK(restored_value<std::vector<Later>>(state_of_value(std::vector<Later>{{1, 2, 3}, {4, 5, 6}}))[1].added == 5);
  CHECK_THROWS_WITH_AS(restored_value<Earlier>(state_of_value(Later{})),
                       doctest::Contains("\"value/removed\" is missing"), Archive::Foreign);
}

TEST_CASE("a value of another type or size is refused") {
  CHECK_THROWS_AS(restored_value<int>(state_of_value(1.0)), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<double>(state_of_value(1L)), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<unsigned>(state_of_value(-1)), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<int>(state_of_value(1L << 40)), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<bool>(state_of_value(2)), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<double>(state_of_value(std::vector{1.0, 2.0})), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<std::vector<double>>(state_of_value(std::vector<Vec3>(2))), Archive::Foreign);
  CHECK_THROWS_AS(restored_value<KeptMarker>(state_of_value(1.0)), Archive::Foreign);
  std::vector<KeptMarker> three(3);
  CHECK_THROWS_AS(restored_value(state_of_value(full_kept_wake().markers), std::span(three)), Archive::Foreign);
}

TEST_CASE("structs that would list different values are not stored as columns") {
  struct Uneven {
    int count;

    void keep(Archive& archive) {
      if (count > 0) archive("count", count);
    }
  };
  CHECK_THROWS_AS(state_of_value(std::vector<Uneven>{{1}, {0}}), std::logic_error);
  CHECK_THROWS_AS(state_of_value(std::vector<Uneven>{{0}, {1}}), std::logic_error);
}

TEST_CASE("a damaged state is refused or read without harm") {
  const SavedState good = state_of_value(full_kept_wake());
  int refused = 0;
  for (std::size_t place = 0; place < good.size(); ++place) {
    SavedState bad = good;
    CHECK_THROWS_AS(restored_value<KeptWake>({bad.begin(), bad.begin() + static_cast<std::ptrdiff_t>(place)}),
                    Archive::Foreign);
    bad[place] ^= std::byte{0x90};
    try {
      restored_value<KeptWake>(bad);
    } catch (const Archive::Foreign&) {
      ++refused;
    }
  }
  CHECK(refused > static_cast<int>(good.size()) / 2);  // the rest are in the numbers
}

}  // namespace wakeloom::test
