#include "src/classroom/written_answers.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/text.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "src/classroom/answer_value.hpp"
#include "src/tables/layout.hpp"

namespace cachechain {
namespace {

std::set<std::string> exercises_among(const QuestionLabels& questions) {
  std::set<std::string> exercises;
  for (const std::string& question : questions) {
    exercises.insert(question.substr(0, question.size() - 1));
  }
  return exercises;
}

/// Follows the headings and labels of a text, to tell which exercise a lone letter belongs to.
class CurrentExercise {
 public:
  explicit CurrentExercise(const QuestionLabels& questions)
      : on_sheet_(exercises_among(questions)) {
    lose_track();
  }

  /// Whether the line is taken for a heading.
  bool meet(const ExerciseHeading& heading) {
    if (heading.is_sure) {
      begin(heading.exercise);
    } else if (heading.exercise.empty()) {
      lose_track();
    } else if (on_sheet_.contains(heading.exercise) && heading.exercise != exercise_) {
      possible_ = heading.exercise;
    } else {
      return false;
    }
    return true;
  }

  /// The label with its exercise's number, or the lone letter if that number is in doubt.
  std::string meet(const Labelled& label) {
    const bool starts_anew = label.letter == 'a' && last_letter_ > 'a' && label.is_bracketed;
    if (!label.exercise.empty()) {
      begin(label.exercise);
    } else if (!possible_.empty() && (label.letter == 'a' || exercise_.empty())) {
      begin(possible_);
    } else if (!possible_.empty() || starts_anew) {
      lose_track();
    }
    if (label.is_bracketed || !label.exercise.empty()) {
      last_letter_ = label.letter;
    }
    return exercise_ + label.letter;
  }

 private:
  void begin(std::string exercise) {
    exercise_ = std::move(exercise);
    possible_.clear();
    last_letter_ = 0;
  }
  void lose_track() { begin(on_sheet_.size() == 1 ? *on_sheet_.begin() : ""); }

  std::set<std::string> on_sheet_;
  /// Empty if it is not known.
  std::string exercise_;
  /// The exercise of a line since the last label that may have been a heading.
  std::string possible_;
  char last_letter_ = 0;
};

/// A line of the text, without any comment at its end.
struct AnswerLine {
  std::size_t number = 0;
  std::string_view text;
  bool is_comment = false;
  std::vector<Labelled> labels;
};

std::vector<AnswerLine> lines_of_answers(std::string_view text, const QuestionLabels& questions,
                                         PassedOver& passed) {
  const Layout layout{.separator = separators::verbatim};
  std::vector<AnswerLine> lines;
  Record line;
  for (Records all(text, layout.separator); all.next(line);) {
    if (line.is_empty()) {
      continue;
    }
    const bool is_comment = line.marker() > 0;
    const std::optional<Record> cut = is_comment ? std::nullopt : layout.before_comment(line, "#");
    const std::string_view kept = cut ? cut->text : line.text;
    if (is_comment || cut) {
      passed.add("comment", line.line, line.text.substr(cut ? kept.size() : 0));
    }
    std::vector<Labelled> labels = labels_in_line(kept, questions);
    // A label alone may be a heading in Markdown, as in "## 1a".
    if (is_comment && (labels.size() != 1 || !labels[0].value.empty())) {
      labels.clear();
    }
    lines.push_back({line.line, kept, is_comment, std::move(labels)});
  }
  return lines;
}

/// Whether a line such as "3" is the heading of the line after it, and not an answer.
bool heads_next_line(const ExerciseHeading& heading, const AnswerLine* next) {
  if (next == nullptr || next->labels.empty()) {
    return false;
  }
  const Labelled& label = next->labels[0];
  return label.letter == 'a' && (label.exercise.empty() || label.exercise == heading.exercise);
}

/// What the lines below a label give as its answer: those that say "Answer", or else all that state
/// a number. Those must then agree, and the working must not go on after them.
std::vector<std::string_view> answers_below(const std::vector<std::string_view>& lines) {
  std::vector<std::string_view> stating;
  std::ranges::copy_if(lines, std::back_inserter(stating), states_number);
  if (std::ranges::any_of(stating, starts_with_answer_word)) {
    std::erase_if(stating, std::not_fn(starts_with_answer_word));
    return stating;
  }
  const auto last = std::find_if(lines.rbegin(), lines.rend(), [](std::string_view line) {
    return std::ranges::any_of(line, is_digit);
  });
  if (last != lines.rend() && !states_number(*last)) {
    return {*last};
  }
  return stating;
}

/// Gathers the answers of a text, line by line.
class LineReader {
 public:
  LineReader(const QuestionLabels& questions, PassedOver& passed)
      : current_(questions), passed_(passed) {}

