#include "src/chain/iteration.hpp"

#include <Eigen/SparseCore>
#include <cmath>
#include <limits>

#include "base/sum.hpp"
#include "base/task.hpp"
#include "src/chain/krylov.hpp"
#include "src/chain/slow_moves.hpp"

namespace cachechain {
namespace {

using Wide = long double;
/// The most that adding in long double loses over a row or a column, as a share of the terms'
/// sizes.
double summing_error(const Pattern& rows) {
  std::vector<StateId> terms(rows.size() + 1);
  for (StateId state = 0; state < rows.size(); ++state) {
    terms[state] += rows.entries(state).size();
    for (const std::size_t e : rows.entries(state)) {
      ++terms[std::min<std::size_t>(rows.targets[e], rows.size())];
    }
  }
  return (std::ranges::max(terms) + 1) * static_cast<double>(std::numeric_limits<Wide>::epsilon());
}

}  // namespace

/// A = −Q, split into its diagonal and its two triangles for Gauss–Seidel sweeps.
class StoredIteration::Matrices {
  using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

 public:
  explicit Matrices(const Rows<double>& moves)
      : rows(moves),
        size(moves.size()),
        summing(summing_error(moves)),
        outflow_(size),
        lower_(size, size),
        upper_(size, size) {
    lower_.reserve(rows.targets.size());
    upper_.reserve(rows.targets.size());
    std::vector<std::pair<StateId, double>> row;
    const Task task("preparing the solver", size);
    Pace pace;
    for (StateId i = 0; i < size; ++i) {
      pace.step();
      row.clear();
      for (const std::size_t e : rows.entries(i)) {
        row.emplace_back(rows.targets[e], rows.weights[e]);
      }
      std::ranges::sort(row);
      outflow_[i] = 0;
      for (const auto& [j, weight] : row) {
        outflow_[i] += weight;
      }
      lower_.startVec(i);
      upper_.startVec(i);
      for (const auto& [j, weight] : row) {
        if (j < size) {
          (j < i ? lower_ : upper_).insertBack(i, j) = -weight / outflow_[i];
        }
      }
    }
    lower_.finalize();
    upper_.finalize();
  }

  // A = D (I + L + U), and a forward and a backward sweep invert D (I + L)(I + U).
  // Between the sweeps the vector is (I + U) · out, which spares the product with U.
  LinearSystem backward() const {
    return {.precondition = [this](const Vector& in, Vector& out, Vector& product) {
      product = in.cwiseQuotient(outflow_);
      lower_.triangularView<Eigen::UnitLower>().solveInPlace(product);
      out = product;
      upper_.triangularView<Eigen::UnitUpper>().solveInPlace(out);
      product.noalias() += lower_ * out;
      product.array() *= outflow_.array();
    }};
  }

  /// The same for a closed chain, after solving for any moves too rare for sweeps to feel.
  LinearSystem backward_closed() const {
    if (!slow_moves_) {
      slow_moves_.emplace(SlowMoves::of(rows));
    }
    if (!*slow_moves_) {
      return backward();
    }
    return {.precondition = [this, sweeps = backward()](const Vector& in, Vector& out,
                                                        Vector& product) {
      Vector accounted;
      const Vector levels = (*slow_moves_)->correction(in, accounted);
      sweeps.precondition(in - accounted, out, product);
      out += levels;
      product += accounted;
    }};
  }

  LinearSystem forward() const {
    return {.precondition = [this](const Vector& in, Vector& out, Vector& product) {
      product = in;
      upper_.transpose().triangularView<Eigen::UnitLower>().solveInPlace(product);
      out = product;
      lower_.transpose().triangularView<Eigen::UnitUpper>().solveInPlace(out);
      product.noalias() += upper_.transpose() * out;
      out.array() /= outflow_.array();
    }};
  }

  /// An approximate solution h of Q h = g − r, where h is 0 at the exits.
  struct Potential {
    Vector h;
    /// By state: r + Q h − g, and how far rounding can have moved that.
    std::vector<double> residual;
    std::vector<double> rounding;
    /// g, which is 0 for a chain with exits, and a bound on r + Q h − g.
    Bounded gain;
  };

