#include "cli/src/input/answers_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/cells.hpp"
#include "models/src/text.hpp"

namespace cachechain {

// A line has one label and one number, so unlike in a table a comma inside the number is never in
// doubt.
std::map<std::string, Number> parse_answers(const std::string& text, const std::string& name,
                                            std::vector<std::string>& notes) {
  constexpr std::string_view filler = " \t=:;,|()\"";
  std::map<std::string, Number> answers;
  for (const Line& line : content_lines(text)) {
    const std::string place = fmt::format("{}, line {}", name, line.number);
    std::string_view rest =
        line.text.substr(std::min(line.text.find_first_not_of(filler), line.text.size()));
    const std::size_t digits = std::min(rest.find_first_not_of("0123456789"), rest.size());
    const std::size_t letter = std::min(rest.find_first_not_of(".( ", digits), rest.size());
    const std::string label =
        lower_case(std::string(rest.substr(0, digits)).append(rest.substr(letter, 1)));
    rest.remove_prefix(std::min(letter + 1, rest.size()));
    rest.remove_prefix(rest.starts_with(". ") ? 1 : 0);
    const bool is_label = label.size() > digits && label.back() >= 'a' && label.back() <= 'z' &&
                          (rest.empty() || filler.find(rest[0]) != std::string_view::npos);
    rest.remove_prefix(std::min(rest.find_first_not_of(filler), rest.size()));
    std::string value(rest.substr(0, rest.find_last_not_of(filler) + 1));
    if (!is_label || (answers.empty() && !value.empty() &&
                      std::ranges::none_of(split(value, ' '), looks_numeric))) {
      if (!answers.empty()) {
        throw BadInput(fmt::format("{}: {} is not a label and an answer, as in 2a = 1/3", place,
                                   in_quotes(line.text)));
      }
      notes.push_back(fmt::format("{}: passed over {} as a title.", place, in_quotes(line.text)));
    } else if (!value.empty()) {
      std::ranges::replace(value, ',', '.');
      // In "1/3 = 0.33" the first form is the answer, and the rest is its rounding.
      value.erase(0, value.starts_with("≈") ? std::string_view("≈").size() : 0);
      value = trimmed(value.substr(0, std::min(value.find('='), value.find("≈"))));
      try {
        if (!answers.try_emplace(label, Number::parse(value)).second) {
          throw BadInput(label + " is answered twice");
        }
      } catch (const BadInput& problem) {
        throw BadInput(place + ": " + problem.what());
      }
    }
  }
  if (answers.empty()) {
    throw BadInput(name + " holds no answers; write one a line, as in 2a = 1/3");
  }
  return answers;
}

}  // namespace cachechain
