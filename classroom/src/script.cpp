#include "src/script.hpp"

#include <fmt/format.h>

namespace cachechain {
namespace {

/// None if two works give different numbers for one of the questions.
std::optional<Answers> joint_answers(const std::vector<Work>& works,
                                     const QuestionLabels& questions) {
  Answers joint;
  for (const Work& work : works) {
    for (const auto& [label, answer] : work.answers) {
      GivenAnswer& known = joint[label];
      if (!known.value || (answer.value && known.may_be_working && !answer.may_be_working)) {
        known = answer;
      } else if (answer.value && answer.value != known.value &&
                 answer.may_be_working == known.may_be_working &&
                 std::ranges::count(questions, label) > 0) {
        return std::nullopt;
      }
    }
  }
  return joint;
}

}  // namespace

Script mark_hand_in(const Sheet& sheet, const HandIn& hand_in,
                    const std::vector<std::string>& strays) {
  Notes notes;
  Script script{"not marked", marks_for(sheet, {}, notes)};
  if (!hand_in.shared.empty()) {
    script.doubt =
        fmt::format("{} could also be another student's. Name it by its owner's id alone.",
                    listed_with_and(hand_in.shared));
    return script;
  }
  if (hand_in.works.empty()) {
    if (strays.empty()) {
      script.status = "nothing handed in";
    } else {
      script.doubt = "No hand-in was found for this student.";
    }
    return script;
  }
  const std::optional<Answers> answers = joint_answers(hand_in.works, sheet.labels());
  if (!answers) {
    script.doubt = fmt::format("{} give different answers. Keep only the one that counts.",
                               listed_with_and(names_in(hand_in.works)));
    return script;
  }
  for (const Work& work : hand_in.works) {
    notes.insert(notes.end(), work.notes.begin(), work.notes.end());
  }
  script.marks = marks_for(sheet, *answers, notes);
  const std::size_t read = script.marks.count("right") + script.marks.count("wrong");
  if (read > 0) {
    script.status = "marked";
  }
  if (script.marks.count("missing") > 0 || read == 0) {
    script.remarks = texts_of(notes);
  }
  return script;
}

std::string remark_on_strays(const std::vector<std::string>& strays, std::size_t most) {
  std::vector<std::string> named(strays.begin(), strays.begin() + std::min(most, strays.size()));
  if (strays.size() > most) {
    named.push_back(fmt::format("{} more", strays.size() - most));
  }
  return fmt::format("{} no owner in the roster, and {} not marked: {}.",
                     counted(strays.size(), "hand-in") + (strays.size() == 1 ? " has" : " have"),
                     strays.size() == 1 ? "was" : "were", listed_with_and(named));
}

}  // namespace cachechain
