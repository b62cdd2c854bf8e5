#include "src/owners.hpp"

#include <algorithm>
#include <regex>

#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

/// No file system has longer names, and the searches below take quadratic time.
constexpr std::size_t longest_file_name = 300;

/// Canvas names a file souzaana_LATE_4711_90210_answers.txt: the name, perhaps LATE, the student's
/// id in Canvas, the attachment's id and the file's own name. Typed text ends in _text.html.
/// A quiz's upload is named souzaana4711_question_33_90210_answers.txt.
const std::regex& canvas_name() {
  static const std::regex pattern(
      R"(([^_]*?)(?:_(?:late_)?|(?=\d+_question_))(\d+)_(?:(?:question_\d+_)?\d+_(.*)|(?:text|link)\.html))",
      std::regex::icase);
  return pattern;
}

/// Moodle names a folder "Ana Souza_4711_assignsubmission_file", whose number is no student's id.
/// Without folders, the file's own name follows.
const std::regex& moodle_name() {
  static const std::regex pattern(R"((.*)_(\d+)_assignsubmission_[a-z]+_?(.*))");
  return pattern;
}

/// Blackboard names a file "Week 1_asouza_attempt_2026-10-01-10-00-00_answers.txt", by the login.
const std::regex& blackboard_name() {
  static const std::regex pattern(R"(.*_([^_]+)_attempt_[\d-]{19}_?(.*))");
  return pattern;
}

std::vector<std::string> words_of_name(std::string_view name) {
  return split(plain_words(name), ' ');
}

StudentPlaces looked_up(const std::map<std::string, StudentPlaces>& index, const std::string& key) {
  const auto found = index.find(key);
  return found == index.end() ? StudentPlaces() : found->second;
}

void add_clue(StudentPlaces places, std::vector<StudentPlaces>& clues) {
  if (!places.empty()) {
    clues.push_back(std::move(places));
  }
}

/// The students who fit every clue. Where there are none, those who fit any.
StudentPlaces fitting(const std::vector<StudentPlaces>& clues) {
  StudentPlaces any;
  for (const StudentPlaces& clue : clues) {
    any.insert(clue.begin(), clue.end());
  }
  StudentPlaces all = any;
  for (const StudentPlaces& clue : clues) {
    std::erase_if(all, [&](std::size_t place) { return !clue.contains(place); });
  }
  return all.empty() ? any : all;
}

}  // namespace

StudentPlaces Owners::Clues::verdict() const {
  if (strong.empty()) {
    return fitting(weak);
  }
  StudentPlaces places = fitting(strong);
  // A weak clue chooses between namesakes, but does not settle clues that disagree.
  const bool agree = std::ranges::all_of(
      strong, [&](const StudentPlaces& clue) { return std::ranges::includes(clue, places); });
  if (agree && !weak.empty()) {
    StudentPlaces both;
    std::ranges::set_intersection(places, fitting(weak), std::inserter(both, both.end()));
    return both.empty() ? places : both;
  }
  return places;
}

Owners::Owners(const std::vector<Student>& students) {
  for (std::size_t place = 0; place < students.size(); ++place) {
    const Student& student = students[place];
    std::vector<std::string> ids = student.other_ids;
    ids.push_back(student.id);
    for (const std::string& id : ids) {
      by_id_[id_key(id)].insert(place);
      // A roster of names has them as its ids.
      if (id.find(' ') != std::string::npos && std::ranges::none_of(id, is_digit)) {
        add_name(id, place);
      }
    }
    add_name(student.name, place);
  }
}

// "Ana Maria Souza" is also "Souza, Ana Maria", and Canvas's "souzaanamaria".
void Owners::add_name(std::string_view name, std::size_t place) {
  std::vector<std::string> words = words_of_name(name.substr(0, longest_file_name));
  for (std::size_t turn = 0; turn < words.size() && !words[0].empty(); ++turn) {
    by_name_[joined(words, "")].insert(place);
    std::ranges::rotate(words, words.begin() + 1);
  }
}

StudentPlaces Owners::called(std::string_view text) const {
  StudentPlaces places = looked_up(by_id_, id_key(text));
  return places.empty() ? looked_up(by_name_, joined(words_of_name(text), "")) : places;
}

