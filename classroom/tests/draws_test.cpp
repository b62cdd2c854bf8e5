#include <map>
#include <set>

#include "base/parallel.hpp"
#include "classroom/exercise.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

bool passes_for(const Question& question, double value) {
  return mark_answer(question, Number::parse(Number(value).text())).right;
}

std::vector<std::vector<Question>> questions_of(std::size_t count,
                                                const std::function<Exercise(std::size_t)>& make) {
  std::vector<std::vector<Question>> each(count);
  parallel_for(count, 0, [&](std::size_t i) { each[i] = make(i).questions; });
  return each;
}

/// By exercise, the two questions whose difference is its lesson.
const std::map<std::size_t, std::pair<std::size_t, std::size_t>>& compared_questions() {
  static const std::map<std::size_t, std::pair<std::size_t, std::size_t>> pairs{
      {3, {1, 2}}, {4, {0, 2}}, {5, {0, 1}}, {8, {0, 2}}, {9, {0, 2}}};
  return pairs;
}

void check_seeds(std::size_t number, std::size_t seeds) {
  std::size_t seed = 0;
  for (const auto& questions : questions_of(seeds, [&](std::size_t i) {
         return make_exercise(number - 1, seeded_draws(number - 1, i + 1));
       })) {
    CAPTURE(number, ++seed);
    for (const Question& question : questions) {
      CHECK(passes_for(question, question.answer.value));
      CHECK_FALSE(passes_for(question, 1.02 * question.answer.value));
    }
    if (const auto pair = compared_questions().find(number); pair != compared_questions().end()) {
      const auto [one, other] = pair->second;
      CHECK_FALSE(passes_for(questions[one], questions[other].answer.value));
      CHECK_FALSE(passes_for(questions[other], questions[one].answer.value));
    }
    if (number == 8) {
      CHECK(std::abs(questions[0].answer.value - questions[2].answer.value) >= 0.005);
    }
  }
}

void check_students(std::size_t number, std::size_t students) {
  CAPTURE(number);
  std::map<std::size_t, std::set<double>> answers;
  for (const auto& questions : questions_of(students, [&](std::size_t i) {
         return make_exercise(number - 1, keyed_draws(all_exercises()[number - 1].name, "secret",
                                                      std::to_string(i)));
       })) {
    for (std::size_t q = 0; q < questions.size(); ++q) {
      const auto passes = [&](double value) { return passes_for(questions[q], value); };
      answers[q].insert(questions[q].answer.value);
      CHECK(std::ranges::count_if(questions, passes,
                                  [](const Question& any) { return any.answer.value; }) == 1);
      CHECK(std::ranges::none_of(questions[q].mistakes, passes, &Question::Mistake::value));
    }
  }
  for (const auto& [question, values] : answers) {
    CAPTURE(question);
    CHECK(values.size() > 1);
  }
}

}  // namespace

TEST_CASE("no seed's exercise takes one answer for the two that it compares", "[long]") {
  for (const std::size_t number : {3, 4, 5, 8}) {
    check_seeds(number, 1000);
  }
}

TEST_CASE("a secret's sheets vary in every answer, and take no other answer or mistake for it",
          "[long]") {
  for (const std::size_t number : {1, 2, 3, 4, 5, 6, 7, 8, 10, 11}) {
    check_students(number, 12);
  }
}

// Exercise 9 is 64 simulations, so this takes minutes, and runs only if it is named.
TEST_CASE("every exercise over 1,000 seeds and students", "[.thorough]") {
  for (std::size_t number = 1; number <= all_exercises().size(); ++number) {
    check_seeds(number, 1000);
    check_students(number, 1000);
  }
}

// The key is from Python: hmac.digest(b"Jefe", b"matrix\n7", "sha256"), in four big-endian words.
TEST_CASE("a student's stream has the HMAC of the exercise's name and their id as its key") {
  Stream expected({0x5353D242FD90CF58, 0x23957DE27682879B, 0xF724BF9E18175692, 0xE5194A61B2963713});
  const std::uint64_t first = expected();
  CHECK(keyed_draws("matrix", "Jefe", "7").random() == first);
  CHECK(keyed_draws("matrix", "Jefe", "007").random() == first);
  CHECK(keyed_draws("matrix", "jefe", "7").random() != first);
}

}  // namespace cachechain