  /// Whatever h is, the long-run mean of r on a closed chain lies within the range of r + Q h.
  Potential potential(const std::vector<double>& reward, bool closed, double target) const {
    Potential found{.h = Vector::Zero(size), .residual = reward, .rounding = reward};
    LinearSystem system = closed ? backward_closed() : backward();
    system.singular = closed;
    system.judge = [&](const Vector& h, Vector& residual) {
      drift(reward, h, residual, found.rounding);
      found.gain.value = closed ? (residual.maxCoeff() + residual.minCoeff()) / 2 : 0;
      residual.array() -= found.gain.value;
      std::ranges::copy(residual, found.residual.begin());
      return residual.lpNorm<Eigen::Infinity>() + std::ranges::max(found.rounding);
    };
    found.gain.error = iterate(system, found.h, target);
    return found;
  }

  void drift(const std::vector<double>& reward, const Vector& h, Vector& result,
             std::vector<double>& rounding) const {
    for (StateId i = 0; i < size; ++i) {
      Wide sum = reward[i];
      double magnitude = std::abs(reward[i]);
      for (const std::size_t e : rows.entries(i)) {
        const StateId j = rows.targets[e];
        const double term = rows.weights[e] * ((j < size ? h[j] : 0) - h[i]);
        sum += term;
        magnitude += std::abs(term);
      }
      result[i] = static_cast<double>(sum);
      // A difference, a product and the result are rounded.
      rounding[i] = (rows.rounding + summing + 3 * roundoff) * magnitude;
    }
  }

  /// x Q: the net flow into each state and exit. `gross` gets the sum of all flows.
  std::vector<Wide> net_inflow(const Vector& x, std::size_t exits, double& gross) const {
    std::vector<Wide> net(size + exits);
    for (StateId i = 0; i < size; ++i) {
      for (const std::size_t e : rows.entries(i)) {
        const Wide flow = static_cast<Wide>(x[i]) * rows.weights[e];
        net[i] -= flow;
        net[rows.targets[e]] += flow;
      }
    }
    gross = x.cwiseAbs().dot(outflow_);
    return net;
  }

  /// An upper bound on the mean time from any state to `home`, whose probability is about `share`.
  double longest_way_to(StateId home, double share) const {
    std::vector<double> at_home(size);
    at_home[home] = 1;
    const auto [h, residual, rounding, gain] = potential(at_home, true, share / 100);
    // Away from home h rises by at least this much per unit of time, and it cannot rise for ever.
    const double rise = gain.value - gain.error;
    return rise > 0 ? (h[home] - h.minCoeff()) / rise : std::numeric_limits<double>::infinity();
  }

  /// An upper bound on the mean time from any state to an exit.
  double longest_way_out() {
    if (!longest_way_out_) {
      const Potential time = potential(std::vector<double>(size, 1), false, 0.2);
      longest_way_out_ = time.gain.error < 1 ? time.h.maxCoeff() / (1 - time.gain.error) : HUGE_VAL;
    }
    return *longest_way_out_;
  }

  const Rows<double>& rows;
  const StateId size;
  const double summing;

