#include "formats/exercise_file.hpp"

#include <fmt/format.h>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/spelling.hpp"
#include "formats/text_source.hpp"
#include "src/scenario/toml_values.hpp"

namespace cachechain {
namespace {

/// The version of this format. A file without the key "format" has version 1.
constexpr std::uint64_t exercise_format = 1;

Text text_of_exercise(const Source& source) {
  return read_text(source, {.per_byte = 5, .per_number = 20}, Tidying::signs);
}

/// A section of the file. Each key is taken out as it is read, so that the others can be told.
class ExerciseSection {
 public:
  /// `place` names the section in refusals, as "question 2: ".
  ExerciseSection(toml::table keys, std::string place)
      : keys_(std::move(keys)), place_(std::move(place)) {}

  [[noreturn]] void refuse(const std::string& cause) const { throw BadInput(place_ + cause); }

  /// Empty if the key is missing.
  std::string take_text(const std::string& key) {
    const toml::node* value = keys_.get(key);
    if (value == nullptr) {
      return "";
    }
    if (!value->is_value()) {
      refuse(fmt::format("'{}' must be one text or number", key));
    }
    std::string text(trimmed(entry_of(key, *value).values[0]));
    keys_.erase(key);
    return text;
  }

  std::string take_needed_text(const std::string& key, std::string_view example) {
    std::string text = take_text(key);
    if (text.empty()) {
      refuse(fmt::format(R"('{0}' is missing; add a line such as {0} = "{1}")", key, example));
    }
    return text;
  }

  std::vector<ScenarioEntry> take_options_in(const std::string& key) {
    if (!keys_.contains(key)) {
      return {};
    }
    if (!keys_[key].is_table()) {
      refuse(fmt::format("'{0}' must be a section, headed [{0}]", key));
    }
    const ExerciseSection section(*keys_[key].as_table(), place_);
    keys_.erase(key);
    return section.other_keys();
  }

  std::vector<ExerciseSection> take_sections(const std::string& key, std::string_view header) {
    std::vector<ExerciseSection> sections;
    if (!keys_.contains(key)) {
      return sections;
    }
    if (!keys_[key].is_array_of_tables()) {
      refuse(fmt::format("each {} must be a section headed {}", key, header));
    }
    for (const toml::node& each : *keys_[key].as_array()) {
      sections.emplace_back(*each.as_table(),
                            fmt::format("{}{} {}: ", place_, key, sections.size() + 1));
    }
    keys_.erase(key);
    return sections;
  }

  std::vector<ScenarioEntry> other_keys() const {
    std::vector<ScenarioEntry> entries;
    for (const auto& [key, value] : keys_) {
      entries.push_back(entry_of(key.str(), value));
    }
    return entries;
  }

  void refuse_other_keys(const std::vector<std::string>& known) const {
    if (!keys_.empty()) {
      const std::string_view key = keys_.begin()->first.str();
      refuse(fmt::format("unknown key {}; the keys here are {}", in_quotes(key),
                         listed_with_and(known)));
    }
  }

 private:
  toml::table keys_;
  std::string place_;
};

WrittenExercise::Question question_in(ExerciseSection& section) {
  WrittenExercise::Question question;
  question.asked.text = section.take_needed_text("text", "What is the miss probability?");
  question.asked.metric = section.take_needed_text("answer", "user_miss");
  if (const std::string points = section.take_text("points"); !points.empty()) {
    const std::optional<Number> number = try_number(points);
    if (!number || number->value() < 0 || number->value() > most_points) {
      section.refuse(fmt::format("'points' must be a number from 0 to {}", most_points));
    }
    question.points = number->value();
  }
  question.hint = section.take_text("hint");
  question.solution = section.take_text("solution");
  for (ExerciseSection& mistake : section.take_sections("mistake", "[[question.mistake]]")) {
    question.mistakes.push_back({mistake.take_needed_text("text", "left out the losses"),
                                 mistake.take_text("answer"), mistake.other_keys()});
  }
  question.asked.options = section.other_keys();
  return question;
}

WrittenExercise exercise_in(ExerciseSection file) {
  if (const std::string format = file.take_text("format");
      !format.empty() && parse_count(format) != exercise_format) {
    file.refuse(
        fmt::format("its format is {}, and this version reads format {}; use a newer cachechain",
                    format, exercise_format));
  }
  WrittenExercise exercise{.name = file.take_text("name"), .title = file.take_text("title")};
  if (const std::string number = file.take_text("number"); !number.empty()) {
    const std::optional<Number> value = try_number(number);
    if (!value || value->value() < 1 || value->value() > most_exercises || !is_digits(number)) {
      file.refuse(fmt::format("'number' must be an integer from 1 to {}", most_exercises));
    }
    exercise.number = parse_size(number);
  }
  exercise.text = file.take_text("text");
  exercise.numbers = file.take_options_in("numbers");
  exercise.system = file.take_options_in("system");
  for (ExerciseSection& section : file.take_sections("question", "[[question]]")) {
    exercise.questions.push_back(question_in(section));
  }
  file.refuse_other_keys(
      {"name", "title", "number", "text", "[numbers]", "[system]", "[[question]]"});
  // A question's label has one letter.
  if (exercise.questions.empty() || exercise.questions.size() > 26) {
    file.refuse("an exercise has 1 to 26 questions, each in a section headed [[question]]");
  }
  return exercise;
}

}  // namespace

bool is_exercise_file(const Source& source) {
  return std::ranges::any_of(split(text_of_exercise(source).content, '\n'),
                             [](const std::string& line) {
                               return line.starts_with("[[question") ||
                                      line.starts_with("[question") || line.starts_with("[numbers");
                             });
}

WrittenExercise read_exercise(const Source& source, Notes& notes) {
  const Text text = text_of_exercise(source);
  try {
    WrittenExercise exercise =
        exercise_in({parse_toml(text.content, TomlSections::plain, text.short_name, notes), ""});
    if (exercise.name.empty()) {
      exercise.name = source.path.stem().string();
    }
    return exercise;
  } catch (const BadInput& problem) {
    throw BadInput(text.name + ": " + problem.message());
  }
}

}  // namespace cachechain
