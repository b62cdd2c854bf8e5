#include "formats/output/csv.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/overloaded.hpp"
#include "base/rational.hpp"
#include "base/task.hpp"
#include "formats/records.hpp"

namespace cachechain {
namespace {

std::string csv_text(std::string text) {
  if (text.size() > 1 && text.find_first_of("=+-@\t\r") == 0 && !try_number(text)) {
    text.insert(0, "'");
  }
  if (text.find_first_of(",;\"\n\r\t#") == std::string::npos) {
    return text;
  }
  return quoted_cell(text);
}

}  // namespace

std::string csv_line(const std::vector<Table::Cell>& cells) {
  std::string line;
  for (const Table::Cell& cell : cells) {
    line += &cell == cells.data() ? "" : ",";
    line += std::visit(
        Overloaded{[](std::monostate) { return std::string(); },
                   [](std::int64_t whole) { return std::to_string(whole); },
                   [](double real) { return std::isnan(real) ? "" : fmt::format("{}", real); },
                   [](const std::string& text) { return csv_text(text); }},
        cell);
  }
  return line + "\n";
}

std::string as_csv(const Table& table) {
  std::string text = csv_line({table.columns.begin(), table.columns.end()});
  const Task task("writing rows", table.rows.size());
  Pace pace;
  for (const auto& row : table.rows) {
    pace.step();
    text += csv_line(row);
  }
  return text;
}

}  // namespace cachechain
