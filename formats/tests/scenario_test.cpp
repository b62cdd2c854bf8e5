#include "formats/scenario_file.hpp"
#include "reading.hpp"

namespace cachechain {
namespace {

std::string first_value_in(const std::string& bytes) {
  Notes notes;
  return joined(read_scenario(file_of(bytes), notes).at(0).values, "|");
}

}  // namespace

TEST_CASE("a scenario's strings may have accents wherever TOML allows them") {
  CHECK(first_value_in("origin = \"São Paulo\" # é\n") == "São Paulo");
  CHECK(first_value_in("title = \"\"\"one\n\"São\" # \\\n  Érico\"\"\"\"\n") ==
        "one\n\"São\" # Érico\"");
  CHECK(first_value_in("title = '''one\nSão\\'''\n") == "one\nSão\\");
  CHECK(first_value_in("title = ['é\\', \"\\\\é\"]\n") == "é\\|\\é");
  CHECK(first_value_in("title = ['\"Ж\"', '''\"\"\"Ж''''']\n") == "\"Ж\"|\"\"\"Ж''");
  CHECK(first_value_in("popularity = [" + repeated("0.5, ", 99) + "0.5]").size() == 399);
}

TEST_CASE("a scenario that would break the parser is refused") {
  const std::string parts = repeated("a.", 200'000) + "a";
  check_refusals(first_value_in, {{parts + " = 1\n", "no sections"},
                                  {"  [" + parts + "]\n", "no sections"},
                                  {"x = {" + parts + " = 1}\n", "no sections"},
                                  {repeated("\"=\".", 200'000) + "a = 1\n", "no sections"},
                                  {"x = " + repeated("[", 200'000), "line 1"},
                                  {"caches = 2\npolítica = 1\n", "line 2"},
                                  {"x = \"\\é\"\n", "backslash"},
                                  {"x = [1]\n [\ny = 2\n", "line 2: scenarios have no sections"},
                                  {"x = [1,}\n", "braces"},
                                  {"x = 2026-01-31T;\n", "looks like a date"},
                                  {"x = 10'Ж'\n", "line 1"},
                                  {"x = ''\"a\"\"\"\n", "line 1"},
                                  {" \n", "empty"}});
}

TEST_CASE("a scenario's strings may hold what is refused outside them") {
  CHECK(first_value_in("x=['{a}',\"2026-01-31\",\n'''\n[b]''',\t1.5e-3] # {\r\n'y' = 1\r\n") ==
        "{a}|2026-01-31|[b]|0.0015");
}

TEST_CASE("only what looks like thousands gets a note") {
  const auto note_on = [](const char* value) {
    Notes notes;
    note_thousands("--n", value, notes);
    return joined(texts_of(notes), "");
  };
  CHECK(note_on("10.000") == "--n: 10.000 is read as 10; for thousands write 10000 or 10e3.");
  CHECK_THAT(note_on("5,20,000"), mentions("20 and 0"));
  for (const char* plain :
       {"10000", "0.000", "1.0001", "1.000e6", "1000.000", "0.5,0.000", ".000"}) {
    CHECK(note_on(plain).empty());
  }
}

}  // namespace cachechain
