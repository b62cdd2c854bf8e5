#include <algorithm>
#include <cmath>

#include "classroom/exercise.hpp"

namespace cachechain {
namespace {

/// Half a unit in a decimal's last place, as 0.005 for 0.25. It is 0 for a fraction or an integer,
/// which claim to be exact.
double claimed_rounding(const Number& given) {
  std::string text = given.text();
  const bool is_percentage = text.ends_with("/100") && text.find('.') != std::string::npos;
  if (is_percentage) {
    text.resize(text.size() - 4);
  }
  const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
  const std::size_t point = text.find('.');
  if (point == std::string::npos || text.find('/') != std::string::npos) {
    return 0;
  }
  const double exponent = mark < text.size() ? std::strtod(text.c_str() + mark + 1, nullptr) : 0;
  return 0.5 * std::pow(10, exponent - (mark - point - 1.0) - (is_percentage ? 2 : 0));
}

double third_digit(double value) {
  return value == 0 ? 0 : std::pow(10, std::floor(std::log10(std::abs(value))) - 2);
}

// Three digits must be right, allowing for a rounded step on the way; more are welcome.
double leeway(double value) { return third_digit(value) * 0.75 + 1e-12; }

bool is_whole(const Quantity& answer) {
  return answer.fraction && denominator(*answer.fraction) == 1;
}

/// How far from the answer a number may be and yet be right.
double leeway(const Quantity& answer) { return is_whole(answer) ? 0 : leeway(answer.value); }

}  // namespace

bool share_a_mark(const Quantity& one, const Quantity& other) {
  return std::abs(one.value - other.value) <= leeway(one) + leeway(other);
}

bool is_open_to_luck(const Exercise& exercise) {
  return std::ranges::any_of(exercise.questions, [&](const Question& question) {
    const auto passes = [&](const Question::Mistake& mistake) {
      return share_a_mark(question.answer, {mistake.value, 0.0});
    };
    const auto is_alike = [&](const Question& other) {
      return &other != &question && share_a_mark(question.answer, other.answer);
    };
    return std::ranges::any_of(question.mistakes, passes) ||
           std::ranges::any_of(exercise.questions, is_alike);
  });
}

Mark mark_answer(const Question& question, const Number& given) {
  const Quantity& answer = question.answer;
  const double rounding = claimed_rounding(given);
  const auto is_near = [&](double value) {
    return std::abs(given.value() - value) <= leeway(value);
  };
  if (answer.fraction && exact(given) == *answer.fraction) {
    return {true};
  }
  // A quotient of decimals, or a percentage, is a rounded number.
  const std::string& text = given.text();
  const bool is_rounded = text.ends_with("/100") || (text.find('/') != std::string::npos &&
                                                     text.find('.') != std::string::npos);
  const bool claims_exact = answer.fraction && (rounding == 0 || is_whole(answer)) && !is_rounded;
  if (is_near(answer.value)) {
    return claims_exact
               ? Mark{false, "This is close, but a fraction or a whole number must be exact."}
               : Mark{true};
  }
  std::vector<Question::Mistake> mistakes = question.mistakes;
  mistakes.push_back(
      {1 - answer.value, "gave the complement: a hit for a miss, or a miss for a hit"});
  mistakes.push_back({100 * answer.value, "gave a percentage without its % sign"});
  mistakes.push_back({-answer.value, "wrote a dash before it, which reads as a minus sign"});
  for (const auto& [value, what] : mistakes) {
    if (is_near(value)) {
      return {false, "You probably " + what + "."};
    }
  }
  if (std::abs(given.value() - answer.value) <= 2 * rounding) {
    return {false, "This may be right as far as it goes. Round to three significant digits."};
  }
  return {false, "No common mistake gives this value."};
}

}  // namespace cachechain
