#include "framework/results/vtkhdf.hpp"

#include <cstdint>
#include <numeric>

#include "framework/files/hdf5.hpp"

namespace wakeloom {
namespace {

using namespace hdf5;

Handle group(const Handle& parent, const char* name) {
  return Handle(H5Gcreate2(parent.id(), name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
}

template <class T>
Handle dataset(const Handle& parent, const char* name, const Handle& extent, hid_t properties = H5P_DEFAULT) {
  return Handle(H5Dcreate2(parent.id(), name, type_of<T>(), extent.id(), H5P_DEFAULT, properties, H5P_DEFAULT));
}

template <class T>
void write_array(const Handle& parent, const char* name, const std::vector<T>& values, hsize_t columns = 1) {
  const Handle extent = columns == 1 ? space({values.size()}) : space({values.size() / columns, columns});
  checked(H5Dwrite(dataset<T>(parent, name, extent).id(), type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
}

void write_attribute(const Handle& parent, const char* name, hid_t type, const Handle& extent, const void* values) {
  const Handle attribute(H5Acreate2(parent.id(), name, type, extent.id(), H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute.id(), type, values));
}

template <class T>
void write_attribute(const Handle& parent, const char* name, const std::vector<T>& values) {
  write_attribute(parent, name, type_of<T>(), space({values.size()}), values.data());
}

template <class Fill>
void write_file(const std::filesystem::path& path, const std::string& type, const Fill& fill) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // errors become exceptions, not a printed stack
  try {
    const Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    const Handle root = group(file, "VTKHDF");
    write_attribute<std::int64_t>(root, "Version", {1, 0});
    // VTK 9.2 to 9.4 accept only ASCII of exactly this length, without a closing NUL.
    const Handle text(H5Tcopy(H5T_C_S1));
    checked(H5Tset_size(text.id(), type.size()));
    checked(H5Tset_strpad(text.id(), H5T_STR_NULLPAD));
    write_attribute(root, "Type", text.id(), Handle(H5Screate(H5S_SCALAR)), type.data());
    fill(root);
    checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL));
  } catch (const std::runtime_error&) {
    throw std::runtime_error("cannot write " + path.string() + "; check the folder's permissions and the free space");
  }
}

// Cells of one type, each with so many points of its own.
void write_cells(const Handle& root, const std::vector<double>& points, std::int64_t corners, std::uint8_t type) {
  const auto count = static_cast<std::int64_t>(points.size() / 3);
  std::vector<std::int64_t> connectivity(count);
  std::iota(connectivity.begin(), connectivity.end(), 0);
  std::vector<std::int64_t> offsets{0};
  while (offsets.back() < count) offsets.push_back(offsets.back() + corners);
  write_array<std::int64_t>(root, "NumberOfPoints", {count});
  write_array<std::int64_t>(root, "NumberOfCells", {count / corners});
  write_array<std::int64_t>(root, "NumberOfConnectivityIds", {count});
  write_array(root, "Points", points, 3);
  write_array(root, "Connectivity", connectivity);
  write_array(root, "Offsets", offsets);
  write_array(root, "Types", std::vector<std::uint8_t>(count / corners, type));
}

std::vector<hsize_t> shape_of(const Box& box) {
  return {static_cast<hsize_t>(box.size(2)), static_cast<hsize_t>(box.size(1)), static_cast<hsize_t>(box.size(0)), 3};
}

// A layer of z at a time, so that no dense copy of the field is needed. If the velocity has gaps, the file is stored in
// chunks, and those that are never written take no space. `inflow` is null for the vorticity.
void write_field(const Handle& parent, const char* name, const Field& field, const Snapshot& snapshot,
                 const Inflow* inflow, double time) {
  const Box& box = snapshot.velocity->box();
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
  std::vector<Box> parts;
  if (snapshot.velocity->covers(box)) {
    for (int z = box.low[2]; z < box.high[2]; ++z)
      parts.push_back({{box.low[0], box.low[1], z}, {box.high[0], box.high[1], z + 1}});
  } else {
    parts = field.used();
    const Real gap = inflow != nullptr ? std::numeric_limits<Real>::quiet_NaN() : 0;
    checked(H5Pset_fill_value(properties.id(), type_of<Real>(), &gap));
    checked(H5Pset_chunk(properties.id(), 4, shape_of(overlap({{}, box.shape()}, nodes_of({}))).data()));
  }
  const Handle extent = space(shape_of(box));
  const Handle array = dataset<Real>(parent, name, extent, properties.id());
  Block block;
  std::vector<Vec3> points;
  std::vector<Vec3> added;
  std::vector<Real> values;
  for (const Box& part : parts) {
    field.read(part, Quantity::vorticity, block);
    added.resize(static_cast<std::size_t>(part.count()));
    values.resize(3 * added.size());
    if (inflow != nullptr) {
      points.clear();
      for_each_node(part, [&](const Node& node) { points.push_back(snapshot.grid.position(node)); });
      inflow->velocity(points, time, added);
    }
    for (std::size_t node = 0; node < added.size(); ++node) {
      for (int axis = 0; axis < 3; ++axis)
        values[3 * node + axis] = block[axis][node] + static_cast<Real>(added[node][axis]);
    }
    std::vector<hsize_t> start = shape_of({box.low, part.low});
    start.back() = 0;
    checked(H5Sselect_hyperslab(extent.id(), H5S_SELECT_SET, start.data(), nullptr, shape_of(part).data(), nullptr));
    checked(H5Dwrite(array.id(), type_of<Real>(), space(shape_of(part)).id(), extent.id(), H5P_DEFAULT, values.data()));
  }
}

}  // namespace

void write_mesh(const std::filesystem::path& path, const Snapshot& snapshot, const Inflow& inflow, double time) {
  const Box& box = snapshot.velocity->box();
  const Vec3 corner = snapshot.grid.position(box.low);
  write_file(path, "ImageData", [&](const Handle& root) {
    write_attribute<std::int64_t>(root, "WholeExtent", {0, box.size(0) - 1, 0, box.size(1) - 1, 0, box.size(2) - 1});
    write_attribute<double>(root, "Origin", {corner.x, corner.y, corner.z});
    write_attribute(root, "Spacing", std::vector<double>(3, snapshot.grid.cell_size));
    write_attribute<double>(root, "Direction", {1, 0, 0, 0, 1, 0, 0, 0, 1});
    const Handle arrays = group(root, "PointData");
    write_field(arrays, "velocity", *snapshot.velocity, snapshot, &inflow, time);
    write_field(arrays, "vorticity", *snapshot.vorticity, snapshot, nullptr, time);
  });
}

void write_filaments(const std::filesystem::path& path, const Snapshot& snapshot) {
  const std::vector<Segment>& filaments = snapshot.filaments;
  std::vector<double> points;
  std::vector<double> circulations;
  std::vector<double> core_radii;
  std::vector<double> ages;
  std::vector<std::int64_t> blades;
  for (const Segment& segment : filaments) {
    for (const Vec3& end : {snapshot.grid.origin + segment.from, snapshot.grid.origin + segment.to}) {
      points.insert(points.end(), {end.x, end.y, end.z});
    }
    ages.push_back(segment.age);
    blades.push_back(static_cast<std::int64_t>(segment.blade) + 1);
    circulations.push_back(segment.circulation);
    core_radii.push_back(segment.core_radius);
  }

  write_file(path, "UnstructuredGrid", [&](const Handle& root) {
    constexpr std::uint8_t line = 3;
    write_cells(root, points, 2, line);
    const Handle arrays = group(root, "CellData");
    write_array(arrays, "circulation", circulations);
    write_array(arrays, "core_radius", core_radii);
    write_array(arrays, "age", ages);
    write_array(arrays, "blade", blades);
  });
}

void write_particles(const std::filesystem::path& path, const Snapshot& snapshot) {
  std::vector<double> points;
  std::vector<double> strengths;
  for (std::size_t index = 0; index < snapshot.particles->size(); ++index) {
    const Vec3 point = snapshot.grid.origin + get(snapshot.particles->positions(), index);
    const Vec3 strength = get(snapshot.particles->strengths(), index);
    points.insert(points.end(), {point.x, point.y, point.z});
    strengths.insert(strengths.end(), {strength.x, strength.y, strength.z});
  }
  write_file(path, "UnstructuredGrid", [&](const Handle& root) {
    constexpr std::uint8_t vertex = 1;
    write_cells(root, points, 1, vertex);
    write_array(group(root, "PointData"), "strength", strengths, 3);
  });
}

}  // namespace wakeloom
