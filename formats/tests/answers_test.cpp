#include "formats/answers_file.hpp"
#include "reading.hpp"

namespace cachechain {
namespace {

QuestionLabels sheet_labels() { return {"1a", "1b", "1c", "2a", "2b", "2c", "3a", "3b", "3c"}; }

Answers answers_of(const std::string& bytes, const TableOptions& options = {}) {
  Notes notes;
  return read_answers(file_of(bytes), options, sheet_labels(), notes);
}

/// As "1a=0.4 3c=?", where ? is an answer without a value.
std::string summary_of(const Answers& answers) {
  std::vector<std::string> parts;
  for (const auto& [label, answer] : answers) {
    parts.push_back(label + "=" + (answer.value ? answer.text : "?"));
  }
  return joined(parts, " ");
}

void check_readings(const std::vector<std::pair<std::string, std::string>>& readings) {
  for (const auto& [bytes, expected] : readings) {
    CAPTURE(bytes);
    CHECK(summary_of(answers_of(bytes)) == expected);
  }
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
                 {{"Nothing yet\n", "no answers"}, {repeated("1a = 1\n", 150'000), "too long"}});
}

TEST_CASE("a number that a teacher would read without doubt is read") {
  for (const auto& [written, number] : std::vector<std::pair<std::string, std::string>>{
           {"pi(AB) = 24/65", "24/65"},
           {"π_AB = 0.4 * 0.6 / (1 - 0.35) = 24/65 ≈ 0.369", "24/65"},
           {"P(AB -> BA) = 0.4", "0.4"},
           {"3 classes", "3"},
           {"There are 3 closed classes.", "3"},
           {"line 12", "12"},
           {"45/323 (about 0.139)", "45/323"},
           {"45/323 (≈0.139)", "45/323"},
           {"0.139 (45/323)", "45/323"},
           {"0.33 = 1/3", "1/3"},
           {"2/3 = 0.66", "2/3"},
           {"1/4 or 25%", "1/4"},
           {R"(13.9\%)", "13.9/100"},
           {R"($13.9\,\%$)", "13.9/100"},
           {"13.9 percent", "13.9/100"},
           {R"(\(\boxed{\dfrac{24}{65}}\))", "24/65"},
           {R"($\approx 0{,}369$)", "0.369"},
           {"9.29 × 10⁻²", "9.29e-2"},
           {"~0.369", "0.369"},
           {"approx. 0,369", "0.369"},
           {"0.735 s", "0.735"},
           {"The miss probability is about 0.301.", "0.301"},
           {"0.4, because 2 of 5 requests are for B", "0.4"},
           {"0.4 (B is requested)", "0.4"},
           {"0.301 (with p = 0.9)", "0.301"},
           {"0.301 = P(miss)", "0.301"},
           {"What is the user miss if p = 1? 0.25", "0.25"},
           {"What is the miss? [2 points] 0.25", "0.25"},
           {"⅓", "1/3"},
           {"~~0.9~~ 0.278", "0.278"},
           {"0.278 (3sf)", "0.278"},
           {"0.278 to 3 d.p.", "0.278"},
           {"5/18, about 27.8%", "5/18"},
           {"A probabilidade é 0,278", "0.278"},
           {"three classes", "3"},
           {"miss probability\t0.278", "0.278"},
           {"Solve its equation numerically. 7.573", "7.573"}}) {
    CAPTURE(written);
    CHECK(summary_of(answers_of("1b: " + written)) == "1b=" + number);
  }
  // Digits that are cut off are within half a unit of their middle.
  CHECK(answers_of("1a = 0.666...").at("1a").value == 0.6665);
}

TEST_CASE("an answer in doubt is left to the teacher") {
  for (const std::string written : {"0.3 or 0.34",
                                    "1/3 = 0.5",
                                    "0.3 (or 0.7)",
                                    "not 0.3",
                                    "less than 0.3",
                                    "< 0.3",
                                    "> 0.3",
                                    "miss <= 0.3",
                                    "0.3 if p = 0.9",
                                    "p = 0.9, miss = 0.3",
                                    "the miss for p = 0.9",
                                    "1 - p",
                                    "3 thousand",
                                    "1 1/2",
                                    R"(1\frac{1}{2})",
                                    "1½",
                                    "0.4²",
                                    "24:65",
                                    "0.3 ± 0.01",
                                    "2 (a + b)",
                                    "same as 1a",
                                    "What is the user miss if p = 1?",
                                    "So α = 1, what is it?",
                                    "0.3 = 1 - x",
                                    "0.2 to 0.3",
                                    "~~0.278~~",
                                    "9p - 5 = 0",
                                    "0.3 / 1a = 0.2",
                                    "one half",
                                    "3-Jan"}) {
    CAPTURE(written);
    CHECK(summary_of(answers_of("1b = " + written)) == "1b=?");
  }
}

TEST_CASE("a label is found in its common forms") {
  for (const std::string line : {"1) a) 0.4",
                                 "1. (a) 0.4",
                                 "1(a): 0.4",
                                 "(1)(a) 0.4",
                                 "[1a] 0.4",
                                 "1-a = 0.4",
                                 "1 a 0.4",
                                 "Q1a: 0.4",
                                 "Task 1, part a: 0.4",
                                 "Exercise 1: a) 0.4",
                                 "Answer to 1a is 0.4",
                                 "1a：0.4",
                                 "１ａ＝０．４",
                                 "（1a）0.4",
                                 "1a => 0.4",
                                 "zu 1a) 0.4",
                                 R"(\textbf{1a:} 0.4)",
                                 "Problem 1(a). 0.4",
                                 "For 1a I got 0.4",
                                 "1a≈0.4",
                                 "1a\t0.4",
                                 "| 1a | 0.4 |",
                                 "01a = 0.4"}) {
    CAPTURE(line);
    CHECK(summary_of(answers_of(line)) == "1a=0.4");
  }
}

TEST_CASE("a line may hold several answers, and an answer may stand below its label") {
  check_readings({{"1a = 0.4, 1b = 24/65; 3a = 3", "1a=0.4 1b=24/65 3a=3"},
                  {"1a=0,4,1b=0,369", "1a=0.4 1b=0.369"},
                  {"1) a) 0.4 b) pi = 0.369 (c) 25%", "1a=0.4 1b=0.369 1c=25/100"},
                  {"3a: 3 classes 3b: 0.2", "3a=3 3b=0.2"},
                  {"1c = 1 - 1b = 0.6", "1c=0.6"},
                  {"1a\n0.4\n1b:\n\n24/65\n3a)\n3\n3b\n1e-3\n", "1a=0.4 1b=24/65 3a=3 3b=1e-3"},
                  {"## 1a\n0.4\n", "1a=0.4"},
                  {"(1a) What is it?\nWe have p = 0.9 and 2 caches.\nAnswer: 0.4\n", "1a=0.4"},
                  {"1b)\npi = 0.4 * 0.6 / 0.65\n= 24/65\n", "1b=24/65"},
                  {"1b)\np = 0.9\nmiss = 0.3\n", "1b=?"},
                  {"1b)\np = 0.9\nso 1 - p * 0.5\n", "1b=?"},
                  {"1a = 0.4\n0.7\n", "1a=0.4"},
                  {"1a = 0.4 / 1b = 0.3 and 1c = 0.2", "1a=0.4 1b=0.3 1c=0.2"},
                  {"1a) p = 0.9\nAnswer: 0.4\n", "1a=0.4"},
                  {"1a) hit = 0.6\nmiss = 1 - 0.6 = 0.4\n", "1a=?"},
                  {"1a) 0.6\nCorrection: 0.4\n", "1a=?"},
                  {"1a: pi = 0.4\nStudent id: 20241\n", "1a=0.4"},
                  {"1a) p = 0.9\n\n1a = 0.4\n", "1a=0.4"},
                  {"3c)\n9p = 5\np = 5/9\n", "3c=5/9"},
                  {"3a)\n1. write\n2. solve\n3. result: 0.698\nb) 0.2\n", "3a=0.698 3b=0.2"},
                  {"(3b) What is it?\nA: 0.2\n", "3b=0.2"},
                  {"1a = 0.4\n1b)\n3. A chain of states\n", "1a=0.4"},
                  {"1a = ?, 1b = ?\n1c = 0.3\n", "1a=? 1c=0.3"},
                  {"1c)\n3\na) 0.2\n", "3a=0.2"},
                  {"1a,1b,3a\n0.4,24/65,3\n", "1a=0.4 1b=24/65 3a=3"}});
}

TEST_CASE("a lone letter is never given to the wrong exercise") {
  check_readings(
      {{"1a = 0.4\nTask 3\nc) 0.0929\n", "1a=0.4 3c=0.0929"},
       {"1a = 0.4\n**Q3**\nc) 0.0929\n", "1a=0.4 3c=0.0929"},
       {"1a = 0.4\n## 3. A chain\na) 3\n", "1a=0.4 3a=3"},
       {"1a = 0.4\nHarjoitus 3\na) 3\nb) 0.2\n", "1a=0.4 3a=3 3b=0.2"},
       {"1a = 0.4\nHarjoitus 3\nc) 0.0929\n", "1a=0.4 c=0.0929"},
       {"1a = 0.4\nTask three\nc) 0.0929\n", "1a=0.4 c=0.0929"},
       {"1a = 0.4\nHarjoitus 3: Ketju\nc) 0.0929\n", "1a=0.4 c=0.0929"},
       {"1a = 0.4\n3 - The start\na) 3\n", "1a=0.4 3a=3"},
       {"Task 1\na) 0.4\nb) 0.3\nNext\na) 3\nc) 0.1\n", "1a=0.4 1b=0.3 a=3 c=0.1"},
       {"Task 1\na) 0.4\nPage 3\nb) 0.3\n", "1a=0.4 1b=0.3"},
       {"Task 1\nC = 2\nc) 0.3\n", "1c=0.3"},
       {"Task 3\nCache 1: AB\nDiagram 1\n1) Model\n1 0 0\na) 3\nFigure 2\nb) 0.2\n", "3a=3 3b=0.2"},
       {"Problem #1\na) 0.4\n== 2 ==\nb) 0.3\nWeek 9, exercise 3\na) 3\n", "1a=0.4 2b=0.3 3a=3"}});
  Notes notes;
  CHECK(summary_of(read_answers(file_of("Tutorial 2\nb) 0.3"), {}, {"7a", "7b"}, notes)) ==
        "7b=0.3");
}

TEST_CASE("a class's spreadsheet is read by rows, by pairs, or by lines in a cell") {
  for (const std::string& bytes :
       Files{"id,1a,1b\n17,0.4,24/65\n18,,3\n",
             "Quiz\nTimestamp;Your student ID;(1a) Is p = 1?;Answer "
             "1b\nx;17;0,4;24/65\nx;=\"18\";;3\n",
             "login\tquestion\tanswer\n17\t1a\t0.4\n18\t1b\t3\n17\t1b\t'24/65\n",
             "id,answers\n17,\"1a = 0.4\n1b = 24/65\"\n18,1b: 3\n"}) {
    CAPTURE(bytes);
    const auto students = read_class_answers(file_of(bytes), {}, sheet_labels());
    REQUIRE(students);
    REQUIRE(students->size() == 2);
    CHECK(students->at(0).whose == std::vector<std::string>{"17"});
    CHECK(summary_of(students->at(0).answers) == "1a=0.4 1b=24/65");
    CHECK(students->at(1).whose == std::vector<std::string>{"18"});
    CHECK(summary_of(students->at(1).answers) == "1b=3");
  }
  const auto form =
      read_class_answers(file_of("ID,Start time,Name,1a\n1,10:00,One A,3\n"), {}, sheet_labels());
  CHECK(form->at(0).whose == std::vector<std::string>{"One A"});
  const auto shifted = read_class_answers(file_of("id,1a,1b\n17,0,4,3\n"), {}, sheet_labels());
  CHECK(shifted->at(0).answers.empty());
  CHECK_THAT(shifted->at(0).problem, mentions("more cells"));
  CHECK_FALSE(read_class_answers(file_of("Name: A\n1a = 0.4\n"), {}, sheet_labels()));
  check_refusals([](const std::string& bytes) { answers_of(bytes); },
                 {{"id,1a,1b\n17,0.4,1\n18,0.3,1\n", "--roster"},
                  {"id,right,out_of,1a,1b\n17,1,2,1,0\n", "gradebook"}});
}

}  // namespace cachechain
