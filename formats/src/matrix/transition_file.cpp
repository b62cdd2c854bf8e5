#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/matrix/matrix_forms.hpp"

namespace cachechain {
namespace {

/// Storm starts a file with the model's type, as "ctmc". PRISM starts it with the numbers of states
/// and of transitions, and its newer versions put "# Transitions (CTMC)" above those. Each other
/// line is "from to value", perhaps with the name of an action.
class TransitionReader {
 public:
  explicit TransitionReader(const Text& text)
      : text_(text), lines_(text.content, separators::blanks) {}

  std::optional<TransitionFile> read() {
    bool has_line = next_line();
    if (has_line && line_.cells.size() == 1 && take_type(line_[0])) {
      has_line = next_line();
    }
    if (has_line && line_.cells.size() == 2 && is_index(line_[0]) && is_index(line_[1])) {
      counts_ = {parse_size(line_[0]), parse_size(line_[1])};
      has_line = next_line();
    }
    refuse_untyped_mdp();
    const bool has_type = file_.kind != TransitionFile::Kind::unstated;
    if (!has_line || !(has_type || counts_)) {
      return std::nullopt;
    }
    for (; has_line; has_line = next_line()) {
      if (!take_transition()) {
        if (has_type && (counts_ || !file_.matrix.cells.empty())) {
          refuse(in_quotes(line_.text) +
                 " is not a transition; write the numbers of two of the states, and then a value");
        }
        return std::nullopt;
      }
    }
    if (!has_type && is_labelled_square()) {
      return std::nullopt;
    }
    check_counts();
    name_states();
    return std::move(file_);
  }

 private:
  struct Counts {
    std::size_t states;
    std::size_t transitions;
  };

  static bool is_index(std::string_view word) { return is_digits(word) && word.size() < 10; }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw BadInput(text_.place(line_.line) + ": " + cause);
  }

  bool next_line() {
    while (lines_.next(line_)) {
      if (line_[1] == "Transitions" && line_[2].starts_with('(') && line_[2].ends_with(')')) {
        take_type(line_[2].substr(1, line_[2].size() - 2));
      }
      if (!line_.is_empty() && line_.marker() == 0) {
        return true;
      }
    }
    return false;
  }

  bool take_type(std::string_view word) {
    constexpr std::array with_choices{"mdp",   "ctmdp", "pomdp", "imdp",
                                      "idtmc", "lts",   "smg",   "stpg"};
    const std::string type = lower_case(word);
    if (std::ranges::count(with_choices, type) > 0) {
      refuse(fmt::format("this model's type is {}, and only a DTMC or a CTMC is a Markov chain",
                         in_quotes(word)));
    }
    if (type != "dtmc" && type != "ctmc") {
      return false;
    }
    file_.kind = type == "ctmc" ? TransitionFile::Kind::rates : TransitionFile::Kind::probabilities;
    return true;
  }

  /// PRISM starts one with the numbers of states, choices and transitions, and then with state 0
  /// and its choice 0.
  void refuse_untyped_mdp() const {
    Records rest = lines_;
    Record next;
    if (line_.cells.size() == 3 && std::ranges::all_of(line_.cells, is_index, &Cell::text) &&
        std::ranges::count(line_.cells, "0", &Cell::text) == 0 && rest.next(next) &&
        next.cells.size() > 3 && next[0] == "0" && next[1] == "0" && is_index(next[2]) &&
        lower_case(text_.name).find(".tra") != std::string::npos) {
      refuse(
          "these are the three counts that start an MDP, and only a DTMC or a CTMC is a Markov "
          "chain");
    }
  }

  bool take_transition() {
    const std::optional<Number> value = try_number(line_[2]);
    const bool has_action = line_.cells.size() == 4 && !is_number(line_[3]);
    if ((line_.cells.size() != 3 && !has_action) || !is_index(line_[0]) || !is_index(line_[1]) ||
        !value) {
      return false;
    }
    const Matrix::Cell cell{parse_size(line_[0]), parse_size(line_[1]), *value};
    // Files that are written by hand often count from 1.
    if (counts_ && std::max(cell.row, cell.column) > counts_->states) {
      return false;
    }
    file_.matrix.cells.push_back(cell);
    last_lines_[cell.row] = line_.line;
    last_lines_.try_emplace(cell.column, line_.line);
    return true;
  }

  /// As "2 1" above "1 0 1" and "2 1 0", where the first line names the columns.
  bool is_labelled_square() const {
    const std::vector<Matrix::Cell>& cells = file_.matrix.cells;
    return cells.size() == 2 && counts_->states != counts_->transitions &&
           std::minmax(cells[0].row, cells[1].row) ==
               std::minmax(counts_->states, counts_->transitions);
  }

  void check_counts() {
    if (!counts_) {
      return;
    }
    if (const std::size_t found = file_.matrix.cells.size(); found != counts_->transitions) {
      refuse(fmt::format("the file declares {}, and has {}",
                         counted(counts_->transitions, "transition"), grouped(found)));
    }
    if (last_lines_.size() != counts_->states) {
      refuse(fmt::format("the file declares {}, and its transitions name {}",
                         counted(counts_->states, "state"), grouped(last_lines_.size())));
    }
  }

  void name_states() {
    Matrix& matrix = file_.matrix;
    std::map<std::size_t, std::size_t> places;
    for (const auto& [number, line] : last_lines_) {
      places[number] = matrix.labels.size();
      matrix.labels.push_back(std::to_string(number));
      matrix.sources.push_back(text_.place(line));
    }
    std::erase_if(matrix.cells, [](const Matrix::Cell& cell) { return cell.value.value() == 0; });
    for (Matrix::Cell& cell : matrix.cells) {
      cell.row = places[cell.row];
      cell.column = places[cell.column];
    }
  }

  const Text& text_;
  Records lines_;
  Record line_;
  std::optional<Counts> counts_;
  /// By the number of a state: the last line that leaves it, or else the first that enters it.
  std::map<std::size_t, std::size_t> last_lines_;
  TransitionFile file_;
};

}  // namespace

std::optional<TransitionFile> read_transition_file(const Text& text) {
  return TransitionReader(text).read();
}

}  // namespace cachechain
