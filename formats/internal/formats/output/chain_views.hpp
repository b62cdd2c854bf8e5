#pragma once

#include "cachechain/markov/chain.hpp"
#include "formats/output/document.hpp"

namespace cachechain {

using Transitions = std::vector<ChainReport::Transition>;

/// The matrix with its labels, a dot for each zero.
Document::Grid matrix_grid(const ChainReport& chain, const Transitions& matrix);
/// Without `whole_matrix`, a large one is a list of its first entries.
Document document_of(const ChainReport& chain, const ChainOptions& options,
                     bool whole_matrix = false);

/// The square matrix, which `chain --matrix` reads back.
Table matrix_table(const ChainReport& chain, const Transitions& matrix);
Table transitions_table(const ChainReport& chain, const Transitions& matrix);
/// Each state's class and probabilities.
Table states_table(const ChainReport& chain);

}  // namespace cachechain
