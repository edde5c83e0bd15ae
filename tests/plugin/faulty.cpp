// Modules that tests/package expects the program, or its contract tests, to object to.
#include <fstream>

#include "framework/files/text_file.hpp"
#include "framework/interfaces/inflow.hpp"
#include "framework/interfaces/mapping.hpp"
#include "framework/interfaces/projection.hpp"
#include "framework/parameters/plugin.hpp"

namespace {

using namespace wakeloom;

// Linear weights, with a wrong width or a term of this degree.
template <int Width, int Degree>
class Misfit final : public Mapping {
 public:
  [[nodiscard]] Weights weights() const override {
    Weights weights{.width = Width, .polynomial = {{{1, -1}, {0, 1}}}};
    weights.polynomial[0][Degree] -= 0.1;
    weights.polynomial[1][Degree] += 0.1;
    return weights;
  }
  [[nodiscard]] int highest_moment() const override { return 0; }
};

class TooNarrow final : public Projection {
 public:
  [[nodiscard]] std::vector<double> weights(double /*width*/) const override { return {0.25, 0.5, 0.25}; }
};

struct WindParams {
  std::filesystem::path file;
  void declare(Schema& schema) { schema.add("file", file, {.help = "Names another file, which holds the speed."}); }
};

// It reads the file of its key by itself, and the one named there through the library.
class WindOfFiles final : public Inflow {
 public:
  explicit WindOfFiles(const WindParams& params) {
    std::string name;
    std::ifstream(params.file) >> name;
    wind_.x = std::stod(TextFile(params.file.parent_path() / name).lines().at(0));
  }
  void velocity(std::span<const Vec3> /*points*/, double /*time*/, std::span<Vec3> result) const override {
    std::ranges::fill(result, wind_);
  }
  [[nodiscard]] Vec3 mean(const Vec3& /*point*/) const override { return wind_; }
  [[nodiscard]] bool uniform() const override { return true; }

 private:
  Vec3 wind_;
};

}  // namespace

WAKELOOM_PLUGIN(describe<Mapping, Misfit<Weights::max_width + 2, 1>>("too_wide", "Wider than the loops."),
                describe<Mapping, Misfit<2, 3>>("too_curved", "Of a higher degree than the loops."),
                describe<Projection, TooNarrow>("too_narrow", "Ignores its width."),
                describe<Inflow, WindOfFiles, WindParams>("of_files", "A steady wind from two files."));
