#include "framework/recording/vtkhdf.hpp"

#include <cstdint>
#include <numeric>

#include "framework/files/hdf5.hpp"
#include "framework/mesh/nested_fields.hpp"
#include "framework/mesh/slabs.hpp"
#include "framework/results/output_file.hpp"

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
  const hdf5::Session session;
  replace_file(path, false, [&](const std::filesystem::path& temporary) {
    const Handle file(H5Fcreate(temporary.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    const Handle root = group(file, "VTKHDF");
    write_attribute<std::int64_t>(root, "Version", {1, 0});
    // VTK 9.2 to 9.4 accept only ASCII of exactly this length, without a closing NUL.
    const Handle text(H5Tcopy(H5T_C_S1));
    checked(H5Tset_size(text.id(), type.size()));
    checked(H5Tset_strpad(text.id(), H5T_STR_NULLPAD));
    write_attribute(root, "Type", text.id(), Handle(H5Screate(H5S_SCALAR)), type.data());
    fill(root);
    checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL));
  });
}

void write_extent(const Handle& root, const Grid& grid, const Node& shape) {
  write_attribute<std::int64_t>(root, "WholeExtent", {0, shape[0] - 1, 0, shape[1] - 1, 0, shape[2] - 1});
  write_attribute<double>(root, "Origin", {grid.origin.x, grid.origin.y, grid.origin.z});
  write_attribute(root, "Spacing", std::vector<double>(3, grid.cell_size));
  write_attribute<double>(root, "Direction",
                          {grid.along.x, 0 - grid.along.y, 0, grid.along.y, grid.along.x, 0, 0, 0, 1});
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

struct Array {
  const char* name;
  hsize_t components;
  Real gap;            // where the velocity has gaps
  const Field* known;  // and where it has not
  std::function<void(const Box&, std::vector<Real>&)> fill;
};

constexpr int layers_at_once = 8;

Box box_of(const Snapshot& snapshot) { return snapshot.nested ? snapshot.nested->box() : snapshot.velocity->box(); }

bool has_gaps(const Snapshot& snapshot) {
  return !snapshot.nested && snapshot.slabs == nullptr && !snapshot.velocity->covers(snapshot.velocity->box());
}

void read(const Snapshot& snapshot, const Box& region, Quantity quantity, Block& block) {
  if (snapshot.nested) return snapshot.nested->read(region, quantity, block);
  (quantity == Quantity::velocity ? snapshot.velocity : snapshot.vorticity)->read(region, quantity, block);
}

// Gives the first rank the region that it names. Returns false if that is empty, which ends the others' service.
bool gather(const Snapshot& snapshot, Box region) {
  Ranks& ranks = snapshot.slabs->ranks();
  ranks.broadcast(std::span(&region, 1));
  if (region.empty()) return false;
  for (const Field* field : {snapshot.velocity, snapshot.vorticity})
    snapshot.slabs->fetch(*field, {&region, ranks.first() ? 1U : 0U});
  return true;
}

// A few layers of z at a time, so that no dense copy of the field is needed. If the velocity has gaps, the file is
// stored in chunks, and those that are never written take no space.
void write_field(const Handle& parent, const Snapshot& snapshot, const Array& array) {
  const Box box = box_of(snapshot);
  const auto shape = [&](const Box& part) {
    std::vector<hsize_t> sizes;
    for (const int axis : {2, 1, 0}) {
      // VTK reads no array that has a dimension for an axis of one node.
      if (box.size(axis) > 1 || (axis == 0 && sizes.empty())) sizes.push_back(static_cast<hsize_t>(part.size(axis)));
    }
    if (array.components > 1) sizes.push_back(array.components);
    return sizes;
  };
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
  std::vector<Box> parts;
  if (!has_gaps(snapshot)) {
    for (int z = box.low[2]; z < box.high[2]; z += layers_at_once)
      parts.push_back(overlap(box, {{box.low[0], box.low[1], z}, {box.high[0], box.high[1], z + layers_at_once}}));
  } else {
    parts = array.known->used();
    const std::vector<hsize_t> chunk = shape(overlap({{}, box.shape()}, nodes_of({})));
    checked(H5Pset_fill_value(properties.id(), type_of<Real>(), &array.gap));
    checked(H5Pset_chunk(properties.id(), static_cast<int>(chunk.size()), chunk.data()));
  }
  const Handle extent = space(shape(box));
  const Handle stored = dataset<Real>(parent, array.name, extent, properties.id());
  std::vector<Real> values;
  for (const Box& part : parts) {
    if (snapshot.slabs != nullptr) gather(snapshot, part.grown(1));
    values.clear();
    array.fill(part, values);
    std::vector<hsize_t> start = shape({box.low, part.low});
    if (array.components > 1) start.back() = 0;
    checked(H5Sselect_hyperslab(extent.id(), H5S_SELECT_SET, start.data(), nullptr, shape(part).data(), nullptr));
    checked(H5Dwrite(stored.id(), type_of<Real>(), space(shape(part)).id(), extent.id(), H5P_DEFAULT, values.data()));
  }
}

void interleave(const Snapshot& snapshot, Quantity quantity, const Box& part, std::vector<Real>& values) {
  Block block;
  read(snapshot, part, quantity, block);
  values.resize(static_cast<std::size_t>(3 * part.count()));
  for (Index node = 0; node < part.count(); ++node) {
    const Vec3 value = snapshot.grid.to_case({block[0][node], block[1][node], block[2][node]});
    for (int axis = 0; axis < 3; ++axis) values[3 * node + axis] = static_cast<Real>(value[axis]);
  }
}

// A row of nodes at a time.
void add_inflow(const Inflow& inflow, double time, const Grid& grid, const Box& part, std::vector<Real>& values) {
  std::vector<Vec3> points(static_cast<std::size_t>(part.size(0)));
  std::vector<Vec3> added(points.size());
  auto value = values.begin();
  for_each_node({part.low, {part.low[0] + 1, part.high[1], part.high[2]}}, [&](Node node) {
    for (Vec3& point : points) {
      point = grid.position(node);
      ++node[0];
    }
    inflow.velocity(points, time, added);
    for (const Vec3& wind : added) {
      for (int axis = 0; axis < 3; ++axis) *value++ += static_cast<Real>(wind[axis]);
    }
  });
}

// Q = -(du_i/dx_j)(du_j/dx_i) / 2, where there is vorticity. Elsewhere it cannot be positive, and is left at zero.
void find_q_criterion(const Snapshot& snapshot, const Box& part, std::vector<Real>& values) {
  Block velocity;
  Block vorticity;
  read(snapshot, part.grown(1), Quantity::velocity, velocity);
  read(snapshot, part, Quantity::vorticity, vorticity);
  const auto strides = velocity.strides();
  for_each_node(part, [&](const Node& node) {
    const Index at = velocity.box().offset(node);
    const auto change = [&](int component, int axis) {
      return velocity[component][at + strides[axis]] - velocity[component][at - strides[axis]];
    };
    double sum = 0;
    for (int pair = 0; pair < 9 && vorticity.at(node) != Vec3{}; ++pair)
      sum -= change(pair / 3, pair % 3) * change(pair % 3, pair / 3);
    values.push_back(static_cast<Real>(sum / (8 * square(snapshot.grid.cell_size))));
  });
}

}  // namespace

