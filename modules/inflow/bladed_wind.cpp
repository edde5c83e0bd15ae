#include "modules/inflow/bladed_wind.hpp"

#include <fmt/format.h>
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"

// The layout and the scaling are those that OpenFAST's InflowWind reads as wind types 4 and 7.
namespace wakeloom::modules::inflow {
namespace {

namespace fs = std::filesystem;

struct BladedHeader {
  std::size_t components = 0;
  std::array<std::size_t, 3> counts{};
  Vec3 spacing;      // m
  double speed = 0;  // m/s
  Vec3 intensities;  // per cent; 0 if the file has none
};

bool is_bladed_id(int id) { return id == -99 || (id >= -3 && id <= -1); }

BladedHeader read_bladed_header(BinaryFile& file) {
  const int id = file.read<std::int16_t>(1)[0];
  if (!is_bladed_id(id)) file.fail("this is no Bladed-style wind file");
  BladedHeader header;
  Vec3 counts;
  int components = -id;
  if (id != -99) {
    const auto words = file.read<std::int16_t>(components == 3 ? 18 : 12);
    header.spacing = Vec3{1.0 * words[2], 1.0 * words[1], 1.0 * words[0]} / 1000;
    header.speed = words[4] / 10.0;
    counts = {2.0 * words[3], std::floor(words[11] / 1000.0), std::floor(words[10] / 1000.0)};
  } else {
    const int model = file.read<std::int16_t>(1)[0];
    if (model < 1 || model > 8 || model == 6)
      file.fail(fmt::format("its model of turbulence, {}, is not known", model));
    components = model < 3 ? 1 : 3;
    if (model == 4) {
      components = file.read<std::int32_t>(1)[0];
      const auto site = file.read<float>(6);  // the latitude, roughness and height, and then the intensities
      header.intensities = {site[3], site[4], site[5]};
    }
    if (model > 6) components = file.read<std::int32_t>(2)[1];
    const auto steps = file.read<float>(3);
    header.spacing = {steps[2], steps[1], steps[0]};
    counts.x = 2.0 * file.read<std::int32_t>(1)[0];
    header.speed = file.read<float>(4)[0];
    const auto sizes = file.read<std::int32_t>(4);
    counts.y = sizes[3];
    counts.z = sizes[2];
    file.read<float>((components == 3 ? 6 : 0) + (model == 7 ? 2 : 0) +
                     (model == 8 ? 16 : 0));  // the model's constants
  }
  if (components < 1 || components > 3 || std::min({counts.x, counts.y, counts.z}) < 1 ||
      !std::isfinite(norm(header.spacing) + header.speed + norm(header.intensities)) ||
      std::min({header.spacing.x, header.spacing.y, header.spacing.z}) < 1e-6) {
    file.fail("its header is damaged: sizes and spacings must be above zero");
  }
  // The header holds half the number of planes, so an odd one shows only in the file's size.
  const double planes = std::floor(file.bytes_left() / (2 * components * counts.y * counts.z));
  if (planes < counts.x)
    file.fail(
        fmt::format("its header promises {} planes, and it has {}; it is damaged or cut short", counts.x, planes));
  counts.x = std::min(planes, counts.x + 1);
  header.components = static_cast<std::size_t>(components);
  for (int axis = 0; axis < 3; ++axis) header.counts[axis] = static_cast<std::size_t>(counts[axis]);
  return header;
}

// Each value is in thousandths of its component's standard deviation.
void read_planes(BinaryFile& file, const BladedHeader& header, const Vec3& deviations, bool mirrored, WindBox& box) {
  const auto [planes, columns, layers] = header.counts;
  for (std::size_t plane = 0; plane < planes; ++plane) {
    const auto raw = file.read<std::int16_t>(header.components * columns * layers);
    for (std::size_t index = 0; index < raw.size(); ++index) {
      const auto axis = static_cast<int>(index % header.components);
      const std::size_t node = index / header.components;
      box.at(plane, mirrored ? columns - 1 - node % columns : node % columns, node / columns)[axis] =
          static_cast<float>(raw[index] * deviations[axis] / 1000);
    }
  }
}

WindBox::Shape centred(const BladedHeader& header, double height, double speed, bool periodic) {
  const auto half = [&](int axis) { return static_cast<double>(header.counts[axis] - 1) * header.spacing[axis] / 2; };
  return {header.counts, header.spacing, {periodic ? 0 : half(1), -half(1), height - half(2)}, speed, periodic};
}

// TurbSim's summary, whose entries are found in their order, as the same words recur.
class WindSummary {
 public:
  explicit WindSummary(const fs::path& path) : file_(path) {}

  // Moves on to the next line with one of these words.
  bool seek(std::initializer_list<const char*> words) {
    for (std::size_t line = line_; line < file_.lines().size(); ++line) {
      const std::string text = lower_case(file_.lines()[line]);
      if (std::ranges::none_of(words, [&](const char* word) { return text.find(word) != std::string::npos; })) continue;
      line_ = line;
      return true;
    }
    return false;
  }

  // The first of the line, or the one after its equals sign.
  [[nodiscard]] double number(bool assigned, std::size_t further = 0) const {
    const std::size_t line = std::min(line_ + further, file_.lines().size() - 1);
    std::string text = file_.lines()[line];
    if (assigned) text = text.substr(text.find('=') + 1, text.find('%') - text.find('=') - 1);
    const auto numbers = leading_numbers(text);
    if (numbers.empty()) file_.fail(line, "expected a number");
    return numbers.front();
  }

  [[nodiscard]] bool yes() const { return trimmed(file_.lines()[line_]).find_first_of("TtYy") == 0; }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] const TextFile& file() const { return file_; }

