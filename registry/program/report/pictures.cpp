#include "registry/program/report/pictures.hpp"

#include <numeric>

#include "framework/core/errors.hpp"
#include "framework/core/numbers.hpp"
#include "framework/fields/box.hpp"
#include "framework/files/hdf5.hpp"

namespace wakeloom {
namespace {

using namespace hdf5;

class StoredImage {
 public:
  explicit StoredImage(const Handle& root) : root_(root) {
    const auto extent = read_attribute<6>(root, "WholeExtent");
    const auto origin = read_attribute<3>(root, "Origin");
    grid = {{origin[0], origin[1], origin[2]}, read_attribute<3>(root, "Spacing")[0]};
    for (int axis = 0; axis < 3; ++axis) box.high[axis] = static_cast<int>(extent[2 * axis + 1]) + 1;
  }

  // Of one layer of z.
  [[nodiscard]] std::vector<std::array<float, 3>> read(const char* name, int layer) const {
    const Handle array(H5Dopen2(root_.id(), name, H5P_DEFAULT));
    const Handle extent(H5Dget_space(array.id()));
    std::vector<std::array<float, 3>> values(static_cast<std::size_t>(box.size(1)) * box.size(0));
    std::vector<hsize_t> shape(checked(H5Sget_simple_extent_ndims(extent.id())));  // none for an axis of one node
    checked(H5Sget_simple_extent_dims(extent.id(), shape.data(), nullptr));
    std::vector<hsize_t> start(shape.size());
    if (box.size(2) > 1) std::tie(start.at(0), shape.at(0)) = std::pair<hsize_t, hsize_t>(layer, 1);
    checked(H5Sselect_hyperslab(extent.id(), H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr));
    checked(H5Dread(array.id(), H5T_NATIVE_FLOAT, space({3 * values.size()}).id(), extent.id(), H5P_DEFAULT,
                    values.data()));
    return values;
  }

  [[nodiscard]] int nearest(double position, int axis) const {
    return static_cast<int>(std::lround((position - grid.origin[axis]) / grid.cell_size));
  }

  Grid grid;
  Box box;