bool has_mesh(const Snapshot& snapshot) {
  return (snapshot.nested || snapshot.velocity != nullptr) && !box_of(snapshot).empty();
}

void write_mesh(const std::filesystem::path& path, const Snapshot& snapshot, const Inflow& inflow, double time,
                bool q_criterion) {
  const Box box = box_of(snapshot);
  write_file(path, "ImageData", [&](const Handle& root) {
    write_extent(root, {snapshot.grid.position(box.low), snapshot.grid.cell_size, snapshot.grid.along}, box.shape());
    const Handle arrays = group(root, "PointData");
    write_field(arrays, snapshot,
                {"velocity", 3, 0, snapshot.velocity, [&](const Box& part, std::vector<Real>& values) {
                   interleave(snapshot, Quantity::velocity, part, values);
                   add_inflow(inflow, time, snapshot.grid, part, values);
                 }});
    write_field(
        arrays, snapshot,
        {"vorticity", 3, 0, snapshot.vorticity, std::bind_front(interleave, std::cref(snapshot), Quantity::vorticity)});
    if (has_gaps(snapshot)) {
      write_field(arrays, snapshot, {"solved", 1, 0, snapshot.velocity, [](const Box& part, std::vector<Real>& values) {
                                       values.assign(static_cast<std::size_t>(part.count()), 1);
                                     }});
    }
    if (q_criterion)
      write_field(arrays, snapshot,
                  {"q_criterion", 1, 0, snapshot.vorticity, std::bind_front(find_q_criterion, std::cref(snapshot))});
  });
  if (snapshot.slabs != nullptr) gather(snapshot, {});
}

void write_image(const std::filesystem::path& path, const Grid& grid, const Node& shape,
                 std::span<const ImageArray> arrays) {
  write_file(path, "ImageData", [&](const Handle& root) {
    write_extent(root, grid, shape);
    const Handle parent = group(root, "PointData");
    for (const ImageArray& array : arrays) {
      std::vector<hsize_t> sizes(shape.rbegin(), shape.rend());
      if (array.components > 1) sizes.push_back(array.components);
      checked(H5Dwrite(dataset<float>(parent, array.name.c_str(), space(sizes)).id(), type_of<float>(), H5S_ALL,
                       H5S_ALL, H5P_DEFAULT, array.values.data()));
    }
  });
}

void serve_mesh(const Snapshot& snapshot) {
  while (snapshot.slabs != nullptr && !snapshot.velocity->box().empty() && gather(snapshot, {})) {
  }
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

void write_skins(const std::filesystem::path& path, std::span<const Skin> skins) {
  std::vector<double> points;
  std::array<std::vector<double>, 3> values;
  std::vector<std::uint8_t> regimes;
  for (const Skin& skin : skins) {
    for (std::size_t index = 0; index < skin.cells.size(); ++index) {
      for (const Vec3& corner : skin.corners(index)) points.insert(points.end(), {corner.x, corner.y, corner.z});
      const Skin::Cell& cell = skin.cells[index];
      values[0].push_back(cell.pressure);
      values[1].push_back(cell.pressure_coefficient);
      values[2].push_back(cell.skin_friction);
      regimes.push_back(static_cast<std::uint8_t>(cell.regime));
    }
  }
  write_file(path, "UnstructuredGrid", [&](const Handle& root) {
    constexpr std::uint8_t quadrilateral = 9;
    write_cells(root, points, 4, quadrilateral);
    const Handle arrays = group(root, "CellData");
    write_array(arrays, "pressure", values[0]);
    write_array(arrays, "cp", values[1]);
    write_array(arrays, "cf", values[2]);
    write_array(arrays, "regime", regimes);
  });
}

}  // namespace wakeloom
