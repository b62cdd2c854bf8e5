#include <fmt/format.h>

#include "base/text.hpp"
#include "src/matrix/matrix_forms.hpp"

namespace cachechain {
namespace {

/// The exchange format of Boisvert, Pozo and Remington, NISTIR 5935.
class MarketReader {
 public:
  explicit MarketReader(const Text& text) : text_(text), lines_(text.content, separators::blanks) {}

  Matrix read() {
    read_banner();
    const std::size_t entries = read_sizes();
    const std::size_t size = matrix_.labels.size();
    Matrix::Cell cell{.row = skew_ ? 1U : 0U, .value = 1};
    for (std::size_t entry = 0; entry < entries; ++entry) {
      if (!next_line()) {
        refuse(fmt::format("the file ends after {} of the {} entries that it declares", entry,
                           entries));
      }
      require_cells((array_ ? 0 : 2) + (pattern_ ? 0 : 1));
      if (!array_) {
        cell.row = count(0, 1, size) - 1;
        cell.column = count(1, 1, size) - 1;
      }
      cell.value =
          pattern_ ? cell.value : parsed([&] { return Number::parse(line_.cells.back().text); });
      add(cell);
      // An array goes column by column, from the diagonal down if the rest is its mirror image.
      if (array_ && ++cell.row == size) {
        ++cell.column;
        cell.row = mirrored_ ? cell.column + (skew_ ? 1 : 0) : 0;
      }
    }
    if (next_line()) {
      refuse(fmt::format("there are more than the {} entries that the file declares", entries));
    }
    return std::move(matrix_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw BadInput(text_.place(line_.line) + ": " + cause);
  }

  template <class Parse>
  std::invoke_result_t<Parse> parsed(Parse parse) const {
    try {
      return parse();
    } catch (const BadInput& problem) {
      refuse(problem.what());
    }
  }

  std::size_t count(std::size_t cell, std::size_t least, std::size_t most) const {
    return parsed([&] { return parse_size(line_[cell], least, most); });
  }

  void require_cells(std::size_t cells) const {
    if (line_.cells.size() != cells) {
      refuse(fmt::format("{} should be {}", in_quotes(line_.text), counted(cells, "number")));
    }
  }

  bool next_line() {
    while (lines_.next(line_)) {
      if (!line_.is_empty() && !line_[0].starts_with('%') && line_.marker() == 0) {
        return true;
      }
    }
    return false;
  }

  void read_banner() {
    while (lines_.next(line_) && line_.is_empty()) {
    }
    if (lower_case(line_[3]) == "complex") {
      refuse("the entries are complex, and those of a chain must be real");
    }
    parsed([&] {
      array_ = choose("form", line_[2], {"coordinate", "array"}) == 1;
      pattern_ = choose("field", line_[3],
                        {"pattern", "real", "double", "integer", "unsigned-integer"}) == 0;
      const std::size_t symmetry =
          choose("symmetry", line_[4], {"general", "skew-symmetric", "symmetric", "hermitian"});
      mirrored_ = symmetry > 0;
      skew_ = symmetry == 1;
    });
  }

  /// Returns how many entries follow.
  std::size_t read_sizes() {
    if (!next_line()) {
      refuse("the file ends before the matrix's size");
    }
    require_cells(array_ ? 2 : 3);
    // A size that the file is too short to fill must not claim memory.
    const std::size_t size = count(0, 1, UINT32_MAX);
    if (count(1, 1, UINT32_MAX) != size || size > text_.content.size() / 2) {
      refuse("the matrix must be square, and have the entries for its rows");
    }
    matrix_ = {.labels = numbered_labels(size), .sources = std::vector(size, text_.name)};
    if (!array_) {
      return count(2, 0, SIZE_MAX);
    }
    return mirrored_ ? size * (skew_ ? size - 1 : size + 1) / 2 : size * size;
  }

  void add(const Matrix::Cell& cell) {
    if (cell.value.value() == 0) {
      return;
    }
    matrix_.sources[cell.row] = text_.place(line_.line);
    matrix_.cells.push_back(cell);
    if (mirrored_ && cell.row != cell.column) {
      const std::string& value = cell.value.text();
      const std::string opposite = value.starts_with('-') ? value.substr(1) : "-" + value;
      matrix_.cells.push_back(
          {cell.column, cell.row, skew_ ? Number::parse(opposite) : cell.value});
    }
  }

  const Text& text_;
  Records lines_;
  Record line_;
  bool array_ = false;
  bool pattern_ = false;
  bool mirrored_ = false;
  bool skew_ = false;
  Matrix matrix_;
};

}  // namespace

bool is_matrix_market(std::string_view text) {
  return lower_case(trimmed(text).substr(0, 14)) == "%%matrixmarket";
}

Matrix read_matrix_market(const Text& text) { return MarketReader(text).read(); }

}  // namespace cachechain
