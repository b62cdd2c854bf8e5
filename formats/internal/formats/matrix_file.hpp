#pragma once

#include "cachechain/markov/chain.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

struct MatrixOptions {
  /// The file has a column for each state that is left.
  bool transpose = false;
  /// The entries are counts, so each row is divided by its sum.
  bool normalize = false;
};

/// A square table with or without labels, lines of `from to value`, a printed array, Matrix
/// Market, or a .tra file of PRISM or Storm. Its sums are left for `describe_chain` to judge.
Matrix read_matrix(const Source& source, const TableOptions& table, const MatrixOptions& options,
                   Notes& notes);

/// A matrix that is in memory already, with the same options applied.
Matrix adjusted_matrix(Matrix matrix, const MatrixOptions& options);

}  // namespace cachechain
