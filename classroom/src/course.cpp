#include "src/course.hpp"

#include <fmt/format.h>

#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "formats/output/markup.hpp"
#include "formats/output/wording.hpp"
#include "formats/spelling.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

constexpr std::string_view secret_recipe = "head -c 32 /dev/urandom | base64 > new-secret.txt";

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

/// The page's address without any part from # on. Other schemes are refused, since a sheet must not
/// carry a link that runs a script.
std::string page_address(const std::string& text) {
  std::string address(trimmed(text.substr(0, text.find('#'))));
  const std::size_t end = address.find_first_of(":/?");
  const std::string scheme =
      end != std::string::npos && address[end] == ':' ? lower_case(address.substr(0, end)) : "file";
  if (address.empty() || (scheme != "http" && scheme != "https" && scheme != "file")) {
    throw BadInput(
        "give an address that starts with https://, or the path from the sheet to the page");
  }
  return address;
}

/// Sets the questions' points from a list such as "1=2,1c=5", in which an exercise's number stands
/// for each of its questions.
void set_points(const std::string& list, Sheet& sheet) {
  sheet.has_points = true;
  for (const std::string& item : split(list, ',')) {
    const std::vector<std::string> sides = split(lower_case(item), '=');
    const std::optional<Number> points = try_number(sides.back());
    if (sides.size() != 2 || !points || points->value() < 0 || points->value() > most_points) {
      throw BadInput(fmt::format("{} is not of the form 1a=2, with points from 0 to {}",
                                 in_quotes(item), most_points));
    }
    bool is_found = false;
    for (auto& [place, exercise] : sheet.exercises) {
      for (std::size_t q = 0; q < exercise.questions.size(); ++q) {
        if (sides[0] == question_label(place, q) || sides[0] == std::to_string(place + 1)) {
          exercise.questions[q].points = points->value();
          is_found = true;
        }
      }
    }
    if (!is_found) {
      throw BadInput(in_quotes(sides[0]) + " is no exercise or question of this sheet");
    }
  }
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
      list_(exercises_listed(settings, notes_)),
      title_(settings.text("title", "Caches and Markov chains")),
      page_(settings.parsed("page", page_address, "cachechain.html")),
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

Exercise Course::built_in_exercise(std::size_t index, const Sheet& sheet, Notes& notes) const {
  const ExerciseKind& kind = all_exercises()[index];
  if (sheet.student) {
    return make_exercise(index, keyed_draws(kind.name, secret_, sheet.student->id));
  }
  Draws draws = seeded_draws(index, *sheet.seed);
  Exercise exercise = keeps_first_draw_ ? kind.make(draws) : make_exercise(index, draws);
  if (exercise.is_degenerate || exercise.was_drawn_again) {
    notes.push_back(format_message(
        "This seed's first numbers for exercise {} give answers that cannot be told apart. {}",
        index + 1,
        keeps_first_draw_ ? "They were kept."
                          : "It has new ones; to mark a sheet that has the first, add " +
                                Remedy{"first-draw"} + "."));
  }
  return exercise;
}

Sheet Course::completed(Sheet sheet, Notes& notes) const {
  sheet.title = title_;
  for (const auto& [place, listed] : list_.exercises) {
    Exercise& exercise = sheet.exercises[place];
    if (const auto* own = std::get_if<OwnExercise>(&listed)) {
      exercise = sheet.student ? own->make(secret_, sheet.student->id)
                               : own->make(std::to_string(*sheet.seed), "");
      sheet.own_exercises.insert(place);
      sheet.has_points = true;
    } else {
      exercise = built_in_exercise(place, sheet, notes);
      exercise.title = all_exercises()[place].title;
    }
    std::ranges::for_each(exercise.notes, [&](const Message& note) { add_once(notes, note); });
  }
  if (settings_.has("points")) {
    settings_.parsed("points", [&](const std::string& list) { set_points(list, sheet); });
  }
  return sheet;
}

Sheet Course::only_sheet(Notes& notes) const {
  return completed(chosen_ ? Sheet{.student = students_[*chosen_]}
                           : Sheet{.seed = settings_.count("seed").value_or(1)},
                   notes);
}

std::vector<Sheet> Course::all_sheets(Notes& notes) const {
  std::vector<Sheet> sheets;
  Task task(counted(students_.size(), "student"), students_.size());
  for (const Student& student : students_) {
    sheets.push_back(completed({.student = student}, notes));
    task.advance();
  }
  return sheets;
}

Notes Course::notes_on_links(const std::string& format, const std::filesystem::path& folder) const {
  if (std::error_code unknown;
      format != "html" || settings_.has("page") || exists(folder / page_, unknown)) {
    return {};
  }
  return {
      format_message("The links in an HTML sheet lead to {} in the sheet's folder. To make them "
                     "work, copy the browser page there, or give its address with {}.",
                     page_, Remedy{"page"})};
}

OptionValues Course::scenario(const std::optional<Student>& student) const {
  OptionValues scenario{{"problems", list_.recorded}};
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
  for (const char* name : {"title", "points", "page"}) {
    if (settings_.has(name)) {
      scenario[name] = settings_.text(name);
    }
  }
  return scenario;
}

Views Course::sheet_views(const Sheet& sheet, const Notes& notes) const {
  const bool with_solutions = settings_.flag("solution");
  Views views = table_views("questions", questions_table(sheet, with_solutions),
                            scenario(sheet.student), notes);
  // The page's default address is a file beside the sheet, which only HTML can lead to.
  views.document = [&sheet, with_solutions, page = settings_.has("page") ? page_ : ""] {
    return sheet_document(sheet, with_solutions, page);
  };
  views.exports["html"] = [&sheet, with_solutions, page = page_] {
    return as_html(sheet_document(sheet, with_solutions, page));
  };
  return views;
}

Views Course::marks_views(const Sheet& sheet, const Marks& marks, const Notes& notes,
                          const std::function<Document()>& document) const {
  Views views = table_views("questions", table_of(marks), scenario(sheet.student), notes);
  views.document = document;
  views.exports["html"] = [document] { return as_html(document()); };
  return views;
}

const std::vector<std::string>& sheet_formats() {
  static const std::vector<std::string> formats{"markdown", "html", "latex",
                                                "table",    "json", "csv"};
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
