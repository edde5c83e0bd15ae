#include <hdf5.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

std::vector<std::string> coarse_rotor() {
  return {"wake.cell_size=D/12",        "wake.length=2 D",         "time.end=5 rev",
          "bodies.turbine.sections=12", "output.diagnostics=true", "output.probes=[[1 D, 0.3 D, 0], [-3 D, 0, 0]]"};
}

std::string header(const Run& run, const std::string& name) {
  const std::string text = read_file(run.folder() / name);
  return text.substr(0, text.find('\n'));
}

std::vector<double> read_attribute(hid_t file, const char* name) {
  std::vector<double> values(9);
  const hid_t attribute = H5Aopen_by_name(file, "VTKHDF", name, H5P_DEFAULT, H5P_DEFAULT);
  REQUIRE(H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()) >= 0);
  H5Aclose(attribute);
  return values;
}

}  // namespace

TEST_CASE("the result files agree with each other") {
  const Run run(shipped("iea15mw.yaml"), coarse_rotor());
  CHECK(header(run, "history.csv") ==
        "step,time,elements,energy,enstrophy,impulse_x,impulse_y,impulse_z,centroid_x,centroid_y,centroid_z,"
        "circulation_x,circulation_y,circulation_z,angular_impulse_x,angular_impulse_y,angular_impulse_z,"
        "helicity,divergence,effective_viscosity");
  CHECK(header(run, "loads_turbine.csv") ==
        "step,time,azimuth,thrust,torque,power,speed,pitch,yaw,tilt_moment,yaw_moment");
  CHECK(header(run, "span_turbine.csv").starts_with("r,chord,circulation,alpha,cl,cd,fn,ft,f_axial,f_tangential"));
  CHECK(header(run, "probes.csv") == "time,u_0,v_0,w_0,u_1,v_1,w_1");
  CHECK(run.summary("/steps") == 180);
  CHECK(contains(run.summary_text("/warnings"), "not settled"));
  CHECK(run.table("history.csv")["time"].front() == 0);
  CHECK(run.table("history.csv")["elements"].back() == run.summary("/wake/elements"));

  Columns loads = run.table("loads_turbine.csv");
  CHECK(loads["azimuth"][8] == within(90, 1e-9));
  CHECK(loads["azimuth"].back() < 1e-6);
  CHECK(std::accumulate(loads["power"].end() - 36, loads["power"].end(), 0.0) / 36 ==
        within(run.summary("/bodies/turbine/power"), 1e-9));
  CHECK(run.summary("/bodies/turbine/cp") * 1.225 / 2 * pi * square(120.97) * cube(9.0) ==
        within(run.summary("/bodies/turbine/power"), 1e-9));

  Columns span = run.table("span_turbine.csv");
  for (std::size_t row = 0; row < span["r"].size(); ++row) {
    CHECK(std::hypot(span["fn"][row], span["ft"][row]) ==
          within(std::hypot(span["f_axial"][row], span["f_tangential"][row]), 1e-9));
  }
}

TEST_CASE("the resolved case repeats the run, bit for bit, on any number of threads") {
  const Run first(shipped("iea15mw.yaml"), coarse_rotor(), 1);
  const Run second(first.folder() / "case.yaml", {}, 3);
  for (const char* name : {"case.yaml", "history.csv", "loads_turbine.csv", "span_turbine.csv", "probes.csv"}) {
    CHECK(read_file(first.folder() / name) == read_file(second.folder() / name));
  }
  CHECK(contains(read_file(first.folder() / "case.yaml"), "smoothing: 1.5"));
}

TEST_CASE("setting one filter's key keeps the other default filters") {
  const Run run(shipped("ring.yaml"), {"wake.cell_size=0.1", "time.end=0.01", "wake.filters.magnitude.threshold=2e-4"});
  CHECK(contains(read_file(run.folder() / "case.yaml"), "reprojection"));
  CHECK(contains(read_file(run.folder() / "case.yaml"), "threshold: 2e-4"));
}

TEST_CASE("fields are a series of VTKHDF images that hold the flow where it is") {
  const Run run(shipped("ring.yaml"), {"wake.cell_size=0.1", "time={step: 0.02, end: 0.1}", "output.fields.every=0.04",
                                       "vortices.ring.position=[5, 6, 7]", "inflow.velocity=[0, 0, 2]"});
  const auto series = nlohmann::json::parse(read_file(run.folder() / "fields/wake.hdf.series")).at("files");
  REQUIRE(series.size() == 4);
  CHECK(series[1].at("time").get<double>() == within(0.04, 1e-12));
  CHECK(series[3].at("time").get<double>() == 0.1);
  const fs::path first = run.folder() / "fields" / series[0].at("name").get<std::string>();
  const hid_t file = H5Fopen(first.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  const auto extent = read_attribute(file, "WholeExtent");
  const auto origin = read_attribute(file, "Origin");
  const auto value = [&](const char* name, const Vec3& point) {
    std::vector<double> values(static_cast<std::size_t>(3 * (extent[1] + 1) * (extent[3] + 1) * (extent[5] + 1)));
    const hid_t array = H5Dopen2(file, name, H5P_DEFAULT);
    REQUIRE(H5Dread(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) >= 0);
    H5Dclose(array);
    double node = 0;
    for (int axis = 2; axis >= 0; --axis)
      node = node * (extent[2 * axis + 1] + 1) + std::round((point[axis] - origin[axis]) / 0.1);
    const auto index = static_cast<std::size_t>(3 * node);
    return Vec3{values[index], values[index + 1], values[index + 2]};
  };
  CHECK(value("VTKHDF/PointData/vorticity", {5, 7, 7}).z == within(1 / (pi * 0.04), 1e-4));
  // At the centre a thin ring induces circulation / (2 radius).
  CHECK(norm(value("VTKHDF/PointData/velocity", {5, 6, 7}) - Vec3{0.5, 0, 2}) < 0.01);
  H5Fclose(file);
}

}  // namespace wakeloom::test