// A long id with a digit, or an e-mail address, is not in a name by chance, as "ana" may be in
// "ana.souza", or 1 in "answers (1)".
void Owners::find_ids_within(const std::string& text, Clues& clues) const {
  std::vector<std::size_t> starts{0};
  for (std::size_t end = 0; end <= text.size(); ++end) {
    if (end < text.size() && std::string_view(" _-.,()[]").find(text[end]) == std::string::npos) {
      continue;
    }
    for (const std::size_t start : starts) {
      const std::string part = text.substr(start, end - start);
      if (part.size() >= 5 && part.find_first_of("0123456789@") != std::string::npos) {
        add_clue(looked_up(by_id_, id_key(part)), clues.strong);
      }
    }
    starts.push_back(end + 1);
  }
}

// A name counts if it fills a part between dashes or brackets, apart from words such as "week 1".
// "Ana Souza Lima" may be somebody else than Ana Souza.
void Owners::find_names_within(const std::string& text, Clues& clues) const {
  static const std::regex divider(R"( - | – |[()\[\]])");
  static const std::set<std::string> usual_words{
      "answer", "answers",  "solution",  "solutions", "week",      "homework", "hw",  "assignment",
      "sheet",  "exercise", "exercises", "final",     "respostas", "lista",    "copy"};
  const auto is_usual = [](const std::string& word) {
    return usual_words.contains(word) || std::ranges::any_of(word, is_digit);
  };
  for (const std::string& part : split(std::regex_replace(text, divider, "\n"), '\n')) {
    std::vector<std::string> words = words_of_name(part);
    std::erase_if(words, is_usual);
    if (words.size() > 1) {
      add_clue(looked_up(by_name_, joined(words, "")), clues.strong);
    }
  }
}

void Owners::read_free_name(const std::filesystem::path& name, Clues& clues) const {
  const std::vector<std::string> endings{".txt", ".csv", ".tsv", ".md"};
  const std::filesystem::path stem = name.stem();
  const bool has_two_endings =
      std::ranges::count(endings, lower_case(stem.extension().string())) > 0;
  for (const std::filesystem::path& whole : {name, stem, has_two_endings ? stem.stem() : stem}) {
    const std::string text = whole.string();
    if (const StudentPlaces places = called(text); !places.empty()) {
      const bool is_short = text.size() < (std::ranges::any_of(text, is_digit) ? 5 : 3);
      (is_short ? clues.weak : clues.strong).push_back(places);
      return;
    }
  }
  find_ids_within(name.string(), clues);
  find_names_within(stem.string(), clues);
}

void Owners::read_part_of_path(const std::string& part, Clues& clues) const {
  std::smatch fields;
  if (std::regex_match(part, fields, moodle_name())) {
    add_clue(called(fields.str(1)), clues.strong);
    find_ids_within(fields.str(1), clues);
    // Moodle's grading worksheet, as a roster, has the number in its column "Identifier".
    add_clue(looked_up(by_id_, "participant " + fields.str(2)), clues.strong);
    read_free_name(fields.str(3), clues);
  } else if (std::regex_match(part, fields, canvas_name())) {
    add_clue(called(fields.str(1)), clues.strong);
    add_clue(looked_up(by_id_, id_key(fields.str(2))), clues.strong);
    read_free_name(fields.str(3), clues);
  } else if (std::regex_match(part, fields, blackboard_name()) && !called(fields.str(1)).empty()) {
    add_clue(called(fields.str(1)), clues.strong);
    read_free_name(fields.str(2), clues);
  } else {
    read_free_name(part, clues);
  }
}

StudentPlaces Owners::of_file(const std::filesystem::path& path) const {
  Clues clues;
  for (const std::filesystem::path& part : path) {
    read_part_of_path(part.string().substr(0, longest_file_name), clues);
  }
  return clues.verdict();
}

StudentPlaces Owners::of_row(const std::vector<std::string>& cells) const {
  Clues clues;
  for (const std::string& cell : cells) {
    add_clue(called(cell), clues.strong);
  }
  return clues.verdict();
}

bool is_from_test_student(const std::filesystem::path& path) {
  return std::ranges::any_of(path, [](const std::filesystem::path& part) {
    const std::string name = lower_case(part.string());
    return name.starts_with("studenttest_") || name.starts_with("teststudent_");
  });
}

}  // namespace cachechain
