#include <iomanip>
#include <numeric>
#include <regex>
#include <set>

#include "base/child_process.hpp"
#include "base/text.hpp"
#include "classroom/exercise.hpp"
#include "testing.hpp"

namespace cachechain {

TEST_CASE("each exercise differs by seed, and marking asks for three digits", "[long]") {
  for (std::size_t index = 0; index < all_exercises().size(); ++index) {
    CAPTURE(all_exercises()[index].name);
    std::set<double> last_answers;
    for (const std::uint64_t seed : {1, 2}) {
      const Exercise exercise = make_exercise(index, seeded_draws(index, seed));
      last_answers.insert(exercise.questions.back().answer.value);
      CHECK(exercise.hints.size() == exercise.questions.size());
      for (const Question& question : exercise.questions) {
        std::ostringstream rounded;
        rounded << std::setprecision(3) << std::showpoint << question.answer.value;
        CHECK(mark_answer(question, Number::parse(rounded.str())).right);
        CHECK_FALSE(mark_answer(question, 1.02 * question.answer.value).right);
      }
    }
    CHECK(last_answers.size() == 2);
  }
}

namespace {

/// The numbers in the paragraphs of an exercise's statement, with a fraction as its value.
std::vector<double> numbers_stated(const Exercise& exercise) {
  std::vector<double> numbers;
  const std::regex number(R"(\d+([./,]\d+)?)");
  for (const Document::Block& block : exercise.statement.blocks) {
    if (const auto* passage = std::get_if<Document::Passage>(&block)) {
      const std::string words = plain_text(passage->text);
      std::for_each(std::sregex_iterator(words.begin(), words.end(), number), {},
                    [&](const std::smatch& match) {
                      std::string text = match.str();
                      std::erase(text, ',');
                      numbers.push_back(Number::parse(text).value());
                    });
    }
  }
  return numbers;
}

}  // namespace

// The closed forms are the textbook ones, and take their numbers from the text that a student
// reads.
TEST_CASE("answers worked out from the statement alone are the exercises' own", "[long]") {
  const std::uint64_t seed = GENERATE(1, 2, 42);
  const bool from_secret = GENERATE(false, true);
  std::vector<double> x;
  Exercise exercise;
  const auto take = [&](std::size_t number) {
    exercise = make_exercise(number - 1, from_secret ? keyed_draws(all_exercises()[number - 1].name,
                                                                   "secret", std::to_string(seed))
                                                     : seeded_draws(number - 1, seed));
    x = numbers_stated(exercise);
  };
  const auto check = [&](std::size_t question, double expected) {
    CAPTURE(exercise.questions.at(question).text);
    CHECK_THAT(exercise.questions[question].answer.value, WithinAbs(expected, 1e-12));
    CHECK(mark_answer(exercise.questions[question], std::abs(expected - std::round(expected)) < 1e-9
                                                        ? Number(std::round(expected))
                                                        : Number(expected))
              .right);
  };
  // LRU is in XY with probability q(X) q(Y) / (1 − q(X)), and FIFO holds a pair in proportion to
  // q(X) q(Y).
  const auto lru_miss = [&] {
    return 2 * x[0] * x[1] * x[2] * (1 / (1 - x[0]) + 1 / (1 - x[1]) + 1 / (1 - x[2]));
  };
  take(1);
  check(0, x[1]);
  check(1, x[0] * x[1] / (1 - x[0]));
  check(2, lru_miss());
  take(2);
  const double pairs = x[1] * (x[2] + x[3] + x[4]) + x[2] * (x[3] + x[4]) + x[3] * x[4];
  check(0, x[1] * x[2] / pairs);
  check(1, 3 * (x[1] * x[2] * (x[3] + x[4]) + (x[1] + x[2]) * x[3] * x[4]) / pairs);
  take(3);
  // M caches have M + 1 classes, and the question names M unless it is 2.
  const std::string& asked = exercise.questions[0].text;
  check(0, asked.find("such caches") == std::string::npos
               ? 3
               : asked[asked.find_first_of("34567")] - '0' + 1);
  check(1, 3 * x[0] * x[1] * x[2] / (x[0] * x[1] + x[0] * x[2] + x[1] * x[2]));
  take(4);
  check(0, lru_miss());
  take(5);
  const double lost = 1 - x[3];
  check(0, (x[0] + x[1]) * lost * lost + x[2]);
  check(1, x[0] * lost * lost + (x[1] + x[2]) * lost);
  check(2, 1 - x[2] / x[1]);
  take(6);
  const std::vector<double> runs(x.begin() + 2, x.end());
  const double mean = std::accumulate(runs.begin(), runs.end(), 0.0) / x[0];
  const double squares = std::inner_product(runs.begin(), runs.end(), runs.begin(), 0.0);
  check(0, mean);
  check(1, std::sqrt((squares / x[0] - mean * mean) / (x[0] - 1)));
  take(7);
  const double in_time = x[0] * std::pow(x[1] / (x[1] + 1), 2);
  check(0, in_time);
  check(1, (1 - in_time) * (1 + 1 / x[2]));
}

TEST_CASE("the faulty program of exercise 8 prints what the key says") {
  const Exercise exercise = make_exercise(7, seeded_draws(7, 1));
  const std::vector<double> x = numbers_stated(exercise);
  const std::string printed =
      run_child({"python3", "-c", std::get<Document::Listing>(exercise.statement.blocks[1]).shown(),
                 "2", "2", "200000", "1", Number(x[0]).text(),
                 joined({Number(x[1]).text(), Number(x[2]).text(), Number(x[3]).text(),
                         Number(x[4]).text()},
                        ",")},
                300)
          .out;
  // A request's variance is at most 1/4, and correlation at most doubles that here.
  CHECK_THAT(std::stod(printed),
             WithinAbs(exercise.questions[2].answer.value, 4.8 * std::sqrt(0.5 / 200000)));
  CHECK_THAT(std::stod(printed),
             !WithinAbs(exercise.questions[0].answer.value, 4.8 * std::sqrt(0.5 / 200000)));
}

}  // namespace cachechain
