#include "src/output/latex_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

// Widths are in digits, of which a line has room for about 90.
constexpr std::size_t widest_fraction = 20;
constexpr std::size_t widest_text = 70;
constexpr std::size_t widest_at_full_size = 80;
/// A table of this width is still legible when it is shrunk to fit the line.
constexpr std::size_t widest_table = 130;
constexpr std::size_t rows_on_a_page = 40;

using Row = std::vector<std::string>;

bool is_fraction(std::string_view cell) {
  const std::size_t slash = cell.find('/');
  const std::size_t sign = cell.starts_with('-') ? 1 : 0;
  return slash != std::string_view::npos && is_digits(cell.substr(sign, slash - sign)) &&
         is_digits(cell.substr(slash + 1)) && cell[slash + 1] != '0';
}

std::size_t width_of(const std::string& cell) {
  return is_fraction(cell) ? std::max(cell.find('/'), cell.size() - cell.find('/') - 1)
                           : cell.size();
}

std::string latex_cell(const std::string& cell) {
  return is_fraction(cell) ? fmt::format("$\\frac{{{}}}{{{}}}$", cell.substr(0, cell.find('/')),
                                         cell.substr(cell.find('/') + 1))
                           : latex_escaped(cell);
}

/// Cuts before a character, never inside one.
std::size_t cut_near(std::string_view text, std::size_t at) {
  while (at < text.size() && (text[at] & 0xC0) == 0x80) {
    ++at;
  }
  return std::min(at, text.size());
}

/// Cells that are too wide for any table. Each is shortened there, and given whole below it.
class LongCells {
 public:
  void shorten(std::string& cell) {
    const bool fraction = is_fraction(cell);
    if (width_of(cell) > (fraction ? widest_fraction : widest_text)) {
      const auto [entry, fresh] = numbers_.try_emplace(cell, numbers_.size() + 1);
      if (fresh) {
        list(cell, entry->second);
      }
      // GMP would read a leading zero as octal.
      const bool has_value = fraction && cell[cell.starts_with('-') ? 1 : 0] != '0';
      cell = fmt::format("{} [{}]",
                         has_value ? fmt::format("{:.6g}", to_double(Rational(cell)))
                                   : cell.substr(0, cut_near(cell, 20)) + "...",
                         entry->second);
    }
  }

  std::string text() const {
    return text_.empty() ? "" : "{\\small\\raggedright\n" + text_ + "}\n";
  }

 private:
  void list(std::string_view cell, std::size_t number) {
    text_ += fmt::format("{{[{}]}} ", number);
    for (std::size_t length = 0; !cell.empty(); cell.remove_prefix(length)) {
      length = cut_near(cell, 40);
      text_ += "{}" + latex_escaped(cell.substr(0, length)) + "\\allowbreak%\n";
    }
    text_ += "\\par\n";
  }

  std::map<std::string, std::size_t> numbers_;
  std::string text_;
};

// A long table must break over pages, and a wide one must shrink. LaTeX cannot do both, so one
// that is both is cut into pages here.
std::string band_of(const Document::Grid& grid, const std::vector<std::size_t>& columns,
                    const std::string& alignment, bool is_narrow) {
  const auto line = [&](const Row& row) {
    Row cells(columns.size());
    std::ranges::transform(columns, cells.begin(),
                           [&](std::size_t c) { return latex_cell(row[c]); });
    return "{}" + joined(cells, " & ") + " \\\\[2pt]\n";
  };
  const std::string head = std::ranges::all_of(grid.columns, &std::string::empty)
                               ? ""
                               : line(grid.columns) + "\\hline\\noalign{\\vskip 2pt}\n";
  const auto lines = [&](std::size_t first, std::size_t count) {
    std::string body = head;
    for (std::size_t r = first; r < std::min(first + count, grid.rows.size()); ++r) {
      body += line(grid.rows[r]);
    }
    return body;
  };
  if (is_narrow && grid.rows.size() > rows_on_a_page) {
    return fmt::format("\\begin{{longtable}}{{{}}}\n{}\\end{{longtable}}\n", alignment,
                       lines(0, grid.rows.size()));
  }
  std::string text;
  for (std::size_t first = 0; first < grid.rows.size(); first += rows_on_a_page) {
    text += fmt::format(
        "\\begin{{center}}\\fit{{\\begin{{tabular}}{{{}}}\n{}\\end{{tabular}}}}\\end{{center}}\n",
        alignment, lines(first, rows_on_a_page));
  }
  return text;
}

}  // namespace

std::string latex_table(Document::Grid grid) {
  constexpr std::size_t between_columns = 3;
  std::string alignments;
  for (std::size_t c = 0; c < grid.columns.size(); ++c) {
    alignments += grid.is_numeric(c) ? 'r' : 'l';
  }
  LongCells long_cells;
  std::vector<std::size_t> widths(grid.columns.size());
  const auto fit = [&](Row& row) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      long_cells.shorten(row[c]);
      widths[c] = std::max(widths[c], width_of(row[c]) + between_columns);
    }
  };
  fit(grid.columns);
  std::ranges::for_each(grid.rows, fit);

  std::string text;
  for (const std::vector<std::size_t>& columns : bands_of(widths, widest_table)) {
    std::string alignment;
    std::size_t width = 0;
    for (const std::size_t c : columns) {
      alignment += alignments[c];
      width += widths[c];
    }
    text += band_of(grid, columns, alignment, width <= widest_at_full_size);
  }
  return text + long_cells.text();
}

}  // namespace cachechain
