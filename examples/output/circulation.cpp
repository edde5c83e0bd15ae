// An output that reads the vorticity, as a plugin: the circulation around a parallelogram, which by Stokes's theorem is
// the flux of vorticity through it. It follows the strength of a vortex, or of all tip vortices in a plane.
#include "framework/interfaces/analysis.hpp"
#include "framework/parameters/plugin.hpp"

namespace {

using namespace wakeloom;

struct Params {
  Vec3 corner;
  Vec3 along;
  Vec3 across;
  int points{};

  void declare(Schema& schema) {
    schema.add("corner", corner, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "Of the parallelogram."});
    schema.add("along", along, {.default_value = "[2 D, 0, 0]", .unit = Unit::length, .help = "One edge from there."});
    schema.add("across", across,
               {.default_value = "[0, 0, 1 D]",
                .unit = Unit::length,
                .help = "The other edge. The circulation is positive around along x across."});
    schema.add("points", points, {.default_value = "64", .range = {2, 2000}, .help = "Along each edge."});
  }
};

// NAME.csv has the circulation and the largest normal vorticity at each step. NAME.profiles.csv has the circulation for
// each metre along the first edge, averaged over the run.
class Circulation final : public Analysis {
 public:
  explicit Circulation(const Params& params) : count_(params.points), length_(norm(params.along)), strips_(count_) {
    const Vec3 area = cross(params.along, params.across);
    if (norm(area) == 0) throw KeyError("across", "the two edges must span an area");
    normal_ = normalised(area);
    cell_area_ = norm(area) / square(count_);
    for (int strip = 0; strip < count_; ++strip) {
      for (int cell = 0; cell < count_; ++cell)
        midpoints_.push_back(params.corner + ((strip + 0.5) * params.along + (cell + 0.5) * params.across) / count_);
    }
    vorticity_.resize(midpoints_.size());
  }

  void attach(const RunView& run) override { clock_ = run.clock; }
  [[nodiscard]] bool reads_flow() const override { return true; }
  [[nodiscard]] double bytes() const override { return 2.0 * sizeof(Vec3) * square(count_); }

  // Files that go through the folder are continued by a restart, written by one rank, and kept in memory by a run
  // without a folder.
  void open(ResultFolder& folder, const std::string& stem) override {
    folder_ = &folder;
    stem_ = stem;
    history_ = folder.table(stem + ".csv", {"time", "circulation", "peak_vorticity"});
  }

  void record(const FlowField* flow) override {
    flow->vorticity(midpoints_, vorticity_);
    double circulation = 0;
    double peak = 0;
    for (std::size_t point = 0; point < vorticity_.size(); ++point) {
      const double normal = dot(vorticity_[point], normal_);
      circulation += normal * cell_area_;
      strips_[point / count_] += normal * cell_area_ * clock_->length;
      if (std::abs(normal) > std::abs(peak)) peak = normal;
    }
    duration_ += clock_->length;
    history_.add_row(std::array{clock_->time, circulation, peak});
  }

  void close() override {
    CsvText profile({"distance", "circulation_per_length"});
    const double width = length_ / count_;
    for (int strip = 0; strip < count_ && duration_ > 0; ++strip)
      profile.add_row(std::array{(strip + 0.5) * width, strips_[strip] / (duration_ * width)});
    folder_->write(stem_ + ".profiles.csv", profile.text());
  }

  void keep(Archive& archive) override {
    archive("strips", strips_);
    archive("duration", duration_);
  }

 private:
  int count_;
  double length_;               // m
  std::vector<double> strips_;  // m^2: each one's circulation, integrated over time
  double duration_ = 0;         // s
  Vec3 normal_;
  double cell_area_ = 0;  // m^2
  std::vector<Vec3> midpoints_;
  std::vector<Vec3> vorticity_;
  const Clock* clock_ = nullptr;
  ResultFolder* folder_ = nullptr;
  std::string stem_;
  CsvFile history_;
};

}  // namespace

WAKELOOM_PLUGIN(describe<Analysis, Circulation, Params>("circulation", "The flux of vorticity through a plane."));