 private:
  TextFile file_;
  std::size_t line_ = 0;
};

void read_with_summary(const fs::path& path, WindBox& box) {
  BinaryFile file(path);
  const BladedHeader header = read_bladed_header(file);
  const fs::path beside = fs::path(path).replace_extension(".sum");
  if (!fs::exists(beside)) {
    file.fail(
        fmt::format("its scales are in {}, which is not beside it; for a file from Bladed itself, give the scaling "
                    "file that InflowWind takes (UBAR, REFHT, TI, ..., WINDF)",
                    beside.filename().string()));
  }
  WindSummary summary(beside);
  WindSummary rotation = summary;
  if (!summary.seek({"hub height", "zhub"})) summary.file().fail("no line gives the hub height");
  const bool clockwise = rotation.seek({"clockwise"}) && rotation.line() < summary.line() && rotation.yes();
  double height = summary.number(false);
  if (!summary.seek({"ubar"})) summary.file().fail("no line gives UBar");
  if (!(header.speed > 0) || std::abs(summary.number(true) - header.speed) > 0.1)
    summary.file().fail(summary.line(),
                        fmt::format("the .wnd file has {:.4g} m/s, so the two do not belong together", header.speed));
  Vec3 deviations;
  for (int axis = 0; axis < 3; ++axis)
    deviations[axis] =
        header.speed / 100 * (header.intensities[axis] > 0 ? header.intensities[axis] : summary.number(true, axis + 1));
  if (summary.seek({"height offset"})) height -= summary.number(true);
  if (WindSummary(summary).seek({"bladed left-hand rule"})) deviations.y = -deviations.y;
  box.allocate(centred(header, height, header.speed, summary.seek({"periodic"})));
  read_planes(file, header, deviations, clockwise, box);
  for (WindBox::Value& value : box.values()) value[0] += static_cast<float>(header.speed);
}

// So that each component has the wanted deviation at the middle node.
void scale_to(const Vec3& deviations, WindBox& box) {
  const auto [planes, columns, layers] = box.shape().counts;
  const std::span line(&box.at(0, (columns - 1) / 2, (layers - 1) / 2), planes);
  for (int axis = 0; axis < 3; ++axis) {
    double mean = 0;
    double variance = 0;
    for (const WindBox::Value& value : line) mean += value[axis] / static_cast<double>(line.size());
    for (const WindBox::Value& value : line) variance += square(value[axis] - mean) / static_cast<double>(line.size());
    const double factor = variance > 0 ? deviations[axis] / std::sqrt(variance) : 0;
    for (WindBox::Value& value : box.values()) value[axis] *= static_cast<float>(factor);
  }
}

double read_native(const TextFile& scales, WindBox& box) {
  if (!aerodyn::find(scales, "WINDF")) {
    scales.fail(
        "not a known format; expected a binary .wnd file, or a scaling file that names one as WINDF. A .wnd file of "
        "text is for the inflow time_series");
  }
  const auto optional = [&](const char* name) {
    return aerodyn::find(scales, name) ? aerodyn::number(scales, name) : 0;
  };
  const double speed = aerodyn::number(scales, "UBAR");
  const double height = aerodyn::number(scales, "REFHT");
  const double exponent = aerodyn::number(scales, "WSHEAR");
  const Vec3 linear{0, optional("HLINSHEAR"), optional("VLINSHEAR")};
  const double length = linear == Vec3{} ? 1 : aerodyn::number(scales, "REFLENGTH");
  if (std::min({speed, height, length}) <= 0) scales.fail("UBAR, REFHT and any REFLENGTH must be above zero");
  if (optional("FLINC") != 0)
    scales.fail(aerodyn::require(scales, "FLINC"),
                "an inclined box is not modelled; set FLINC to 0, and add it to the rotor's tilt");
  const std::size_t line = aerodyn::require(scales, "WINDF");
  std::string name = aerodyn::value(scales, line, "WINDF");
  std::ranges::replace(name, '\\', '/');
  const fs::path path = scales.path().parent_path() / name;
  if (!fs::exists(path)) scales.fail(line, missing_path_message(path));
  BinaryFile file(path);
  const BladedHeader header = read_bladed_header(file);
  WindBox::Shape shape = centred(header, height, speed, true);
  shape.corner.x = optional("XOffset");
  box.allocate(shape);
  read_planes(file, header, {1, -1, 1}, false, box);  // Bladed's v points to the right
  scale_to(
      speed * Vec3{aerodyn::number(scales, "TI"), aerodyn::number(scales, "TI_V"), aerodyn::number(scales, "TI_W")},
      box);
  for (std::size_t layer = 0; layer < shape.counts[2]; ++layer) {
    for (std::size_t column = 0; column < shape.counts[1]; ++column) {
      const double y = shape.corner.y + static_cast<double>(column) * shape.spacing.y;
      const double z = shape.corner.z + static_cast<double>(layer) * shape.spacing.z;
      const double change =
          z > 0 ? speed * (std::pow(z / height, exponent) + dot(linear, {0, y, z - height}) / length) : 0;
      const std::span values(&box.at(0, column, layer), shape.counts[0]);
      for (WindBox::Value& value : values) value[0] += static_cast<float>(change);
    }
  }
  return -optional("WDIR");
}

}  // namespace

double read_bladed_wind(const fs::path& path, WindBox& box) {
  BinaryFile file(path);
  const int id = file.bytes() < 2 ? 0 : file.read<std::int16_t>(1)[0];
  if (id == 7 || id == 8) file.fail("this is a .bts file; use the inflow turbsim");
  if (!is_bladed_id(id)) return read_native(TextFile(path), box);
  read_with_summary(path, box);
  return 0;
}

}  // namespace wakeloom::modules::inflow
