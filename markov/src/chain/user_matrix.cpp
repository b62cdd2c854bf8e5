#include <memory>

#include "markov/chain/solve_model.hpp"
#include "src/chain/matrix_sums.hpp"

namespace cachechain {
namespace {

template <class Scalar>
Model<Scalar> matrix_model(const Matrix& matrix, const MatrixSums& sums) {
  auto rows =
      std::make_shared<std::vector<std::vector<std::pair<StateId, Scalar>>>>(sums.rows.size());
  for (std::size_t at = 0; at < matrix.cells.size(); ++at) {
    if (const Matrix::Cell& cell = matrix.cells[at]; !sums.is_noise[at]) {
      const auto weight = as<Scalar>(cell.value);
      (*rows)[cell.row].emplace_back(
          cell.column, sums.generator ? weight : weight / sums.rows[cell.row].convert_to<Scalar>());
    }
  }
  Model<Scalar> model;
  model.continuous = sums.generator;
  model.remedy = "raise the limit";
  // An entry, its row's sum and their quotient.
  model.rounding = 3 * roundoff;
  model.label = [&matrix](const State& state) { return matrix.labels[state[0]]; };
  model.seeds = [&matrix](const auto& seed) {
    for (StateId state = 0; state < matrix.labels.size(); ++state) {
      seed({state}, Scalar(matrix.start == state ? 1 : 0));
    }
  };
  model.expand = [rows](const State& state, Expansion<Scalar>& out) {
    for (const auto& [target, weight] : (*rows)[state[0]]) {
      out.move({target}, weight);
    }
  };
  return model;
}

}  // namespace

ChainReport describe_chain(const Matrix& matrix, const ChainOptions& options) {
  const MatrixSums sums = checked_sums(matrix);
  ChainReport report = describe_model(model_pair([&]<class Scalar>(const Scalar& /*zero*/) {
                                        return matrix_model<Scalar>(matrix, sums);
                                      }),
                                      options);
  report.notes.insert(report.notes.end(), sums.notes.begin(), sums.notes.end());
  report.messages.assign(report.notes.begin(), report.notes.end());
  return report;
}

}  // namespace cachechain
