#include "src/classroom/written_answers.hpp"

#include <algorithm>
#include <cmath>
#include <regex>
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

  /// Whether the line is taken for a heading. One that is not sure counts only for an exercise that
  /// is still to be answered, and not right below a sure heading.
  bool meet(const ExerciseHeading& heading) {
    if (heading.kind == ExerciseHeading::Kind::sure) {
      begin(heading.exercise);
      is_newly_headed_ = true;
    } else if (is_newly_headed_) {
      return false;
    } else if (heading.exercise.empty()) {
      lose_track();
    } else if (on_sheet_.contains(heading.exercise) && !answered_.contains(heading.exercise) &&
               heading.exercise != exercise_) {
      possible_ = heading;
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
    } else if (possible_ && (label.letter == 'a' || exercise_.empty())) {
      begin(possible_->exercise);
    } else if (starts_anew || possible_) {
      lose_track();
    }
    if (label.is_bracketed || !label.exercise.empty()) {
      last_letter_ = label.letter;
    }
    possible_.reset();
    is_newly_headed_ = false;
    answered_.insert(exercise_);
    return exercise_ + label.letter;
  }

 private:
  void begin(std::string exercise) {
    exercise_ = std::move(exercise);
    possible_.reset();
    last_letter_ = 0;
  }
  void lose_track() { begin(on_sheet_.size() == 1 ? *on_sheet_.begin() : ""); }

  std::set<std::string> on_sheet_;
  std::set<std::string> answered_;
  /// Empty if it is not known.
  std::string exercise_;
  /// A line since the last label that may have been a heading.
  std::optional<ExerciseHeading> possible_;
  /// No label has come since a sure heading.
  bool is_newly_headed_ = false;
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
    std::optional<Record> cut = is_comment ? std::nullopt : layout.before_comment(line, "#");
    // The # of "Problem #1" starts no comment.
    if (cut && std::ranges::none_of(cut->text, is_digit) && exercise_heading_in(line.text)) {
      cut.reset();
    }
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

/// The texts that give a question's answer, of its label's own and the lines below that. Several
/// must agree, or the answer is left to the teacher.
std::vector<std::string_view> answering_texts(std::string_view own,
                                              const std::vector<std::string_view>& below) {
  std::vector<std::string_view> texts;
  std::ranges::copy_if(below, std::back_inserter(texts), states_number);
  const bool is_declared = std::ranges::any_of(texts, declares_answer);
  if (is_declared) {
    std::erase_if(texts, std::not_fn(declares_answer));
    if (states_bare_number(own)) {
      texts.insert(texts.begin(), own);
    }
    return texts;
  }
  if (states_bare_number(own)) {
    return {own};
  }
  if (states_number(own)) {
    // "p = 0.4" is only a step, if another equation follows it.
    std::erase_if(texts, [](std::string_view text) {
      return text.find('=') == std::string_view::npos && !states_bare_number(text);
    });
    texts.insert(texts.begin(), own);
    return texts;
  }
  // Working that goes on after its last number has no answer.
  const auto last = std::find_if(below.rbegin(), below.rend(), [](std::string_view line) {
    return std::ranges::any_of(line, is_digit);
  });
  if (last != below.rend() && !states_number(*last)) {
    return {*last};
  }
  return texts.empty() ? std::vector{own} : texts;
}

/// Gathers the answers of a text, line by line.
class LineReader {
 public:
  LineReader(const QuestionLabels& questions, PassedOver& passed)
      : current_(questions), passed_(passed) {}

  void take(const AnswerLine& line, const AnswerLine* next) {
    // Below a question that has no number yet, "A: 0.4" is its answer.
    const bool is_awaited =
        open_ && !states_number(open_->value) && !line.is_comment && states_number(line.text);
    if (!line.labels.empty() && !(is_awaited && trimmed(line.text).starts_with("A:"))) {
      std::ranges::for_each(line.labels, [&](const Labelled& label) { open(label); });
    } else if (is_heading(line, next, is_awaited)) {
      close();
    } else if (open_ && !line.is_comment) {
      below_.push_back(&line);
    } else if (!line.is_comment) {
      pass_over(line);
    }
  }

  std::vector<WrittenAnswer> finish() {
    close();
    return std::move(answers_);
  }

 private:
  bool is_heading(const AnswerLine& line, const AnswerLine* next, bool is_awaited) {
    const std::optional<ExerciseHeading> heading = exercise_heading_in(line.text);
    if (!heading) {
      return false;
    }
    if (!heads_next_line(*heading, next)) {
      // Steps that are numbered from 1 below a label are its working.
      if (open_ && !line.is_comment && heading->kind == ExerciseHeading::Kind::list_item &&
          heading->exercise == std::to_string(steps_ + 1)) {
        ++steps_;
        return false;
      }
      if (is_awaited) {
        return false;
      }
    }
    return current_.meet(*heading);
  }

  void open(const Labelled& label) {
    using enum WrittenAnswer::Sureness;
    close();
    const auto of_letter = label.is_bracketed ? bracketed_letter : bare_letter;
    open_ = {current_.meet(label), std::string(label.value),
             label.exercise.empty() ? of_letter : full_label};
  }

  void close() {
    if (!open_) {
      return;
    }
    std::vector<std::string_view> lines(below_.size());
    std::ranges::transform(below_, lines.begin(), &AnswerLine::text);
    const std::vector<std::string_view> texts = answering_texts(open_->value, lines);
    // Texts that must agree with each other all count alike.
    const bool is_result = std::ranges::any_of(texts, [](std::string_view text) {
      return states_bare_number(text) || declares_answer(text);
    });
    for (const std::string_view text : texts) {
      answers_.push_back({open_->label, std::string(trimmed(text)), open_->sureness, is_result});
    }
    for (const AnswerLine* line : below_) {
      if (std::ranges::count(texts, line->text) == 0) {
        pass_over(*line);
      }
    }
    open_.reset();
    below_.clear();
    steps_ = 0;
  }

  /// A note quotes the first line of each kind, and a line with a decimal may be a lost answer.
  void pass_over(const AnswerLine& line) {
    static const std::regex decimal(R"(\d[.,/]\d)");
    const char* kind = answers_.empty() ? "title" : "unlabelled line";
    const bool has_decimal = std::regex_search(std::string(line.text.substr(0, 200)), decimal);
    passed_.add(has_decimal ? "unlabelled number" : kind, line.number, line.text);
  }

  CurrentExercise current_;
  PassedOver& passed_;
  std::vector<WrittenAnswer> answers_;
  /// The last label, the lines below it, and how many of them are numbered steps.
  std::optional<WrittenAnswer> open_;
  std::vector<const AnswerLine*> below_;
  std::size_t steps_ = 0;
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
  const std::string text = in_keyboard_signs(value);
  return WrittenAnswer{.label = CurrentExercise(questions).meet(*found),
                       .value = text,
                       .is_result = states_bare_number(text)};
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
