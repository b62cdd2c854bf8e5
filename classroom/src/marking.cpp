#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/written_number.hpp"
#include "classroom/exercise.hpp"

namespace cachechain {
namespace {

/// Allows for the rounding of doubles, so that both 0.312 and 0.313 are right for 0.3125.
constexpr double rounding_slack = 1e-12;

/// One unit in the third significant digit.
double third_digit(double value) {
  return value == 0 ? 0 : std::pow(10, std::floor(std::log10(std::abs(value))) - 2);
}

/// How far a draw keeps other numbers from an answer. It is wider than what marking allows. It
/// decides when numbers are drawn again, and so must never change.
double margin_around(const Quantity& answer) {
  return is_integer(answer) ? 0 : third_digit(answer.value) * 0.75 + rounding_slack;
}

/// Whether a number claims to be exact, as 24/65 does. 0.24/0.65 and 37% are rounded numbers.
bool is_fraction(const Number& given) {
  const std::string& text = given.text();
  return text.find('/') != std::string::npos && text.find_first_of(".eE") == std::string::npos &&
         last_place_of(given) == 0;
}

/// The question's own mistakes, followed by the slips that any such question invites.
std::vector<Question::Mistake> mistakes_in(const Question& question) {
  using enum Asks;
  const double answer = question.answer.value;
  std::vector<Question::Mistake> mistakes = question.mistakes;
  if (question.asks == miss) {
    mistakes.push_back({1 - answer, "gave the probability of a hit instead of a miss"});
  } else if (question.asks == hit) {
    mistakes.push_back({1 - answer, "gave the probability of a miss instead of a hit"});
  } else if (question.asks == probability) {
    mistakes.push_back({1 - answer, "gave the probability of the opposite event"});
  }
  if (question.asks != number) {
    mistakes.push_back({100 * answer, "gave a percentage without its % sign"});
  }
  mistakes.push_back({-answer, "wrote a dash before it, which reads as a minus sign"});
  return mistakes;
}

/// None unless only its rounding makes the number wrong.
std::optional<std::string> advice_on_rounding(const Quantity& answer, const Number& given) {
  if (is_integer(answer) || is_fraction(given)) {
    return std::nullopt;
  }
  const double gap = std::abs(given.value() - answer.value);
  const std::size_t digits = significant_digits_of(given);
  if (digits > 0 && digits < 3 && gap < last_place_of(given)) {
    return fmt::format("This is close, but has only {}. Give three or more.",
                       digits == 1 ? "one significant digit" : "two significant digits");
  }
  if (gap <= 2 * third_digit(answer.value)) {
    return "This is close, but its third significant digit is off. Keep more digits in your "
           "working, and round only at the end.";
  }
  return std::nullopt;
}

}  // namespace

bool is_integer(const Quantity& answer) {
  return answer.fraction && denominator(*answer.fraction) == 1;
}

bool is_right_to_three_digits(double given, double answer) {
  return std::abs(given - answer) <= third_digit(answer) / 2 + rounding_slack;
}

bool share_a_mark(const Quantity& one, const Quantity& other) {
  return std::abs(one.value - other.value) <= margin_around(one) + margin_around(other);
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
  if (answer.fraction && exact(given) == *answer.fraction) {
    return {true};
  }
  if (is_right_to_three_digits(given.value(), answer.value)) {
    if (is_integer(answer)) {
      return {false, "This is close, but the answer is an integer.", true};
    }
    if (answer.fraction && is_fraction(given)) {
      return {false, "This is close, but a fraction must be exact.", true};
    }
    return {true};
  }
  for (const auto& [value, what] : mistakes_in(question)) {
    if (is_right_to_three_digits(given.value(), value)) {
      return {false, "You probably " + what + "."};
    }
  }
  if (const std::optional<std::string> advice = advice_on_rounding(answer, given)) {
    return {false, *advice, true};
  }
  return {false, "This value matches none of the common mistakes."};
}

}  // namespace cachechain