 private:
  const Handle& root_;
};

// The largest magnitude along one axis, over some layers of z, in 256 levels on at most 600 pixels each way.
Json project(const StoredImage& image, int along, int first_layer, int end_layer) {
  const int right = along == 0 ? 1 : 0;
  const int up = along == 2 ? 1 : 2;
  const int stride = 1 + std::max(image.box.size(right), image.box.size(up)) / 600;
  const int width = (image.box.size(right) - 1) / stride + 1;
  const int height = (image.box.size(up) - 1) / stride + 1;
  std::vector<double> pixels(static_cast<std::size_t>(width) * height);
  for (int layer = first_layer; layer < end_layer; ++layer) {
    const auto values = image.read("PointData/vorticity", layer);
    const Box nodes{{0, 0, layer}, {image.box.size(0), image.box.size(1), layer + 1}};
    for_each_node(nodes, [&](const Node& node) {
      const auto& value = values[nodes.offset(node)];
      double& pixel = pixels[node[up] / stride * width + node[right] / stride];
      pixel = std::max(pixel, norm({value[0], value[1], value[2]}));
    });
  }
  // A few nodes in the bound vortices would otherwise leave the wake dark.
  std::vector<double> sorted = pixels;
  std::ranges::sort(sorted);
  const double top = std::max({sorted[sorted.size() * 997 / 1000], sorted.back() / 10, 1e-30});
  std::vector<int> levels(pixels.size());
  std::ranges::transform(pixels, levels.begin(),
                         [&](double value) { return static_cast<int>(std::lround(255 * std::min(1.0, value / top))); });
  const double cell = image.grid.cell_size;
  return {{"axes", {std::string(1, "xyz"[right]), std::string(1, "xyz"[up]), std::string(1, "xyz"[along])}},
          {"corner", {image.grid.origin[right] - cell / 2, image.grid.origin[up] - cell / 2}},
          {"pixel", stride * cell},
          {"width", width},
          {"height", height},
          {"top", top},
          {"levels", levels}};
}

// Along level lines across the wind, as far as the wake has not faded. A summary of format 1 may lack the wind's
// direction, which was then taken to be x.
Json profiles_behind(const StoredImage& image, const Json& rotor, int layer) {
  const auto velocity = image.read("PointData/velocity", layer);
  const auto vector_of = [](const Json& list) { return Vec3{list.at(0), list.at(1), list.at(2)}; };
  const Vec3 centre = vector_of(rotor.value("last_centre", rotor.at("centre")));
  const Vec3 level = across(vector_of(rotor.value("downwind", Json{1, 0, 0})), {0, 0, 1});
  Json profiles = Json::array();
  if (norm(level) < 0.5) return profiles;
  const Vec3 downwind = normalised(level);
  const double diameter = rotor.at("diameter");
  const double cell = image.grid.cell_size;
  const auto speed_at = [&](const Vec3& point) -> Json {
    const Vec3 place = (point - image.grid.origin) / cell;
    double sum = 0;
    for (int corner = 0; corner < 4; ++corner) {
      const Node node{static_cast<int>(std::floor(place.x)) + corner % 2,
                      static_cast<int>(std::floor(place.y)) + corner / 2, 0};
      if (node[0] < 0 || node[1] < 0 || node[0] >= image.box.size(0) || node[1] >= image.box.size(1)) return {};
      const auto& value = velocity[image.box.offset(node)];
      if (value[0] == 0 && value[1] == 0 && value[2] == 0) return {};  // not solved
      sum += (1 - std::abs(place.x - node[0])) * (1 - std::abs(place.y - node[1])) *
             dot({value[0], value[1], value[2]}, downwind);
    }
    return sum;
  };
  const Json reach = rotor.value("wake_length", Json());
  const double longest =
      0.9 * (reach.is_number() ? reach.get<double>() : 0.9 * cell * image.box.size(0) - diameter / 2);
  const auto points = static_cast<int>(1.5 * diameter / cell);
  for (int diameters = 1; diameters <= 4 && diameters * diameter < longest; ++diameters) {
    Json profile{{"diameters", diameters}};
    for (int point = -points; point <= points; ++point) {
      const Json speed = speed_at(centre + diameters * diameter * downwind + point * cell * cross({0, 0, 1}, downwind));
      if (speed.is_null()) continue;
      profile["y"].push_back(point * cell);
      profile["u"].push_back(speed);
    }
    if (profile.contains("u")) profiles.push_back(profile);
  }
  return profiles;
}

std::vector<double> read_all(const Handle& root, const char* name) {
  const Handle array(H5Dopen2(root.id(), name, H5P_DEFAULT));
  std::vector<double> values(checked(H5Sget_simple_extent_npoints(Handle(H5Dget_space(array.id())).id())));
  checked(H5Dread(array.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

Handle root_of(const std::filesystem::path& path) {
  return Handle(H5Gopen2(Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)).id(), "VTKHDF", H5P_DEFAULT));
}

}  // namespace

Json picture_of_mesh(const std::filesystem::path& file, const Json* rotor) {
  const hdf5::Session session;
  const Handle root = root_of(file);
  const StoredImage image(root);
  if (rotor == nullptr) {
    const Node shape = image.box.shape();
    const auto flat = static_cast<int>(std::ranges::find(shape, 1) - shape.begin());
    return project(image, std::min(flat, 2), 0, shape[2]);
  }
  const int layer = std::clamp(image.nearest(rotor->value("last_centre", rotor->at("centre"))[2].get<double>(), 2), 0,
                               image.box.size(2) - 1);
  Json picture = project(image, 2, layer, layer + 1);
  picture["level"] = image.grid.position({0, 0, layer}).z;
  picture["profiles"] = profiles_behind(image, *rotor, layer);
  return picture;
}

Json picture_of_farm(const std::filesystem::path& file) {
  const Json columns = read_columns(file);
  const std::size_t count = columns.at("x").size();
  const auto place = [&](std::size_t row) { return Vec3{columns.at("x").at(row), columns.at("y").at(row), 0}; };
  std::size_t width = 2;
  while (width < count && norm(place(width) - place(width - 1)) < 1.5 * norm(place(1) - place(0))) ++width;
  if (width >= count || count % width != 0)
    throw InputError(file.string() + " is damaged; remove it for a report without the map");
  const std::size_t stride = 1 + std::max(width, count / width) / 600;
  std::vector<double> speeds;
  for (std::size_t row = 0; row < count; row += stride * width) {
    for (std::size_t at = row; at < row + width; at += stride)
      speeds.push_back(std::hypot(columns.at("u").at(at).get<double>(), columns.at("v").at(at).get<double>()));
  }
  const auto [least, most] = std::ranges::minmax(speeds);
  std::vector<long> levels(speeds.size());
  std::ranges::transform(speeds, levels.begin(), [&, low = least, high = most](double speed) {
    return std::lround(255 * (high - speed) / std::max(high - low, 1e-30));
  });
  const Vec3 step = static_cast<double>(stride) / static_cast<double>(width - 1) * (place(width - 1) - place(0));
  return {{"first", {place(0).x, place(0).y}},
          {"step", {step.x, step.y}},
          {"width", (width - 1) / stride + 1},
          {"least", least},
          {"most", most},
          {"levels", levels}};
}

Json picture_of_filaments(const std::filesystem::path& file) {
  const hdf5::Session session;
  const Handle root = root_of(file);
  const std::vector<double> points = read_all(root, "Points");
  const std::vector<double> circulations = read_all(root, "CellData/circulation");
  checked(points.size() == 6 * circulations.size() && !points.empty() ? 0 : -1);
  std::vector<std::size_t> order(circulations.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) { return -std::abs(circulations[index]); });
  order.resize(std::min<std::size_t>(order.size(), 12'000));
  // As whole numbers from a corner, which keeps the page small.
  std::array low{infinity, infinity, infinity};
  double size = 1e-30;
  for (std::size_t value = 0; value < points.size(); ++value) low[value % 3] = std::min(low[value % 3], points[value]);
  for (std::size_t value = 0; value < points.size(); ++value) size = std::max(size, points[value] - low[value % 3]);
  const double unit = size / 9999;
  // Not the bound vortices', which would leave the wake pale.
  const double top = std::max(std::abs(circulations[order[order.size() / 20]]), 1e-30);
  std::vector<long> lines;
  std::ranges::reverse(order);
  for (const std::size_t index : order) {
    for (const std::size_t value : {0U, 1U, 3U, 4U})
      lines.push_back(std::lround((points[6 * index + value] - low[value % 3]) / unit));
    lines.push_back(std::lround(255 * std::min(1.0, std::abs(circulations[index]) / top)));
  }
  return {{"corner", {low[0], low[1]}}, {"unit", unit}, {"top", top}, {"lines", lines}};
}

}  // namespace wakeloom
