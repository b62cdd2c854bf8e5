#include "formats/output/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "base/overloaded.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

std::size_t characters_in(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

std::string grid_text(const Document::Grid& grid) {
  std::vector<std::size_t> widths(grid.columns.size());
  std::vector<bool> numeric(widths.size());
  for (std::size_t c = 0; c < widths.size(); ++c) {
    numeric[c] = grid.is_numeric(c);
    widths[c] = characters_in(grid.columns[c]);
    for (const auto& row : grid.rows) {
      widths[c] = std::max(widths[c], characters_in(row[c]));
    }
  }
  std::string text;
  const auto add_line = [&](const std::vector<std::string>& cells) {
    std::string line;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const std::string padding(widths[c] - characters_in(cells[c]), ' ');
      line += "  " + (numeric[c] ? padding + one_line(cells[c]) : one_line(cells[c]) + padding);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  };
  if (!std::ranges::all_of(grid.columns, &std::string::empty)) {
    add_line(grid.columns);
    std::vector<std::string> rules(widths.size());
    std::ranges::transform(widths, rules.begin(),
                           [](std::size_t width) { return std::string(width, '-'); });
    add_line(rules);
  }
  std::ranges::for_each(grid.rows, add_line);
  return text;
}

}  // namespace

bool Document::Grid::is_numeric(std::size_t column) const {
  return std::ranges::all_of(rows, [&](const auto& row) {
    const std::string& cell = row[column];
    return cell.empty() || cell == "." ||
           (looks_numeric(cell) && cell.find(' ') == std::string::npos);
  });
}

std::string Document::Listing::shown() const {
  if (!numbered) {
    return text;
  }
  std::vector<std::string> lines;
  std::size_t width = 0;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    width = std::max(width, lines.emplace_back(line).size());
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    lines[i] = fmt::format("{:<{}}  # line {}", lines[i], width, i + 1);
  }
  return joined(lines, "\n");
}

std::vector<std::vector<std::size_t>> bands_of(const std::vector<std::size_t>& widths,
                                               std::size_t room) {
  std::vector<std::vector<std::size_t>> bands;
  for (std::size_t c = 0, width = 0; c < widths.size(); width += widths[c++]) {
    if (c == 0) {
      bands.emplace_back();
    } else if (c > 1 && width + widths[c] > room) {
      bands.push_back({0});
      width = widths[0];
    }
    bands.back().push_back(c);
  }
  return bands;
}

std::vector<std::string> wrapped(std::string_view text, std::size_t width) {
  std::vector<std::string> lines(1);
  for (const std::string& word : split(text, ' ')) {
    if (!lines.back().empty() && characters_in(lines.back()) + 1 + characters_in(word) > width) {
      lines.emplace_back();
    }
    lines.back() += (lines.back().empty() ? "" : " ") + word;
  }
  return lines;
}

std::string as_text(const Document& document) {
  std::vector<std::string> parts;
  parts.reserve(document.blocks.size());
  for (const Document::Block& block : document.blocks) {
    parts.push_back(std::visit(
        Overloaded{[](const Document::Heading& heading) {
                     return one_line(heading.text) + "\n" +
                            std::string(std::min<std::size_t>(characters_in(heading.text), 80),
                                        '=') +
                            "\n";
                   },
                   [](const Document::Paragraph& paragraph) {
                     return joined(wrapped(one_line(paragraph.message.text()), 80), "\n") + "\n";
                   },
                   [](const Document::Passage& passage) {
                     return joined(wrapped(plain_text(passage.text), 80), "\n") + "\n";
                   },
                   [](const Document::Listing& listing) { return listing.shown() + "\n"; },
                   [](const Document::Field& field) { return one_line(field.shown()) + "\n"; },
                   [](const Document::Link& link) { return one_line(link.shown()) + "\n"; },
                   [](const Document::Grid& grid) { return grid_text(grid); },
                   [](const Document::Figure& /*figure*/) { return std::string(); }},
        block));
  }
  std::erase(parts, "");
  return joined(parts, "\n");
}

}  // namespace cachechain
