#include "src/classroom/written_answers.hpp"

#include <algorithm>
#include <cmath>

#include "src/classroom/answer_value.hpp"
#include "src/classroom/current_exercise.hpp"

namespace cachechain {
namespace {

constexpr std::string_view conflicting_answers = "This question has different answers; give one.";

/// Combines two answers to one question. A number wins over words, such as the copied question. If
/// two numbers differ only by rounding, the later one counts.
GivenAnswer both(const GivenAnswer& first, const GivenAnswer& second) {
  if (first.value && second.value &&
      std::abs(first.value->value() - second.value->value()) >
          0.005 * std::abs(second.value->value())) {
    return {.text = first.text + " or " + second.text, .problem = std::string(conflicting_answers)};
  }
  return first.problem == conflicting_answers || (first.value && !second.value) ? first : second;
}

}  // namespace

std::optional<WrittenAnswer> answer_in_cell(std::string_view label, std::string_view value,
                                            const QuestionLabels& questions) {
  const std::string plain = in_keyboard_signs(label);
  const std::optional<Labelled> found = label_at_start(plain, questions);
  if (!found) {
    return std::nullopt;
  }
  // A spreadsheet's user types '1/3 to keep it from becoming a date.
  value.remove_prefix(value.starts_with('\'') ? 1 : 0);
  const std::string text = in_keyboard_signs(value);
  return WrittenAnswer{.label = CurrentExercise(questions).meet(*found),
                       .value = text,
                       .is_result = states_bare_number(text)};
}

Answers settled_answers(std::vector<WrittenAnswer> written, std::optional<char> decimal) {
  std::erase_if(written, [](const WrittenAnswer& answer) { return answer.value.empty(); });
  if (!decimal) {
    std::vector<std::string> values(written.size());
    std::ranges::transform(written, values.begin(), &WrittenAnswer::value);
    decimal = shown_decimal_mark(values);
  }
  // In the order in which they count: the surest labels first, and results before working.
  std::map<std::pair<WrittenAnswer::Sureness, bool>, Answers> ranks;
  for (const auto& [label, value, sureness, is_result] : written) {
    GivenAnswer& answer = ranks[{sureness, !is_result}][label];
    answer = both(answer, read_answer_value(value, decimal));
    answer.may_be_working = !is_result;
  }
  Answers answers;
  for (auto& [rank, some] : ranks) {
    answers.merge(some);
  }
  return answers;
}

}  // namespace cachechain
