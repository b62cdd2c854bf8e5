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
             "- **1a** = `1/4`\nQuestão 2b -1.5\n# 2c = 1\n",
             "Exercise 1\na) 1/4 (0.250)\n2.\nb) 1.5.\n",
             "1a -> $\\frac{1}{4}$\na = 7\n2b - 1.5001\n2b = 1.5...\n",
             "(1a) What is it?\n1a = 1/4\nA cache holds 2\n2b = 1.5\n2b = 3/2\nThanks\n",
             "name,question,answer\nx,1a,0.25\nx,2b,1.5\nx,total,2\n",
             "question,answer\n1a,0.25\n2b,1,5\n", "answer;question\n0,25;1a\n1,500;2b\n",
             "\"\",\"question\",\"answer\"\n\"1\",\"1a\",0.25\n\"2\",\"2b\",1.5\n"}) {
    CAPTURE(bytes);
    const Answers answers = answers_of(bytes);
    CHECK(answers.size() == 2);
    CHECK(answers.at("1a").value == 0.25);
    CHECK(answers.at("2b").value == 1.5);
  }
}

TEST_CASE("an answer that could be two numbers, or none, has no value and spoils no other") {
  for (const auto& [bytes, cause] : std::vector<std::pair<std::string, std::string>>{
           {"1a = 38,416\n", "--decimal"},
           {"1a = ,5\n", "number"},
           {"1a = ?\n", "number"},
           {"1a = line 12\n", "number"},
           {"1a = 1/0\n", "number"},
           {"1a = 1\n1a = 2\n1a = 1\n", "different"}}) {
    CAPTURE(bytes);
    const Answers answers = answers_of(bytes + "1b = 2\n");
    CHECK_FALSE(answers.at("1a").value);
    CHECK_THAT(answers.at("1a").problem, mentions(cause));
    CHECK(answers.at("1b").value == 2);
  }
  CHECK(answers_of("1a = (1/2)*(1/3)\n").at("1a").text == "(1/2)*(1/3)");
  CHECK(answers_of("1a = 38,416\n", {.decimal = '.'}).at("1a").value == 38416);
  CHECK(answers_of("1a = 38,416\n1b = 0.5\n").at("1a").value == 38416);
  check_refusals([](const std::string& bytes) { answers_of(bytes); },
                 {{"Nothing yet\n", "no answers"}});
}

}  // namespace cachechain
