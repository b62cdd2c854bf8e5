#pragma once

#include <string>
#include <vector>

#include "cachechain/markov/chain.hpp"
#include "src/tables/text_table.hpp"

namespace cachechain {

std::vector<std::string> numbered_labels(std::size_t count);

bool is_matrix_market(std::string_view text);
Matrix read_matrix_market(const Text& text);

/// A chain as PRISM's and Storm's explicit .tra files hold it.
struct TransitionFile {
  /// As the file says, or `unstated`.
  enum class Kind { unstated, probabilities, rates };

  Kind kind = Kind::unstated;
  /// A pair of states has a cell for each action between them. Rates come without their diagonal.
  Matrix matrix;
};
/// None if the text does not start as such a file does.
std::optional<TransitionFile> read_transition_file(const Text& text);

/// A row for each state. `may_have_header` is false if the user has said that there is none.
Matrix read_square(TextTable& table, bool may_have_header);

/// The columns of `from to value`, if the table could be such lines.
struct TripleColumns {
  std::size_t from = 0;
  std::size_t to = 1;
  std::size_t value = 2;
  /// No square table looks like this one.
  bool are_certain = false;
};
std::optional<TripleColumns> triple_columns(const Layout& layout);
Matrix read_triples(TextTable& table, const TripleColumns& columns);

/// For each heading, the state that it names; none if headings and labels name different states.
std::optional<std::vector<std::size_t>> states_headed(const std::vector<std::string>& headings,
                                                      const std::vector<std::string>& labels);

}  // namespace cachechain
