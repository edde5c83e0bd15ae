#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "tests/support/support.hpp"

namespace {

constexpr int skipped_status = 77;  // SKIP_RETURN_CODE in tests/CMakeLists.txt

std::vector<const doctest::TestCaseData*>& skipped_cases() {
  static std::vector<const doctest::TestCaseData*> cases;
  return cases;
}

}  // namespace

// doctest can only skip a case before it starts. Its summary counts as skipped whatever did not pass its filters.
void wakeloom::test::skip(const std::string& reason) {
  MESSAGE("skipped: ", reason);
  doctest::detail::ContextState& state = *doctest::detail::g_cs;
  if (!skipped_cases().empty() && skipped_cases().back() == state.currentTest) return;
  skipped_cases().push_back(state.currentTest);
  --state.numTestCasesPassingFilters;
}

int main(int count, char** arguments) {
  const int status = doctest::Context(count, arguments).run();
  return status == 0 && !skipped_cases().empty() ? skipped_status : status;
}
