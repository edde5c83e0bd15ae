#include <fmt/format.h>
#include <cstring>
#include "framework/files/hdf5.hpp"
#include "framework/interfaces/inflow.hpp"
#include "tests/support/readers.hpp"

namespace wakeloom::test {
namespace {

template <class T>
std::string packed(const std::vector<T>& values) {
  std::string bytes(values.size() * sizeof(T), '\0');
  std::memcpy(bytes.data(), values.data(), bytes.size());
  return bytes;
}

std::shared_ptr<Inflow> attached_wind(const std::string& yaml) {
  auto inflow = make<Inflow>(yaml);
  inflow->attach({{0, 0, 100}, 80, {}, nullptr});
  return inflow;
}

Vec3 wind_at(const Inflow& inflow, const Vec3& point, double time = 0) {
  Vec3 velocity;
  inflow.velocity({&point, 1}, time, {&velocity, 1});
  return velocity;
}

// Three planes 10 m apart, of 2 by 2 points 40 m apart. u counts the planes, v the columns and w the layers.
fs::path write_bladed_box(const Scratch& scratch) {
  std::vector<std::int16_t> raw;
  for (int index = 0; index < 12; ++index) {
    for (const int value : {index / 4 - 1, index % 2, index / 2 % 2})
      raw.push_back(static_cast<std::int16_t>(1000 * value));
  }
  return scratch.write("a.wnd", packed<std::int16_t>({-99, 4}) + packed<std::int32_t>({3}) +
                                    packed<float>({45, 0.03F, 100, 10, 20, 30, 40, 40, 10}) +
                                    packed<std::int32_t>({1}) + packed<float>({10, 0, 0, 0}) +
                                    packed<std::int32_t>({0, 0, 2, 2}) + packed(std::vector<float>(6)) + packed(raw));
}

}  // namespace

TEST_CASE("a Bladed-style wind follows its summary or its scaling file") {
  const Scratch scratch;
  const std::string yaml = fmt::format("{{type: bladed, file: '{}'}}", write_bladed_box(scratch).string());
  CHECK_THROWS_WITH(attached_wind(yaml), doctest::Contains("a.sum"));
  const std::string summary =
      "F Clockwise rotation\n 110 Hub height [m]\n UBar = 10.0 m/s\n TI(u) = 1 %\n TI(v) = 1 %\n TI(w) = 1 %\nHeight "
      "Offset = 10 m\n";
  scratch.write("a.sum", summary + "Creating a PERIODIC output file.\n");
  CHECK(norm(wind_at(*attached_wind(yaml), {0, 10, 90}, 1.5) - Vec3{10.5, 1.5, 0.75}) < 1e-5);
  scratch.write("a.sum", summary + "Creating a BLADED LEFT-HAND RULE output file.\n");
  CHECK(norm(wind_at(*attached_wind(yaml), {0, 10, 90}) - Vec3{11, -1.5, 0.75}) < 1e-5);
  scratch.write("a.sum", replaced_once(summary, "F ", "T "));
  CHECK(wind_at(*attached_wind(yaml), {0, 10, 90}).y == within(0.5, 1e-5));
  scratch.write("a.sum", replaced_once(summary, "10.0", "12.0"));
  CHECK_THROWS_WITH(attached_wind(yaml), doctest::Contains("do not belong together"));

  const fs::path native = scratch.write(
      "a.ipt", "20 UBAR\n100 REFHT\n0.1 TI\n0 TI_V\n0 TI_W\n1.5707963268 WDIR\n0 FLINC\n\"a.wnd\" WINDF\n1 WSHEAR\n");
  const Vec3 first = wind_at(*attached_wind(fmt::format("{{type: bladed, file: '{}'}}", native.string())), {0, 0, 120});
  CHECK(norm(first - Vec3{0, -(24 - std::sqrt(6.0)), 0}) < 1e-5);
}

TEST_CASE("a box of wind starts at the tower's base") {
  const Scratch scratch;
  scratch.write("u.bin", packed<float>({0, 1, 2, 3}));
  const Run run(scratch.write("case.yaml",
                              fmt::format(R"(
inflow: {{type: mann, speed: 10, u: u.bin, points: [4, 1, 1], spacing: [10, 1, 1], reverse: false}}
bodies:
  t: {{type: rotor, speed: 0.5, sections: 4, blade: {{file: '{}', polars: '{}'}}, hub_height: 150, overhang: 15}}
wake: filaments
time: {{end: 0.1}}
output: {{probes: [[15, 0, 400], [0, 0, 400]], report: false}})",
                                          shipped("iea15mw/blade.csv").string(), shipped("iea15mw/polars").string())));
  CHECK(run.table("probes.csv")["u_0"].front() == within(10, 1e-3));
  CHECK(run.table("probes.csv")["u_1"].front() == within(11.5, 1e-3));
}

// In shear, eddies lean downwind with height (Chougule et al. 2012). Without divergence, the correlation of u here with
// v at an offset has the sign of that offset's x times its y.
TEST_CASE(
    "a box from DTU's generator has eddies that lean downwind, and the correlations of a flow without divergence") {
  const auto folder = public_data("wind_files/mann");
  if (!folder) return;
  for (const bool as_inflowwind : {false, true}) {
    const auto wind = attached_wind(fmt::format(
        "{{type: mann, speed: 10, points: [512, 8, 8], spacing: [0.977, 16, 16], u: '{0}u.turb', v: '{0}v.turb'{1}}}",
        (*folder / "mann_l30.0_ae1.00_g3.9_h1_512x8x8_0.977x16.00x16.00_s0001").string(),
        as_inflowwind ? ", reverse: false" : ""));
    double lean = 0;
    double continuity = 0;
    for (int index = 0; index < 128 * 49; ++index) {
      const int row = index % 49 / 7;
      const int plane = index / 49;
      const Vec3 point{3.908 * plane, -56.0 + 16 * (index % 7), 44.0 + 16 * row};
      const auto difference = [&](const Vec3& step) {
        return wind_at(*wind, point + step + Vec3{16, 0, 0}).y - wind_at(*wind, point + step - Vec3{16, 0, 0}).y;
      };
      lean += wind_at(*wind, point).y * difference({0, 0, 16});
      continuity += (wind_at(*wind, point).x - 10) * difference({0, 16, 0});
    }
    CHECK((lean > 0) != as_inflowwind);
    CHECK(continuity > 0);
  }
}

// VTK counts an image's dimensions by the axes that have more than one node, and reads no array of another rank.
TEST_CASE("the arrays of a two-dimensional field have two dimensions, and the report draws them") {
  for (const auto& [flat, axis] : {std::pair{"x", "[1, 0, 0]"}, {"y", "[0, 1, 0]"}, {"z", "[0, 0, 1]"}}) {
    const Scratch scratch;
    const Run run(scratch.write(
        "case.yaml", fmt::format("vortices: {{a: {{type: line, axis: {}, circulation: 1, core_radius: 0.2}}}}\n"
                                 "wake: {{boundaries: {{{}: flat}}}}\ntime: {{end: 0.01}}\n",
                                 axis, flat)));
    const hdf5::Handle file(H5Fopen((run.folder() / "fields/wake_0000.hdf").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    const hdf5::Handle array(H5Dopen2(file.id(), "VTKHDF/PointData/vorticity", H5P_DEFAULT));
    CHECK(H5Sget_simple_extent_ndims(hdf5::Handle(H5Dget_space(array.id())).id()) == 3);
    CHECK(contains(read_file(run.folder() / "report.html"), "\"levels\":["));
  }
}

}  // namespace wakeloom::test
