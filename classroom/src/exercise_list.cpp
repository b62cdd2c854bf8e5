#include "src/exercise_list.hpp"

#include <fmt/format.h>

#include <set>

#include "formats/spelling.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// The places of the built-in exercises that "3", "1-4", "loss" or "all" names.
std::pair<std::size_t, std::size_t> places_named(const std::string& name) {
  if (lower_case(name) == "all") {
    return {0, default_exercises - 1};
  }
  if (!looks_numeric(name)) {
    const std::size_t place = choose("exercise", name, names_in(all_exercises()));
    return {place, place};
  }
  const std::size_t dash = name.find('-', 1);
  const std::size_t first = parse_size(name.substr(0, dash), 1, all_exercises().size());
  const std::size_t last = dash == std::string::npos
                               ? first
                               : parse_size(name.substr(dash + 1), first, all_exercises().size());
  return {first - 1, last - 1};
}

/// A teacher's exercise has the number in its file, or else the next after the highest so far.
void add_own_exercises(std::vector<OwnExercise> own, const Settings& settings, ExerciseList& list) {
  std::ranges::stable_partition(
      own, [](const OwnExercise& exercise) { return exercise.written().number.has_value(); });
  std::set<std::string> names;
  for (const OwnExercise& exercise : own) {
    const std::size_t highest = list.exercises.empty() ? 0 : list.exercises.rbegin()->first + 1;
    const std::size_t number = exercise.written().number.value_or(highest + 1);
    const std::string file = exercise.file().filename().string();
    if (!names.insert(exercise.written().name).second) {
      settings.refuse("problems",
                      fmt::format("two exercises have the name {}; give {} its own 'name'",
                                  in_quotes(exercise.written().name), file));
    }
    if (number > most_exercises || !list.exercises.emplace(number - 1, exercise).second) {
      settings.refuse("problems", fmt::format("{} cannot be exercise {}; give it a 'number' from 1 "
                                              "to {} that no other exercise has",
                                              file, number, most_exercises));
    }
  }
}

}  // namespace

ExerciseList exercises_listed(const Settings& settings, Notes& notes) {
  ExerciseList list;
  std::vector<OwnExercise> own;
  std::vector<std::string> names = split(settings.text("problems", "all"), ',');
  for (std::string& name : names) {
    if (lower_case(name).ends_with(".toml")) {
      const std::filesystem::path file = settings.file_of("problems").parent_path() / name;
      own.emplace_back(file, settings, notes);
      name = recorded_path(settings.files(), file);
      continue;
    }
    const auto [first, last] = places_named(name);
    for (std::size_t place = first; place <= last; ++place) {
      list.exercises.emplace(place, place);
    }
  }
  add_own_exercises(std::move(own), settings, list);
  list.recorded = joined(names, ",");
  return list;
}

bool names_exercises(const std::filesystem::path& word, const Settings& settings) {
  const Source source = settings.files().streamed(word);
  if (word.extension() != ".toml" || source.is_pipe()) {
    return false;
  }
  std::error_code unknown;
  if (!source.bytes && !exists(word, unknown)) {
    return word.string().find(',') != std::string::npos;
  }
  return is_exercise_file(source);
}

}  // namespace cachechain
