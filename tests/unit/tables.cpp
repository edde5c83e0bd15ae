#include <fmt/format.h>
#include "framework/files/table.hpp"
#include "tests/support/readers.hpp"

namespace wakeloom::test {
namespace {

using Numbers = std::vector<double>;

// The column a, beside a column b.
Numbers first_column(const std::string& text, Column::Holds holds = Column::Holds::number) {
  const Scratch scratch;
  const Table table(TextFile(scratch.write("a.csv", text)), std::array{Column{{"a"}, holds}, Column{{"b"}}});
  Numbers numbers(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) numbers[row] = table.number(row, 0);
  return numbers;
}

}  // namespace

TEST_CASE("a table has one decimal mark, and the other groups thousands") {
  for (const char* text : {"a,b\n\"100,000\",0.5\n\"1,250,000.5\",1\n", "a;b\n100.000;0,5\n1.250.000,5;1\n",
                           "a;b\n100 000;1\n1\u00A0250\u202F000,5;1\n", "a\tb\n100'000\t1\n1’250’000.5\t1\n",
                           "a b\n1,00,000 1\n12,50,000.5 1\n", "a;b\n1,0E+05;1\n1250000,5;1\n"}) {
    CAPTURE(text);
    CHECK(first_column(text) == Numbers{1e5, 1250000.5});
  }
  CHECK(first_column("a;b\n1,500;0,25\n") == Numbers{1.5});
  CHECK(first_column("a;b;c\n1,500;1;0,25\n") == Numbers{1.5});
  CHECK(first_column("\"a\n(mm)\",b,note\n1,1,\"two\nlines\"\n2,1,5\" long\n", Column::Holds::length) ==
        Numbers{1e-3, 2e-3});
  CHECK(first_column("a,b\n1.500,1\n") == Numbers{1.5});
  CHECK(first_column("a;b\n−0,500;1\n") == Numbers{-0.5});
  for (const auto& [text, cause] :
       {std::pair{"a,b\n\"1,500\",1\n", "a.csv:2: \"1,500\" is ambiguous"},
        {"a;b\n1.500;1\n", "a.csv:2: \"1.500\" is ambiguous"},
        {"a;b\n0,9;1\n1.250;1\n", "a.csv:3: \"1.250\" is ambiguous"},
        {"a;b\n0,5;1\n0.7;1\n", "a.csv:3: \"0.7\" has another decimal mark than \"0,5\" in line 2"},
        {"a;b\n1,23,4;0.5\n", "not a number"},
        {"a,b\n1,500,1\n", "a comma within a number"},
        {"a b c\n1 2\n", "no cell can be empty"},
        {"a,b\n1,2\nSource: tunnel\n", "a.csv:3: expected a row of numbers"},
        {"Dear all,\nsee 1, 2 and 3\n", "not a known format"}}) {
    CHECK_THROWS_WITH(first_column(text), doctest::Contains(cause));
  }
}

TEST_CASE("random numbers come back from each way of writing them, or are refused") {
  Random random(7);
  int read = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const bool comma = trial % 2 == 0;
    const int decimals = trial / 2 % 5;
    const std::string group = std::array{"", comma ? "." : ",", " ", "'"}[trial / 10 % 4];
    Numbers numbers;
    std::string text = "a;b\n";
    for (int row = 0; row < 3; ++row) {
      std::string cell = fmt::format("{:.{}f}", std::pow(10, random.between(-1, 7)), decimals);
      numbers.push_back(std::stod(cell));
      const std::size_t whole = std::min(cell.find('.'), cell.size());
      if (comma) std::ranges::replace(cell, '.', ',');
      for (std::size_t at = whole; at > 3; at -= 3) cell.insert(at - 3, group);
      text += cell + ";1\n";
    }
    CAPTURE(text);
    try {
      const Numbers found = first_column(text);
      CHECK(found == numbers);
      ++read;
    } catch (const InputError& error) {
      CHECK(contains(error.what(), "ambiguous"));
    }
  }
  CHECK(read > 270);
}

TEST_CASE("a table and a case know the same units") {
  for (const char* text : {"a_ft,b\n2,1\n", "a [in],b\n24,1\n", "a / mm,b\n609.6,1\n", "a in cm,b\n60.96,1\n",
                           "a,b\nft,-\n2,1\n", "a,b\n2 ft,1\n", "| a (km) | b |\n|---|---|\n| 6.096e-4 | 1 |\n"}) {
    CAPTURE(text);
    CHECK(first_column(text, Column::Holds::length).at(0) == within(0.6096, 1e-12));
  }
  CHECK(first_column("a [h],b\n2,1\n", Column::Holds::time) == Numbers{7200});
  CHECK(first_column("a_Hz,b\n1,1\n", Column::Holds::turning) == Numbers{2 * pi});
  CHECK_THROWS_WITH(first_column("a [D],b\n1,1\n", Column::Holds::length), doctest::Contains("is not a unit"));
  CHECK(
      refusal(shipped("elliptic_wing.yaml"), {"inflow={speed: 20 knots}", "output.probes=[[1 ft, −2 in, 0]]"}).empty());
}

