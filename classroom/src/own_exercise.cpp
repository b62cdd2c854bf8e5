#include "src/own_exercise.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "base/child_process.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/wording.hpp"
#include "study/options/common_options.hpp"
#include "study/options/ranges.hpp"
#include "study/systems/study.hpp"

namespace cachechain {
namespace {

/// By name, the value of each of an exercise's numbers.
using DrawnNumbers = std::map<std::string, std::string>;

bool is_number_name(std::string_view name) {
  return !name.empty() && std::isdigit(name[0] & 0xFF) == 0 &&
         std::ranges::all_of(name,
                             [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
}

/// The text with `value_of(NAME)` for each {NAME}. {{ and }} are single braces.
std::string filled_in(std::string_view text,
                      const std::function<std::string(const std::string&)>& value_of) {
  std::string filled;
  while (!text.empty()) {
    const std::size_t end = text.starts_with('{') ? text.find_first_of("{}", 1) : std::string::npos;
    if (end != std::string::npos && text[end] == '}' && is_number_name(text.substr(1, end - 1))) {
      filled += value_of(std::string(text.substr(1, end - 1)));
      text.remove_prefix(end + 1);
    } else {
      filled += text[0];
      text.remove_prefix(text.starts_with("{{") || text.starts_with("}}") ? 2 : 1);
    }
  }
  return filled;
}

std::string filled_in(std::string_view text, const DrawnNumbers& numbers) {
  return filled_in(text, [&](const std::string& name) {
    if (!numbers.contains(name)) {
      throw BadInput(
          fmt::format("{{{0}}} is not among the [numbers]; for braces in a text, write "
                      "{{{{{0}}}}}",
                      name));
    }
    return numbers.at(name);
  });
}

/// The parts of a text between its blank lines, each on one line.
std::vector<std::string> paragraphs_of(const std::string& text) {
  std::vector<std::string> paragraphs(1);
  for (const std::string& line : split(text, '\n')) {
    if (line.empty()) {
      paragraphs.emplace_back();
    } else {
      paragraphs.back() += (paragraphs.back().empty() ? "" : " ") + line;
    }
  }
  std::erase(paragraphs, "");
  return paragraphs;
}

/// A note for each number that changes the answers, but that students are never told.
void note_untold_numbers(const WrittenExercise& written, const std::string& file, Notes& notes) {
  std::set<std::string> told;
  const auto tell = [&](const std::string& name) { return *told.insert(name).first; };
  filled_in(written.title + " " + written.text, tell);
  for (const WrittenExercise::Question& question : written.questions) {
    filled_in(question.asked.text, tell);
  }
  for (const ScenarioEntry& number : written.numbers) {
    if (!told.contains(number.key)) {
      notes.emplace_back(
          fmt::format("{}: no text has {{{}}}, so students are not told it.", file, number.key));
    }
  }
}

/// A metric of one system, and how to get it again.
struct Solved {
  Quantity value;
  std::string description;
  std::string command;
  Cautions cautions;
};

/// Solves an exercise's system for one student's numbers.
class SystemSolver {
 public:
  SystemSolver(const std::filesystem::path& file, const DrawnNumbers& numbers)
      : file_(file), numbers_(numbers) {}

  /// Later options override earlier ones.
  Solved solve(const std::string& metric, const std::vector<ScenarioEntry>& options) const {
    const SystemKind& system = system_in(options);
    const OptionGroups known = options_for(system);
    Settings settings;
    for (auto [key, values] : options) {
      for (std::string& value : values) {
        value = filled_in(value, numbers_);
      }
      if (key != "system") {
        settings.set(require_option(known, key, "key"), values, file_);
      }
    }
    const std::unique_ptr<Study> study = system.study(settings);
    const Solution solution = study->solve(solve_options(settings));
    const Value& value = named_in(solution.metrics, "metric", filled_in(metric, numbers_));
    if (!std::isfinite(value.value)) {
      throw BadInput(fmt::format("{} has no finite value", value.name));
    }
    return {quantity_of(value), study->description(), command_for(system, known, settings),
            cautions_of(solution)};
  }

 private:
  static const SystemKind& system_in(const std::vector<ScenarioEntry>& options) {
    const SystemKind* system = all_systems().data();
    for (const auto& [key, values] : options) {
      if (key == "system") {
        system = &named_in(all_systems(), "system", joined(values, ","));
      }
    }
    return *system;
  }

  /// Those that describe the system or choose the method. None of them writes a file.
  static OptionGroups options_for(const SystemKind& system) {
    OptionGroups groups = system.options;
    groups.push_back(solving_options());
    for (OptionGroup& group : groups) {
      std::erase_if(group.options, [&](const Option& option) {
        return option.incidental || !(option.used & by::solve & system.uses).any();
      });
    }
    return groups;
  }

  static std::string command_for(const SystemKind& system, const OptionGroups& known,
                                 const Settings& settings) {
    std::vector<std::string> words{"cachechain", "solve"};
    if (&system != all_systems().data()) {
      words.push_back(system.name);
    }
    for (const std::string& name : settings.names()) {
      if (find_option(known, name)->type != OptionType::flag) {
        words.insert(words.end(), {"--" + name, settings.text(name)});
      } else if (settings.flag(name)) {
        words.push_back("--" + name);
      }
    }
    return shell_line(words);
  }

  const std::filesystem::path& file_;
  const DrawnNumbers& numbers_;
};

Asks what_is_asked(const std::string& metric) {
  const std::string name = lower_case(metric);
  if (name.find("miss") != std::string::npos) {
    return Asks::miss;
  }
  return name.find("hit") != std::string::npos ? Asks::hit : Asks::number;
}

std::vector<ScenarioEntry> followed_by(std::vector<ScenarioEntry> options,
                                       const std::vector<ScenarioEntry>& more) {
  options.insert(options.end(), more.begin(), more.end());
  return options;
}

void add_question(const WrittenExercise::Question& written,
                  const std::vector<ScenarioEntry>& system, const SystemSolver& solver,
                  const DrawnNumbers& numbers, Exercise& exercise) {
  const auto on_one_line = [&](const std::string& text) {
    return joined(paragraphs_of(filled_in(text, numbers)), " ");
  };
  const std::string& metric = written.asked.metric;
  const std::vector<ScenarioEntry> options = followed_by(system, written.asked.options);
  const Solved solved = solver.solve(metric, options);
  Question question{.text = as_passage(on_one_line(written.asked.text)),
                    .asks = what_is_asked(metric),
                    .answer = solved.value,
                    .points = written.points};
  for (const WrittenExercise::Calculation& mistake : written.mistakes) {
    const Solved mistaken = solver.solve(mistake.metric.empty() ? metric : mistake.metric,
                                         followed_by(options, mistake.options));
    question.mistakes.push_back({mistaken.value.value, on_one_line(mistake.text)});
  }
  const char letter = static_cast<char>('a' + exercise.questions.size());
  exercise.questions.push_back(std::move(question));
  exercise.hints.push_back(as_passage(on_one_line(written.hint)));
  exercise.solution.say(fmt::format("({}) {} This command gives {} = {}:", letter,
                                    solved.description, metric, shown(solved.value.value)));
  exercise.solution.add(Document::Listing{solved.command});
  for (const std::string& paragraph : paragraphs_of(filled_in(written.solution, numbers))) {
    exercise.solution.say(paragraph);
  }
  if (!solved.cautions.empty()) {
    const std::string cautions = joined(solved.cautions, "; ");
    exercise.solution.say(fmt::format("Caution: {}.", cautions));
    exercise.notes.emplace_back(fmt::format("The answer to question {} of {} has a caution: {}.",
                                            exercise.questions.size(), in_quotes(exercise.title),
                                            cautions));
  }
}

}  // namespace

OwnExercise::OwnExercise(const std::filesystem::path& file, const Settings& settings, Notes& notes)
    : file_(file), written_(read_exercise(settings.files().streamed(file), notes)) {
  for (const auto& [name, values] : written_.numbers) {
    try {
      if (!is_number_name(name)) {
        throw BadInput("a name has only letters, digits and _, and starts with a letter");
      }
      std::vector<std::string>& choices = choices_[name];
      for (const std::string& value : values) {
        std::ranges::copy(range_values(value, false).value_or(std::vector{value}),
                          std::back_inserter(choices));
      }
      if (choices.empty() || choices.size() > most_values) {
        throw BadInput(R"(give a range such as "0.5:0.9:0.1", or a list such as [2, 3, 5])");
      }
    } catch (const BadInput& problem) {
      throw BadInput(format_message("{}: the number {}: {}", file.string(), in_quotes(name),
                                    problem.message()));
    }
  }
  note_untold_numbers(written_, file.filename().string(), notes);
}

Exercise OwnExercise::make(std::string_view key, std::string_view student) const {
  DrawnNumbers numbers;
  std::vector<std::string> told;
  for (const auto& [name, choices] : choices_) {
    // Each number has its own stream, so that adding one to the file changes no other.
    Draws draws = keyed_draws(fmt::format("own\n{}\n{}", written_.name, name), key, student);
    numbers[name] = choices[draws.random.below(choices.size())];
    told.push_back(fmt::format("{} = {}", name, one_line(numbers[name])));
  }
  Exercise exercise;
  std::string place = file_.string();
  try {
    exercise.title = filled_in(written_.title.empty() ? written_.name : written_.title, numbers);
    for (const std::string& paragraph : paragraphs_of(filled_in(written_.text, numbers))) {
      exercise.statement.say(paragraph);
    }
    for (const WrittenExercise::Question& question : written_.questions) {
      place = fmt::format("{}, question {}{}", file_.string(), exercise.questions.size() + 1,
                          told.empty() ? "" : ", with " + listed_with_and(told));
      add_question(question, written_.system, {file_, numbers}, numbers, exercise);
    }
  } catch (const BadInput& problem) {
    throw BadInput(place + ": " + problem.message());
  } catch (const NoAnswer& problem) {
    throw NoAnswer(place + ": " + problem.message());
  }
  return exercise;
}

}  // namespace cachechain
