#include <algorithm>
#include <functional>
#include <regex>
#include <set>

#include "base/text.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "src/classroom/answer_value.hpp"
#include "src/classroom/current_exercise.hpp"
#include "src/classroom/written_answers.hpp"
#include "src/tables/layout.hpp"

namespace cachechain {
namespace {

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

/// Chooses the texts that give a question's answer, from the rest of its label's line (`own`) and
/// the lines `below` it. If several are chosen, they must agree, or the answer is left to the
/// teacher.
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
    if (!line.labels.empty() && !(trimmed(line.text).starts_with("A:") && is_awaited(line))) {
      std::ranges::for_each(line.labels, [&](const Labelled& label) { open(label); });
    } else if (is_heading(line, next)) {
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
  /// Whether the line states a number, and the label above it has none yet.
  bool is_awaited(const AnswerLine& line) const {
    return open_ && !line.is_comment && !states_number(open_->value) && states_number(line.text);
  }

  bool is_heading(const AnswerLine& line, const AnswerLine* next) {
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
      if (is_awaited(line)) {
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
    const std::set<std::string_view> used(texts.begin(), texts.end());
    for (const AnswerLine* line : below_) {
      if (!used.contains(line->text)) {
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

}  // namespace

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

}  // namespace cachechain
