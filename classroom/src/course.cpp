#include "src/course.hpp"

#include <fmt/format.h>

#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"
#include "formats/spelling.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

constexpr std::string_view secret_recipe = "head -c 32 /dev/urandom | base64 > new-secret.txt";

std::set<std::size_t> exercises_named(const std::string& choice) {
  std::set<std::size_t> places;
  for (const std::string& name :
       lower_case(choice) == "all" ? names_in(all_exercises()) : split(choice, ',')) {
    places.insert(looks_numeric(name) ? parse_count(name, 1, all_exercises().size()) - 1
                                      : choose("exercise", name, names_in(all_exercises())));
  }
  return places;
}

void refuse_mismatches(const Settings& settings) {
  for (const char* name : {"roster", "student"}) {
    if (settings.has(name) && !settings.has("secret")) {
      settings.refuse(name, format_message("this needs {}: the one that the sheets were made with, "
                                           "or for a new class one from: {}",
                                           Remedy{"secret", "FILE"}, secret_recipe));
    }
  }
  if (settings.has("secret") && !settings.has("roster") && !settings.has("student")) {
    settings.refuse("secret", format_message("say whose sheets these are, with {} or {}",
                                             Remedy{"roster", "FILE"}, Remedy{"student", "ID"}));
  }
  for (const char* name : {"seed", "first-draw"}) {
    if (settings.has("secret") && settings.has(name)) {
      settings.refuse(name,
                      "the numbers come from " + Remedy{"secret"} + "; leave one of them out");
    }
  }
  if (settings.has("id-column") && !settings.has("roster")) {
    settings.refuse("id-column",
                    "this is for the file of " + Remedy{"roster"} + "; add one, or leave it out");
  }
}

// Byte order marks, carriage returns and trailing blanks are dropped. Otherwise saving the file in
// another editor would change every sheet.
std::string read_secret(const Settings& settings, Notes& notes) {
  constexpr std::size_t longest = 1 << 20;
  constexpr std::size_t hard_to_guess = 16;
  std::string bytes;
  const Pieces read = stored_bytes(settings.files().streamed(settings.path("secret")));
  while (read(bytes)) {
    if (bytes.size() > longest) {
      settings.refuse("secret", "this is over 1 MB, where a line of random text is enough");
    }
  }
  std::erase(bytes, '\r');
  bytes.erase(0, bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0);
  bytes.erase(bytes.find_last_not_of(" \t\n") + 1);
  if (bytes.empty()) {
    settings.refuse("secret", "the file is empty");
  }
  if (bytes.size() < hard_to_guess) {
    notes.emplace_back(fmt::format(
        "A secret this short can be guessed from a sheet. For a new class, make one with: {}",
        secret_recipe));
  }
  return bytes;
}

// A saved result without "first-draw" comes from a release in which every seed kept its first draw.
bool keeps_first_draw(const Settings& settings) {
  return settings.has("first-draw")
             ? settings.flag("first-draw")
             : lower_case(settings.file_of("seed").extension().string()) == ".json";
}

}  // namespace

Course::Course(const Settings& settings)
    : settings_(settings),
      notes_(settings.notes()),
      exercises_(exercises_named(settings.text("problems", "all"))),
      title_(settings.text("title", "Caches and Markov chains")),
      keeps_first_draw_(keeps_first_draw(settings)) {
  refuse_mismatches(settings);
  if (settings.has("secret")) {
    secret_ = read_secret(settings, notes_);
  }
  if (settings.has("roster")) {
    students_ = read_roster(settings.files().streamed(settings.path("roster")),
                            table_options(settings, "roster"), settings.given("id-column"), notes_);
  }
  if (settings.has("student")) {
    const Student asked{as_label(settings.text("student"))};
    const auto listed = std::ranges::find(
        students_, id_key(asked.id), [](const Student& student) { return id_key(student.id); });
    if (asked.id.empty() || (listed == students_.end() && settings.has("roster"))) {
      settings.refuse("student",
                      asked.id.empty() ? "the id is empty" : "the roster has no such id");
    }
    chosen_ = listed - students_.begin();
    if (listed == students_.end()) {
      students_.push_back(asked);
    }
  }
}

Sheet Course::sheet_of(const Student& student) const {
  Sheet sheet{.title = title_, .student = student};
  for (const std::size_t index : exercises_) {
    sheet.exercises[index] = make_exercise(index, keyed_draws(index, secret_, student.id));
  }
  return sheet;
}

Sheet Course::only_sheet(Notes& notes) const {
  if (chosen_) {
    return sheet_of(students_[*chosen_]);
  }
  Sheet sheet{.title = title_, .seed = settings_.count("seed").value_or(1)};
  for (const std::size_t index : exercises_) {
    Draws draws = seeded_draws(index, *sheet.seed);
    const Exercise& exercise = sheet.exercises[index] =
        keeps_first_draw_ ? all_exercises()[index].make(draws) : make_exercise(index, draws);
    if (exercise.is_degenerate || exercise.was_drawn_again) {
      notes.push_back(format_message(
          "This seed's first numbers for exercise {} give answers that cannot be told apart. {}",
          index + 1,
          keeps_first_draw_ ? "They were kept."
                            : "It has new ones; to mark a sheet that has the first, add " +
                                  Remedy{"first-draw"} + "."));
    }
  }
  return sheet;
}

std::vector<Sheet> Course::all_sheets() const {
  std::vector<Sheet> sheets;
  Task task(counted(students_.size(), "student"), students_.size());
  for (const Student& student : students_) {
    sheets.push_back(sheet_of(student));
    task.advance();
  }
  return sheets;
}

OptionValues Course::scenario(const std::optional<Student>& student) const {
  OptionValues scenario{{"problems", settings_.text("problems", "all")}};
  if (student) {
    scenario["student"] = student->id;
  } else if (settings_.has("roster")) {
    scenario["roster"] = full_path(settings_, "roster");
    scenario.update(reading_record(settings_, {"id-column"}));
  } else {
    scenario["seed"] = settings_.count("seed").value_or(1);
    scenario["first-draw"] = keeps_first_draw_;
  }
  scenario["solution"] = settings_.flag("solution");
  if (settings_.has("title")) {
    scenario["title"] = title_;
  }
  return scenario;
}

Views Course::sheet_views(const Sheet& sheet, const Notes& notes) const {
  const bool with_solutions = settings_.flag("solution");
  Views views = table_views("questions", questions_table(sheet, with_solutions),
                            scenario(sheet.student), notes);
  views.document = [&sheet, with_solutions] { return sheet_document(sheet, with_solutions); };
  return views;
}

Views Course::marks_views(const Sheet& sheet, const Marks& marks, const Notes& notes) const {
  Views views = table_views("questions", table_of(marks), scenario(sheet.student), notes);
  views.document = [&sheet, marks] { return marks_document(sheet, marks); };
  return views;
}

const std::vector<std::string>& sheet_formats() {
  static const std::vector<std::string> formats{"markdown", "latex", "table", "json", "csv"};
  return formats;
}

Views table_views(const std::string& member, const Table& table, const OptionValues& scenario,
                  const Notes& notes) {
  return {
      .document = [=] { return Document{.blocks = {grid_of(table, SIZE_MAX)}}; },
      .json = [=] { return result_json(scenario, with_notes({{member, json_of(table)}}, notes)); },
      .table = [=] { return Table(table); }};
}

}  // namespace cachechain
