#include "formats/answers_file.hpp"
#include "reading.hpp"

namespace cachechain {
namespace {

Answers answers_of(const std::string& bytes, const TableOptions& options = {}) {
  Notes notes;
  return read_answers(file_of(bytes), options, notes);
}

}  // namespace

TEST_CASE("answers read the same as lines and as a table") {
  for (const std::string& bytes :
       Files{"My answers\n1a = 1/4 = 0.25 # sure\n(2b) 1,5\n", "1.A: 25%\n2b ≈ 1.500\n2c =\n",
             "question,answer\n1a,0.25\n2b,1,5\n", "answer;question\n0,25;1a\n1,500;2b\n",
             "\"\",\"question\",\"answer\"\n\"1\",\"1a\",0.25\n\"2\",\"2b\",1.5\n"}) {
    CAPTURE(bytes);
    CHECK(answers_of(bytes) == Answers{{"1a", 0.25}, {"2b", 1.5}});
  }
}

TEST_CASE("an answer that could be two numbers, or none, is refused") {
  check_refusals([](const std::string& bytes) { answers_of(bytes); },
                 {{"1a = 38,416\n", "--decimal"},
                  {"1a = ,5\n", "line 1"},
                  {"1a = lots\n1b = 2\n", "line 1"},
                  {"1a = 1\n1a = 2\n", "twice"}});
  CHECK(answers_of("1a = 38,416\n", {.decimal = '.'}).at("1a") == 38416);
  CHECK(answers_of("1a = 38,416\n1b = 0.5\n").at("1a") == 38416);
}

}  // namespace cachechain