  void take(const AnswerLine& line, const AnswerLine* next) {
    if (!line.labels.empty()) {
      close();
      std::ranges::for_each(line.labels, [&](const Labelled& label) { take(label); });
      return;
    }
    const std::optional<ExerciseHeading> heading = exercise_heading_in(line.text);
    const bool is_awaited = is_open_ && !line.is_comment && states_number(line.text) &&
                            !(heading && heads_next_line(*heading, next));
    if (heading && !is_awaited && current_.meet(*heading)) {
      close();
    } else if (line.is_comment) {
      return;
    } else if (is_open_) {
      below_.push_back(line.text);
    } else {
      passed_.add(answers_.empty() ? "title" : "unlabelled line", line.number, line.text);
    }
  }

  std::vector<WrittenAnswer> finish() {
    close();
    return std::move(answers_);
  }

 private:
  void take(const Labelled& label) {
    using enum WrittenAnswer::Sureness;
    const auto of_letter = label.is_bracketed ? bracketed_letter : bare_letter;
    answers_.push_back({current_.meet(label), std::string(label.value),
                        label.exercise.empty() ? of_letter : full_label});
    is_open_ = !states_number(label.value);
  }

  void close() {
    for (const std::string_view value : answers_below(below_)) {
      WrittenAnswer answer = answers_.back();
      answer.value = trimmed(value);
      answers_.push_back(std::move(answer));
    }
    below_.clear();
    is_open_ = false;
  }

  CurrentExercise current_;
  PassedOver& passed_;
  std::vector<WrittenAnswer> answers_;
  /// The last label had no number on its own line, so its answer may be in the lines below it.
  bool is_open_ = false;
  std::vector<std::string_view> below_;
};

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
  return WrittenAnswer{CurrentExercise(questions).meet(*found), in_keyboard_signs(value)};
}

std::vector<WrittenAnswer> answers_in_lines(std::string_view text, const QuestionLabels& questions,
                                            PassedOver& passed) {
  const std::string plain = in_keyboard_signs(text);
  const std::vector<AnswerLine> lines = lines_of_answers(plain, questions, passed);
  LineReader reader(questions, passed);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    reader.take(lines[i], i + 1 < lines.size() ? &lines[i + 1] : nullptr);
  }
  return reader.finish();
}

Answers settled_answers(std::vector<WrittenAnswer> written, std::optional<char> decimal) {
  std::erase_if(written, [](const WrittenAnswer& answer) { return answer.value.empty(); });
  if (!decimal) {
    std::vector<std::string> values(written.size());
    std::ranges::transform(written, values.begin(), &WrittenAnswer::value);
    decimal = shown_decimal_mark(values);
  }
  std::map<WrittenAnswer::Sureness, Answers> by_sureness;
  for (const auto& [label, value, sureness] : written) {
    GivenAnswer& answer = by_sureness[sureness][label];
    answer = both(answer, read_answer_value(value, decimal));
  }
  Answers answers;
  for (auto& [sureness, some] : by_sureness) {
    answers.merge(some);
  }
  return answers;
}

}  // namespace cachechain
