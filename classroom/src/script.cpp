#include "src/script.hpp"

#include "formats/spelling.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {

Script mark_file(const Sheet& sheet, const std::filesystem::path& file, const Settings& settings) {
  Script script{.status = "not marked", .file = file};
  Answers answers;
  Notes notes;
  try {
    // --separator and --header describe the roster, so they do not apply to a student's file.
    answers = read_answers({file}, {.decimal = table_options(settings).decimal}, notes);
  } catch (const BadInput& problem) {
    // A student's feedback should not show the teacher's folders.
    std::string cause = problem.what();
    if (const std::size_t at = cause.find(file.string()); at != std::string::npos) {
      cause.replace(at, file.string().size(), file.filename().string());
    }
    script.remarks = {cause + "."};
  }
  script.marks = marks_for(sheet, answers, notes);
  if (script.marks.count("right") + script.marks.count("wrong") > 0) {
    script.status = "marked";
  }
  // The first note only says what was read. The others may tell why an answer is missing.
  if (!notes.empty() && script.marks.count("missing") > 0) {
    std::ranges::transform(notes.begin() + 1, notes.end(), std::back_inserter(script.remarks),
                           &Message::text);
  }
  return script;
}

Script mark_hand_in(const Sheet& sheet, const HandIn& hand_in, const Settings& settings) {
  const auto unmarked = [&](const std::string& status, const std::string& doubt,
                            const std::vector<std::filesystem::path>& files) {
    std::vector<std::string> names(files.size());
    std::ranges::transform(files, names.begin(),
                           [](const auto& file) { return one_line(file.filename().string()); });
    Notes none;
    Script script{status, marks_for(sheet, {}, none)};
    if (!names.empty()) {
      script.remarks = {doubt + joined(names, ", ") + "."};
    }
    return script;
  };
  if (!hand_in.doubtful.empty()) {
    return unmarked("not marked", "Name each by its owner's id, or remove it: ", hand_in.doubtful);
  }
  Script script = unmarked("nothing handed in", "", {});
  for (const std::filesystem::path& file : hand_in.files) {
    Script next = mark_file(sheet, file, settings);
    if (script.status != "marked") {
      script = std::move(next);
    } else if (next.status == "marked" &&
               table_of(next.marks).rows != table_of(script.marks).rows) {
      return unmarked("not marked", "These have different answers, so keep one: ", hand_in.files);
    }
  }
  return script;
}

}  // namespace cachechain
