#pragma once

namespace wakeloom::embedded {

// Text files that the build puts into the program.
const char* chart_library();
const char* report_page();
const char* report_charts();
const char* report_of_run();
const char* report_of_study();
const char* completion();

}  // namespace wakeloom::embedded
