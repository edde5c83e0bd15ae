#include <fmt/format.h>

#include "framework/backend/opencl/opencl_sums.hpp"
#include "framework/interfaces/far_field.hpp"
#include "framework/interfaces/sgs.hpp"
#include "modules/device/opencl_devices.hpp"
#include "registry/wakeloom.hpp"
#include "tests/support/variants.hpp"

namespace wakeloom::test {
namespace {

// Groups of several items, as on a card, so that a processor tests their barriers too.
constexpr const char* like_a_card = "{type: opencl, group_size: 8}";
const Settings on_device{fmt::format("device={}", like_a_card)};

bool has_device() {
  if (modules::device::list_devices().empty()) skip(modules::device::why_none());
  return !modules::device::list_devices().empty();
}

}  // namespace

// Rounding grows to about a millionth in these runs.
TEST_CASE("a device gives the processor's results") {
  if (!has_device()) return;
  for (const Variant& variant : {rotor_in_shear(), disc_in_turbulence(), vortex_between_planes(), periodic_helix(),
                                 few_filaments(), nested_levels(), oblique_farm()}) {
    CAPTURE(variant.label);
    const Run device(variant.file, variant.settings + on_device);
    CHECK(largest_difference(Run(variant.file, variant.settings).folder(), device.folder()) < 1e-4);
    CHECK(device.summary("/device/kernel_launches") > 0);
  }
}

TEST_CASE("a device carries out each sub-grid model's operation") {
  if (!has_device()) return;
  const Settings ring{"wake.cell_size=0.1", "time.end=0.3"};
  for (const std::string& model : module_names(SubGridModel::kind)) {
    CAPTURE(model);
    const Settings settings = ring + Settings{"wake.sgs=" + model};
    const Run device(shipped("ring.yaml"), settings + on_device);
    CHECK(largest_difference(Run(shipped("ring.yaml"), settings).folder(), device.folder()) < 1e-4);
    CHECK(device.summary_text("/device/host_modules") == "[]");
  }
}

TEST_CASE("fields leave the device only for output, and a checkpoint passes between it and the processor") {
  if (!has_device()) return;
  const Variant rotor = small_rotor();
  const Run host(rotor.file, rotor.settings);
  const Run silent(
      rotor.file, rotor.settings + on_device + Settings{"output={fields: {write: false}, checkpoint: {write: false}}"});
  CHECK(largest_difference(host.folder(), silent.folder()) < 1e-4);
  CHECK(silent.summary("/device/field_copies") == 0);
  CHECK(silent.summary_text("/device/host_modules") == "[]");
  CHECK(silent.summary("/device/kernel_launches_per_step") > 30);

  const Run begun(rotor.file, rotor.settings + on_device + Settings{"time.end=2 rev"});
  CHECK(begun.summary("/device/field_copies") > 0);
  const Scratch scratch;
  for (const char* device : {"cpu", like_a_card}) {
    const fs::path folder = scratch.path() / std::string(1, *device);
    REQUIRE(wakeloom({"run", begun.folder() / "case.yaml", "--restart", begun.folder(), "--output", folder, "--set",
                      "time.end=2.5 rev", "--set", fmt::format("device={}", device)})
                .status == 0);
    CHECK(largest_difference(silent.folder(), folder) <= (device == like_a_card ? 0 : 1e-4));
  }
}

TEST_CASE("a module without a version for the device runs on the host, and the run says so") {
  if (!has_device()) return;
  const Variant rotor = small_rotor();
  const Settings settings = rotor.settings + Settings{"wake.poisson=monolithic", "time.end=2 rev"};
  const Run device(rotor.file, settings + on_device);
  CHECK(largest_difference(Run(rotor.file, settings).folder(), device.folder()) < 1e-4);
  CHECK(device.summary_text("/device/host_modules") == R"(["monolithic"])");
  CHECK(contains(device.summary_text("/warnings"), "wake.poisson: this module has no version for the device"));
}

TEST_CASE("each far field with a version for the device gives the processor's sums") {
  if (!has_device()) return;
  const auto device = make<Device>("opencl")->open(0);
  Random random(5);
  std::vector<Source> sources(2501);
  std::vector<Point> targets(1203);
  for (Source& source : sources) source = {to_point(random.vector(1)), to_point(random.vector(0.03)), 2, Real{0.02F}};
  for (Point& target : targets) target = to_point(random.vector(1));
  for (const auto& [smoothing, output] : {std::pair{Smoothing(*make<Kernel>("gaussian")), Output::gradient},
                                          {Smoothing(*make<Kernel>("high_order_algebraic")), Output::stream_function},
                                          {Smoothing(*make<VortexCore>("lamb_oseen")), Output::gradient},
                                          {Smoothing(*make<VortexCore>("vatistas")), Output::stream_function}}) {
    for (const std::string& name : module_names(FarField::kind)) {
      CAPTURE(name);
      const auto far_field = make<FarField>(name);
      OpenClSums sums(*device);
      far_field->attach(sums);
      if (!sums.used()) continue;
      std::vector<double> expected(width(output) * targets.size());
      std::vector<double> found(expected.size());
      make<FarField>(name)->evaluate(sources, smoothing, targets, output, expected);
      far_field->evaluate(sources, smoothing, targets, output, found);
      std::array<double, 2> squares{};
      for (std::size_t index = 0; index < found.size(); ++index) {
        squares = {squares[0] + square(found[index] - expected[index]), squares[1] + square(expected[index])};
      }
      CHECK(std::sqrt(squares[0] / squares[1]) < 2e-5);
    }
  }
  CHECK(device->record().kernel_launches >= 12);  // at least one for each sum of three modules
}

TEST_CASE("a settled step on a device makes no buffer") {
  if (!has_device()) return;
  const Variant rotor = small_rotor();
  const auto simulation =
      load_case(rotor.file, rotor.settings + on_device + Settings{"time.end=9 rev"});  // it grows for 7
  const Accelerator::Record& record = simulation->device()->record();
  std::vector<long> made;
  while (!simulation->finished()) {
    simulation->step();
    made.push_back(record.buffers_made);
  }
  MESSAGE(fmt::format("{} waits in {} steps", record.waits, made.size()));
  CHECK(made.back() > 0);
  CHECK(made.back() == made[made.size() - 36]);
}

TEST_CASE("no device, the wrong one or too small a one is bad input") {
  const Scratch scratch;
  const fs::path log = scratch.path() / "log";
  const int status = std::system(
      fmt::format(
          "OCL_ICD_VENDORS='{0}' OCL_ICD_FILENAMES= '{1}' run '{2}' --set device=opencl --output '{0}/out' 2> '{3}'",
          scratch.path().string(), program_path(), shipped("ring.yaml").string(), log.string())
          .c_str());
  CHECK(WEXITSTATUS(status) == 2);
  CHECK(contains(read_file(log), "or use device: cpu"));
  CHECK_FALSE(fs::exists(scratch.path() / "out"));
  if (!has_device()) return;
  CHECK(contains(wakeloom({"devices"}).out, "opencl  index 0: "));
  CHECK(contains(refusal(shipped("ring.yaml"), {"device={type: opencl, name: abacus}"}),
                 "device.name: there is no such device"));
  CHECK(contains(refusal(shipped("ring.yaml"), {"device={type: opencl, memory: 5 MB}"}), "use a wake.cell_size of"));
  // Filaments are not estimated for the device, so this is found as they grow.
  const Outcome outgrown = wakeloom({"run", shipped("iea15mw_filaments.yaml"), "--output", scratch.path() / "out",
                                     "--set", "device={type: opencl, memory: 20000}"});
  CHECK(outgrown.status == 2);
  CHECK(contains(outgrown.errors, "outgrown the device's memory"));
}

}  // namespace wakeloom::test
