#include <numeric>

#include "framework/parameters/module.hpp"
#include "modules/output/fourier.hpp"
#include "modules/output/wind_frame.hpp"

namespace wakeloom::modules::output {
namespace {

// The wake's centre on planes across the wind, at each sample. It is the centroid of the squared deficit, of the
// induced velocity alone, so that the inflow's gusts do not count as wake.
class Meandering final : public Windowed {
 public:
  explicit Meandering(const PlanesParams& params)
      : Windowed(params), params_(params), centres_(2 * static_cast<std::size_t>(params.planes())) {}

  void attach(const RunView& run) override {
    Windowed::attach(run);
    const BodyState& body = params_.find(run);
    frame_ = WindFrame(body);
    diameter_ = body.body->traits().diameter;
    constexpr int per_diameter = 8;
    constexpr int reach = 3 * per_diameter / 2;
    for_each_node({{0, -reach, -reach}, {1, reach + 1, reach + 1}}, [&](const Node& node) {
      const Vec3 offset = Grid{{}, diameter_ / per_diameter}.local(node);
      if (!run.ground || frame_.point(offset).z > *run.ground) offsets_.push_back(offset);
    });
    for (std::size_t plane = 0; plane < centres_.size() / 2; ++plane) {
      for (const Vec3& offset : offsets_) points_.push_back(frame_.point(offset + Vec3{distance(plane), 0, 0}));
    }
  }

  [[nodiscard]] std::vector<Vec3> points() const override { return points_; }
  [[nodiscard]] bool fills_volume() const override { return true; }

  void open(ResultFolder& folder, const std::string& stem) override {
    folder_ = &folder;
    stem_ = stem;
  }

  void close() override {
    CsvText planes({"distance", "centre_y", "centre_z", "deviation_y", "deviation_z", "strouhal_y", "strouhal_z"});
    CsvText series({"time", "distance", "centre_y", "centre_z"});
    CsvText spectra({"distance", "frequency", "strouhal", "density_y", "density_z"});
    for (std::size_t plane = 0; plane < centres_.size() / 2 && !times_.empty(); ++plane) {
      const Motion y = analyse(centres_[2 * plane]);
      const Motion z = analyse(centres_[2 * plane + 1]);
      planes.add_row(
          std::array{distance(plane), y.mean, z.mean, y.deviation, z.deviation, strouhal(y.peak), strouhal(z.peak)});
      for (std::size_t sample = 0; sample < times_.size(); ++sample)
        series.add_row(
            std::array{times_[sample], distance(plane), centres_[2 * plane][sample], centres_[2 * plane + 1][sample]});
      for (std::size_t wave = 1; wave < y.density.size(); ++wave)
        spectra.add_row(std::array{distance(plane), frequency(wave), strouhal(wave), y.density[wave], z.density[wave]});
    }
    folder_->write(stem_ + ".csv", planes.text());
    folder_->write(stem_ + ".series.csv", series.text());
    folder_->write(stem_ + ".spectrum.csv", spectra.text());
  }

 private:
  struct Motion {
    double mean = 0;              // m
    double deviation = 0;         // m
    std::vector<double> density;  // m^2/Hz; empty with too few samples
    std::size_t peak = 0;         // of the frequency times the density
  };

  [[nodiscard]] double distance(std::size_t plane) const { return static_cast<double>(plane + 1) * params_.spacing; }
  [[nodiscard]] double interval() const {
    return (times_.back() - times_.front()) / static_cast<double>(times_.size() - 1);
  }
  [[nodiscard]] std::size_t segment() const { return times_.size() / 4; }
  [[nodiscard]] double frequency(std::size_t wave) const {
    return wave == 0 ? 0 : static_cast<double>(wave) / (static_cast<double>(segment()) * interval());
  }
  [[nodiscard]] double strouhal(std::size_t wave) const { return frequency(wave) * diameter_ / frame_.speed; }

  [[nodiscard]] Motion analyse(const std::vector<double>& centres) const {
    const std::vector<double> even = times_.size() > 1 ? evenly_spaced(times_, centres) : centres;
    const auto count = static_cast<double>(even.size());
    Motion motion;
    motion.mean = std::accumulate(even.begin(), even.end(), 0.0) / count;
    for (const double centre : even) motion.deviation += square(centre - motion.mean) / count;
    motion.deviation = std::sqrt(motion.deviation);
    if (segment() >= 4) motion.density = power_density(even, interval(), segment());
    for (std::size_t wave = 1; wave < motion.density.size(); ++wave) {
      if (frequency(wave) * motion.density[wave] > frequency(motion.peak) * motion.density[motion.peak])
        motion.peak = wave;
    }
    return motion;
  }

  void keep_samples(Archive& archive) override { archive("times", times_)("centres", centres_); }
  void forget_samples() override { drop_samples_before(infinity); }

  bool drop_samples_before(double time) override {
    const auto count = std::ranges::upper_bound(times_, time) - times_.begin();
    times_.erase(times_.begin(), times_.begin() + count);
    for (std::vector<double>& centres : centres_) centres.erase(centres.begin(), centres.begin() + count);
    return true;
  }

  void sample(const FlowField* flow, double /*weight*/) override {
    std::vector<Vec3> induced(points_.size());
    flow->induced_velocity(points_, induced);
    times_.push_back(run().clock->time);
    for (std::size_t plane = 0; plane < centres_.size() / 2; ++plane) {
      Vec3 moment;
      double total = 0;
      for (std::size_t index = 0; index < offsets_.size(); ++index) {
        const double weight = square(std::min(0.0, dot(induced[plane * offsets_.size() + index], frame_.x)));
        moment += weight * offsets_[index];
        total += weight;
      }
      centres_[2 * plane].push_back(total > 0 ? moment.y / total : 0);
      centres_[2 * plane + 1].push_back(total > 0 ? moment.z / total : 0);
    }
  }

  PlanesParams params_;
  WindFrame frame_;
  double diameter_ = 0;        // m
  std::vector<Vec3> offsets_;  // m, on each plane
  std::vector<Vec3> points_;
  std::vector<double> times_;
  std::vector<std::vector<double>> centres_;  // m: y and z of each plane
  ResultFolder* folder_ = nullptr;
  std::string stem_;
};

}  // namespace

Module meandering() {
  return describe<Analysis, Meandering, PlanesParams>(
      "meandering", "How the wake's centre moves sideways and up and down, by distance, and the spectra of that.");
}

}  // namespace wakeloom::modules::output