 private:
  std::optional<double> longest_way_out_;
  /// Empty until they have been looked for.
  mutable std::optional<std::optional<SlowMoves>> slow_moves_;
  Vector outflow_;
  Sparse lower_;
  Sparse upper_;
};

StoredIteration::StoredIteration(const Rows<double>& rows)
    : matrices_(std::make_unique<Matrices>(rows)) {}

StoredIteration::~StoredIteration() = default;

// On a stiff chain rounding leaves large residuals in states that are left at once. What counts is
// their long-run mean, so they are treated as rewards in their turn.
Bounded StoredIteration::mean(const std::vector<double>& reward, double target) const {
  const auto first = matrices_->potential(reward, true, target);
  if (first.gain.error <= target || first.gain.error > 1e-4) {
    return first.gain;
  }
  const Bounded rest = matrices_->potential(first.residual, true, target / 2).gain;
  const Bounded rounding = matrices_->potential(first.rounding, true, target / 4).gain;
  const double error = rest.error + rounding.value + rounding.error +
                       roundoff * (first.gain.error + std::abs(first.gain.value));
  return error < first.gain.error ? Bounded{first.gain.value + rest.value, error} : first.gain;
}

std::pair<Bounded, std::vector<double>> StoredIteration::mean_and_potential(
    const std::vector<double>& reward, double target) const {
  const auto found = matrices_->potential(reward, true, target);
  return {found.gain, {found.h.begin(), found.h.end()}};
}

Distribution<double> StoredIteration::stationary(double target) const {
  const Matrices& m = *matrices_;
  double imbalance = 0;
  double gross = 0;
  LinearSystem system = m.forward();
  system.singular = true;
  system.judge = [&](const Vector& x, Vector& residual) {
    const std::vector<Wide> net = m.net_inflow(x, 0, gross);
    std::ranges::copy(net, residual.begin());
    imbalance = residual.lpNorm<1>() / std::abs(x.sum());
    gross /= std::abs(x.sum());
    return imbalance / gross;
  };
  Vector x = Vector::Constant(m.size, 1.0 / m.size);
  iterate(system, x, 1e-6);
  Eigen::Index home = 0;
  const double share = (x / x.sum()).maxCoeff(&home);
  const double longest = m.longest_way_to(home, share);
  if (!std::isfinite(longest) ||
      !std::isfinite(iterate(system, x, std::max(target / (4 * longest * gross), 4e-16)))) {
    return {.probabilities = std::vector<double>(m.size),
            .error = std::numeric_limits<double>::infinity()};
  }
  x = (x / sum_of(x)).cwiseMax(0);
  return {.probabilities = {x.begin(), x.end()},
          .error = 2 * (imbalance + 2 * m.summing * gross) * longest +
                   2 * m.rows.rounding * std::min<double>(m.size, 2 * gross * longest) +
                   4 * roundoff};
}

Distribution<double> StoredIteration::exits(const std::vector<double>& start, std::size_t count,
                                            double target) const {
  const Matrices& m = *matrices_;
  Distribution<double> ends;
  LinearSystem system = m.forward();
  // x is the time spent in each state. The mass that it leaves unaccounted for bounds the error.
  system.judge = [&](const Vector& x, Vector& residual) {
    double gross = 0;
    const std::vector<Wide> net = m.net_inflow(x, count, gross);
    for (StateId i = 0; i < m.size; ++i) {
      residual[i] = static_cast<double>(start[i] + net[i]);
    }
    ends.probabilities.resize(count);
    for (std::size_t exit = 0; exit < count; ++exit) {
      ends.probabilities[exit] = static_cast<double>(start[m.size + exit] + net[m.size + exit]);
    }
    return residual.lpNorm<1>() + (m.rows.rounding + m.summing + roundoff) * (2 * gross + 1);
  };
  Vector x = Vector::Zero(m.size);
  ends.error = iterate(system, x, target);
  return ends;
}

// A residual of at most e everywhere moves a total by at most e times the mean time to an exit.
StoredIteration::Totals StoredIteration::total_until_exit(const std::vector<double>& reward,
                                                          double target) const {
  const Matrices& m = *matrices_;
  const double longest = matrices_->longest_way_out();
  if (!std::isfinite(longest)) {
    return {.values = reward, .error = longest};
  }
  auto found = m.potential(reward, false, target / longest);
  double error = found.gain.error * longest;
  if (error > target && std::isfinite(error)) {
    const auto rest = m.potential(found.residual, false, target / longest / 2);
    const auto rounding = m.potential(found.rounding, false, target / longest / 4);
    found.h += rest.h;
    error = rounding.h.maxCoeff() + roundoff * found.h.maxCoeff() +
            (rest.gain.error + rounding.gain.error) * longest;
  }
  return {.values = {found.h.begin(), found.h.end()}, .error = error};
}

}  // namespace cachechain
