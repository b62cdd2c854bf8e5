#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/messages.hpp"
#include "formats/output/json_fwd.hpp"
#include "formats/output/plot.hpp"

namespace cachechain {

/// What the answer to a question adds to an ordinary result, in each of its forms.
struct Addendum {
  /// The answer as a sentence, for a result without alternatives.
  std::string sentence;
  /// Headings and cells for a row among alternatives.
  std::vector<std::pair<std::string, std::string>> shown;
  /// Shown after the sentence or the table of alternatives, and listed in the JSON's notes.
  Notes remarks;
  /// Adds its members to the JSON. May be empty.
  std::function<void(Json&)> add_members;
  /// Columns of the CSV.
  std::vector<std::pair<std::string, Table::Cell>> cells;
  /// Its first series is the curve. The others mark something on it.
  std::optional<Plot::Panel> panel;
  /// False if the question has no answer, and the remarks say why.
  bool answered = true;
};

}  // namespace cachechain
