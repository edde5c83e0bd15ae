#include "framework/core/errors.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

bool begins_with(const fs::path& file, const std::string& start) { return text_of(file, start.size()) == start; }

std::optional<Config> yaml_in(const fs::path& file) {
  try {
    return read_config(file);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// A resolved case has every key, and no comment.
std::optional<Config> resolved_case(const fs::path& file) {
  std::optional<Config> config = yaml_in(file);
  if (config && find_child(*config, "plugins") != nullptr && find_child(*config, "limits") != nullptr) return config;
  return std::nullopt;
}

const Config& below(const Config& config, std::initializer_list<const char*> keys) {
  static const Config none;
  const Config* node = &config;
  for (const char* key : keys) {
    node = find_child(*node, key);
    if (node == nullptr) return none;
  }
  return *node;
}

void adopt_snapshots(FileList& files) {
  for (const std::string kind : {"wake", "filaments", "particles", "surface"}) {
    const std::string name = "fields/" + kind + ".hdf.series";
    if (!begins_with(files.folder() / name, R"({"file-series-version": "1.0", "files": [)")) continue;
    const auto series = yaml_in(files.folder() / name);  // JSON is YAML too
    if (!series) continue;
    files.adopt(name);
    for (const auto& entry : below(*series, {"files"})) {
      const std::string snapshot = "fields/" + fs::path(below(entry.second, {"name"}).data().text).filename().string();
      if (begins_with(files.folder() / snapshot, "\x89HDF")) files.adopt(snapshot);
    }
  }
}

// Each file that an analysis of this type writes, with how it begins.
std::vector<std::pair<std::string, std::string>> files_of_analysis(const Config& analysis) {
  const std::string& type = (analysis.empty() ? analysis : below(analysis, {"type"})).data().text;
  if (type == "openfast") return {{".out", ""}};
  if (type == "deficit") return {{".csv", "distance,mean_deficit"}, {".profiles.csv", "distance,offset"}};
  if (type != "points" && type != "line" && type != "plane") return {{".csv", ""}};
  return {{".csv", "x,y,z,u,v,w,u_rms"},
          {".phases.csv", "azimuth,x,y,z,u,v,w,u_rms"},
          {".series.csv", "time,x,y,z,u,v,w\n"}};
}

}  // namespace

bool is_report(const fs::path& file) {
  return begins_with(file, "<!") && text_of(file, 1U << 23U).find("${data.name}: Wakeloom report") != std::string::npos;
}

FileList files_of_run(const fs::path& folder) {
  FileList files(folder);
  if (files.stored() || !fs::is_regular_file(folder / "case.yaml")) return files;
  const auto resolved = resolved_case(folder / "case.yaml");
  const auto adopt = [&](const std::string& name, const std::string& start) {
    if (fs::is_regular_file(folder / name) && begins_with(folder / name, start)) files.adopt(name);
  };
  if (!resolved) return files;
  adopt("history.csv", "step,time,elements");
  adopt("checkpoint.h5", "Wakeloom checkpoint\n");
  adopt("summary.json", "{\n  \"format\": 1,\n  \"status\"");
  if (files.owned().empty()) return files;
  if (to_yaml(*resolved) == text_of(folder / "case.yaml")) files.adopt("case.yaml");
  if (is_report(folder / "report.html")) files.adopt("report.html");
  if (!below(*resolved, {"output", "probes"}).empty()) adopt("probes.csv", "time,u_0,v_0,w_0");
  adopt("modes.csv", "time,energy_0,energy_1");
  for (const auto& body : below(*resolved, {"bodies"})) {
    const std::string ending = file_name(body.first) + ".csv";
    adopt("loads_" + ending, "step,time,");
    adopt("span_" + ending, "r,chord,circulation,alpha,cl,cd,fn,ft,f_axial");
    adopt("surface_" + ending, "blade,r,x_over_c,x,y,z,pressure");
    adopt("boundary_layer_" + ending, "blade,r,transition_suction");
  }
  for (const auto& [name, analysis] : below(*resolved, {"output", "analyses"})) {
    for (const auto& [ending, start] : files_of_analysis(analysis))
      adopt("analysis/" + file_name(name) + ending, start);
  }
  adopt_snapshots(files);
  return files;
}

FileList files_of_study(const fs::path& folder) {
  FileList files(folder);
  if (files.stored()) return files;
  if (begins_with(folder / "study.json", "{\n \"format\": 1,\n \"timed_alone\"")) {
    files.adopt("study.json");
    if (is_report(folder / "report.html")) files.adopt("report.html");
    if (begins_with(folder / "Cp_Ct_Cq.txt", "# Rotor performance tables\n# Written by Wakeloom"))
      files.adopt("Cp_Ct_Cq.txt");
    if (text_of(folder / "study.csv").find(",cpu_seconds,peak_memory_bytes,folder") != std::string::npos)
      files.adopt("study.csv");
  }
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder / "cases", error)) {
    const std::string run = entry.path().stem().string();
    if (entry.path().extension() != ".yaml" || !fs::exists(folder / run / "case.yaml") ||
        text_of(entry.path()) != text_of(folder / run / "case.yaml")) {
      continue;
    }
    files.adopt("cases/" + run + ".yaml");
    if (fs::is_regular_file(folder / "cases" / (run + ".log"))) files.adopt("cases/" + run + ".log");
  }
  return files;
}

}  // namespace wakeloom