TEST_CASE("usual names are read, and a column of numbers that no key uses is named") {
  const Scratch scratch;
  scratch.write("polars/a.csv", "alpha,cl,cd,cp_min,remark\n-10,-1,0.01,-2,x\n10,1,0.01,-2,y\n");
  const fs::path blade = scratch.write(
      "blade.csv", "Radius,Chord length,Twist,beta,Pre-bend,presweep,Foil\n1,1,9,0,0,0,a\n9,1,2,0,-1,2,a\n");
  const Station tip = turbine_in(blade, false, scratch.path() / "polars").blade.stations.back();
  CHECK(tip.twist == within(2 * degree, 1e-12));
  CHECK(tip.prebend == -1);
  CHECK(tip.sweep == 2);
  scratch.write("wind.csv", "time,WindSpeed,wind_dir,turbulence\n0,8,30,0.1\n9,8,30,0.1\n");
  scratch.write("moves.csv", "time,pitch,yaw,roll\n0,0,0,0\n9,1,1,1\n");
  const Run run(scratch.write("case.yaml", R"(
inflow: {type: time_series, file: wind.csv}
bodies:
  t: {type: rotor, speed: 5, sections: 4, blade: {file: blade.csv, polars: polars}, pitch: {file: moves.csv}, yaw: {file: moves.csv}}
wake: filaments
time: {end: 0.1}
output: {probes: [[-500, 0, 0]], report: false})"));
  CHECK(run.table("probes.csv")["v_0"].front() == within(-4, 1e-3));
  const std::string warnings = run.summary_text("/warnings");
  for (const char* column : {"cp_min", "beta", "turbulence", "roll"})
    CHECK_MESSAGE(contains(warnings, fmt::format("under \\\"{}\\\" are", column)), warnings);
}

TEST_CASE("a table with a bad cell is no other format, and Reynolds numbers in millions are refused") {
  const Scratch scratch;
  std::string rows = "re,alpha,cl,cd\n";
  for (int angle = 20; angle > 0; --angle) rows += fmt::format("100000,−{},−0.5,0.01\n", angle);
  CHECK(polar_in(scratch.write("a.csv", rows))->at(-0.1, 1e5).lift == -0.5);
  for (std::size_t at = 0; (at = rows.find("−")) != std::string::npos;) rows.replace(at, 3, "~");
  CHECK_THROWS_WITH(polar_in(scratch.write("a.csv", rows)), doctest::Contains("a.csv:2: alpha is \"~20\""));
  CHECK_THROWS_WITH(polar_in(scratch.write("a.csv", "re,alpha,cl,cd\n1,0,1,0\n3,0,1,0\n")),
                    doctest::Contains("millions"));
  CHECK_THROWS_WITH(polar_in(scratch.write("a.csv", "cl of the wing\n3 7\n")), doctest::Contains("not a known format"));
}

TEST_CASE("the Reynolds number of a download from airfoiltools survives a spreadsheet") {
  const Scratch scratch;
  for (const char* typed : {"50000", "50.000", "50,000", "\"50,000\"", "50 000", "50000,00", "5E+04"}) {
    const TextFile file(
        scratch.write("a.csv", fmt::format("Xfoil polar;;\nReynolds number;{};\nAlpha;Cl;Cd\n0;0,5;0,01\n", typed)));
    CHECK_MESSAGE(reader_for(file, all_readers<PolarReader>()).read(file).at(0).reynolds_number == 5e4, typed);
  }
}

TEST_CASE("text is read in UTF-8, UTF-16 with or without its mark, and Windows-1252") {
  const Scratch scratch;
  const std::u16string wide = u"Profil für Flügel – 5°\r\n";
  std::string little;
  std::string big;
  for (const char16_t unit : wide) {
    little += {static_cast<char>(unit & 255U), static_cast<char>(unit >> 8U)};
    big += {static_cast<char>(unit >> 8U), static_cast<char>(unit & 255U)};
  }
  const std::string line = "Profil für Flügel – 5°";
  for (const std::string& bytes : {line, "\xEF\xBB\xBF" + line, "\xFF\xFE" + little, "\xFE\xFF" + big, little,
                                   std::string("Profil f\xFCr Fl\xFCgel \x96 5\xB0\r\n")}) {
    CHECK(TextFile(scratch.write("a.txt", bytes)).lines() == std::vector{line});
  }
  CHECK(TextFile(scratch.write("a.txt", "")).lines().empty());
  CHECK_THROWS_WITH(TextFile(scratch.write("a.xlsx", std::string("PK\3\4\24\0\0\0\10\0\0\0!\0\0\0\0", 17))),
                    doctest::Contains("not a text file"));
}

}  // namespace wakeloom::test
