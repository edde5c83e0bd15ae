#include "registry/program/report/page.hpp"

#include <boost/algorithm/string/replace.hpp>

#include "framework/core/errors.hpp"
#include "registry/program/embedded.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom {

void write_page(const std::filesystem::path& folder, Json data, std::initializer_list<const char*> scripts) {
  const std::filesystem::path file = folder / "report.html";
  if (exists(file) && !is_report(file)) throw InputError(file.string() + " is no report of this program; move it");
  data["name"] = canonical(folder).filename().string();
  std::string script;
  for (const char* name : {"page.js", "quantities.js", "charts.js", "setup.js"}) script += program_text(name);
  for (const char* name : scripts) script += program_text(name);
  std::string page = program_text("page.html");
  boost::replace_last(page, "/*SCRIPT*/", script);
  boost::replace_first(page, "/*LIBRARY*/",
                       boost::replace_all_copy(std::string(program_text("chart.min.js")), "sourceMappingURL", ""));
  boost::replace_first(page, "/*DATA*/", boost::replace_all_copy(to_text(data), "<", "\\u003c"));
  write_text(file, page);
}

}  // namespace wakeloom
