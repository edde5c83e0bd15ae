#include "framework/parameters/module.hpp"
#include "modules/output/fourier.hpp"
#include "modules/output/root_moments.hpp"
#include "modules/output/window.hpp"

namespace wakeloom::modules::output {
namespace {

struct SpectrumParams : BodyParams {
  std::optional<double> average;

  void declare(Schema& schema) {
    BodyParams::declare(schema);
    schema.add("average", average,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "The last stretch of the run that counts. auto is 8 rev, or half of a shorter run."});
  }
};

class Spectrum final : public Windowed {
 public:
  explicit Spectrum(const SpectrumParams& params) : Windowed({}), params_(params) {}

  void attach(const RunView& run) override {
    Windowed::attach(run);
    body_ = &params_.find(run);
    revolution_ = body_->body->traits().revolution.value_or(0);
    const double whole = revolution_ > 0 ? std::min(8.0, std::floor(*run.end / 2 / revolution_ + 1e-6)) : 0;
    window_ = params_.average.value_or(whole > 0 ? whole * revolution_ : *run.end / 2);
  }

  [[nodiscard]] double window() const override { return kept_start() ? Windowed::window() : window_; }
  void open(ResultFolder& folder, const std::string& stem) override {
    folder_ = &folder;
    stem_ = stem;
  }

  void close() override {
    std::vector<std::string> columns{"frequency", "per_revolution"};
    std::vector<std::vector<double>> spectra;
    for (const Metric& load : loads()) {
      if (times_.size() >= 4) spectra.push_back(amplitudes(evenly_spaced(times_, series(columns.size() - 2))));
      columns.push_back(load.name);
    }
    CsvText file(columns);
    if (spectra.empty()) return folder_->write(stem_ + ".csv", file.text());
    const auto count = static_cast<double>(times_.size());
    const double duration = (times_.back() - times_.front()) * count / (count - 1);
    for (std::size_t wave = 0; wave < spectra.front().size(); ++wave) {
      const double frequency = static_cast<double>(wave) / duration;
      std::vector<double> row{frequency, frequency * revolution_};
      for (const auto& spectrum : spectra) row.push_back(spectrum[wave]);
      file.add_row(row);
    }
    folder_->write(stem_ + ".csv", file.text());
  }

 private:
  [[nodiscard]] std::vector<Metric> loads() const {
    std::vector<Metric> all = body_->totals;
    std::erase_if(all, [](const Metric& figure) { return figure.name == "azimuth"; });
    if (!body_->body->traits().axial || body_->pose.blades == 0) return all;
    const RootMoments moments = root_moments_of(*body_, 0);
    all.insert(all.end(), {{"out_of_plane_1", moments.out_of_plane}, {"in_plane_1", moments.in_plane}});
    return all;
  }

  void keep_samples(Archive& archive) override { archive("times", times_)("loads", rows_); }
  void forget_samples() override {
    times_.clear();
    rows_.clear();
  }

  bool drop_samples_before(double time) override {
    const auto count = std::ranges::upper_bound(times_, time) - times_.begin();
    times_.erase(times_.begin(), times_.begin() + count);
    rows_.erase(rows_.begin(), rows_.begin() + count);
    return true;
  }

  void sample(const FlowField* /*flow*/, double /*weight*/) override {
    times_.push_back(run().clock->time);
    std::vector<double>& row = rows_.emplace_back();
    for (const Metric& load : loads()) row.push_back(load.value.value_or(0));
  }

  [[nodiscard]] std::vector<double> series(std::size_t load) const {
    std::vector<double> values(rows_.size());
    std::ranges::transform(rows_, values.begin(), [load](const std::vector<double>& row) { return row[load]; });
    return values;
  }

  SpectrumParams params_;
  const BodyState* body_ = nullptr;
  double revolution_ = 0;  // s; 0 for a body that does not turn
  double window_ = 0;
  ResultFolder* folder_ = nullptr;
  std::string stem_;
  std::vector<double> times_;
  std::vector<std::vector<double>> rows_;
};

}  // namespace

Module spectrum() {
  return describe<Analysis, Spectrum, SpectrumParams>("spectrum", "The amplitude spectra of a body's loads.");
}

}  // namespace wakeloom::modules::output
