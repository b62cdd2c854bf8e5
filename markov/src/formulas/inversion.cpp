#include "src/formulas/inversion.hpp"

#include <numbers>

#include "base/wide_vectors.hpp"

namespace cachechain {
namespace {

/// Terms of the transform, which are worked out side by side. A lane that is not in use has no
/// weight.
struct Frequencies {
  /// e^(iθ/2) and e^(iψ/2).
  Phasors half_theta = Phasors().plus_one();
  Phasors half_psi = Phasors().plus_one();
  Phasors weight;
  /// The relative error that a panel may bring into each of these terms.
  double slack = 1;
};

/// [k][l] is e^i(outcome l's phase − outcome k's) − 1.
using PhaseSteps = std::array<std::array<Phasors, 4>, 4>;

// From half angles, which keeps small steps accurate.
[[gnu::always_inline]] inline void set_phase_steps(const Frequencies& at, PhaseSteps& steps) {
  const std::array half{Phasors().plus_one(), at.half_theta * at.half_psi.conjugate(), at.half_psi,
                        at.half_theta};
  for (std::size_t k = 0; k < 4; ++k) {
    for (std::size_t l = 0; l < k; ++l) {
      const Phasors h = half[l] * half[k].conjugate();
      steps[k][l] = {-2 * h.imag * h.imag, 2 * h.imag * h.real};
      steps[l][k] = steps[k][l].conjugate();
    }
  }
}

struct FactorNode {
  double count = 0;
  /// [m] is for the outcome `usual ^ m`.
  Toss chance{};
  /// At the frequencies in hand.
  Phasors u;
  /// By lane, the terms so far of the event's probability for the other contents.
  Phasors::Lanes sum{};
};

// Σ count · log(1 + u), to within `slack`. Most u are small, and then a few terms of a series do.
[[gnu::always_inline]] inline Phasors log_of_factors(std::span<const FactorNode> nodes,
                                                     double slack) {
  Phasors::Lanes greatest{};
  Phasors::Lanes squares{};
  for (const FactorNode& node : nodes) {
    const Phasors::Lanes norm = node.u.real * node.u.real + node.u.imag * node.u.imag;
    greatest = norm > greatest ? norm : greatest;
    squares += std::abs(node.count) * norm;
  }
  const double greatest_norm = std::max({greatest[0], greatest[1], greatest[2], greatest[3]});
  Phasors sum;
  if (greatest_norm >= 1.0 / 8) {
    for (int lane = 0; lane < Phasors::lanes; ++lane) {
      Phasor own = 0;
      for (const FactorNode& node : nodes) {
        own += node.count * phasor_log1p(node.u.at(lane));
      }
      sum.set(lane, own);
    }
    return sum;
  }
  const double shrinking = 1.4 * greatest_norm;
  double error = std::max({squares[0], squares[1], squares[2], squares[3]}) * std::sqrt(shrinking);
  std::size_t terms = 1;
  for (; error > slack && terms < odd_reciprocals.size(); ++terms) {
    error *= shrinking;
  }
  for (const FactorNode& node : nodes) {
    sum = sum + log1p_by_series(node.u, terms) * node.count;
  }
  return sum;
}

struct FactorPanel {
  std::span<FactorNode> nodes;
  std::size_t usual = 0;
  /// Then each node is one content, and no logarithm is needed.
  bool is_single = false;
};

// Adds to each node's sum the real part of the weight times the product of the other contents'
// factors. Nearly all the time of two LRU caches goes here. With AVX2, four frequencies at once
// make it about three times as quick as one.
CACHECHAIN_WIDE_VECTORS void add_without_each(std::span<const FactorPanel> panels,
                                              const Frequencies& at, PhaseSteps& steps) {
  set_phase_steps(at, steps);
  Phasors product = at.weight;
  Phasors logarithm;
  for (const auto& [nodes, usual, is_single] : panels) {
    const Phasors& a = steps[usual][usual ^ 1];
    const Phasors& b = steps[usual][usual ^ 2];
    const Phasors& c = steps[usual][usual ^ 3];
    for (FactorNode& node : nodes) {
      const Phasors u = a * node.chance[1] + b * node.chance[2] + c * node.chance[3];
      node.u.real = u.real;
      node.u.imag = u.imag;
      if (is_single) {
        product = product * u.plus_one();
      }
    }
    if (!is_single) {
      logarithm = logarithm + log_of_factors(nodes, at.slack);
    }
  }
  Phasors exponential;
  for (int lane = 0; lane < Phasors::lanes; ++lane) {
    exponential.set(lane, std::polar(std::exp(logarithm.real[lane]), logarithm.imag[lane]));
  }
  const Phasors whole = product * exponential;
  for (const FactorPanel& panel : panels) {
    const Phasors term = whole * steps[panel.usual][0].plus_one();
    for (FactorNode& node : panel.nodes) {
      const auto [x, y] = node.u.plus_one();
      node.sum += (term.real * x + term.imag * y) / (x * x + y * y);
    }
  }
}

/// The product over the contents of 1 + u, with u = Σ P(outcome) · its step from the usual one.
class CharacteristicFunction {
 public:
  CharacteristicFunction(const CompressedCatalogue& catalogue, std::span<const Toss> tosses)
      : nodes_(tosses.size()) {
    for (const auto& panel : catalogue.panels()) {
      const std::size_t usual = usual_outcome(panel, tosses);
      panels_.push_back({std::span(nodes_).subspan(panel.first_node, panel.nodes), usual,
                         !panel.interpolated && panel.contents == panel.nodes});
      for (std::size_t j = panel.first_node; j < panel.first_node + panel.nodes; ++j) {
        const double count = catalogue.nodes()[j].count;
        const auto [neither, first, second, both] = tosses[j];
        nodes_[j].count = count;
        for (std::size_t m = 0; m < 4; ++m) {
          nodes_[j].chance[m] = tosses[j][usual ^ m];
        }
        by_theta_ += count * both * neither;
        by_psi_ += count * (second * neither + both * first);
        by_gap_ += count * (first * neither + both * second);
        by_cross_ += count * second * first;
      }
    }
  }

  /// The modulus is at most e^−decay, since |1 + u|² = 1 − 4 Σ_{l<k} p_k p_l sin²(half their
  /// angle).
  double decay(Phasor half_theta, Phasor half_psi) const {
    const Phasor half_gap = phasor_product(half_psi, std::conj(half_theta));
    const auto sine_squared = [](Phasor half) { return half.imag() * half.imag(); };
    return 2 * (by_theta_ * sine_squared(half_theta) + by_psi_ * sine_squared(half_psi) +
                by_gap_ * sine_squared(half_gap) +
                by_cross_ * sine_squared(phasor_product(half_gap, half_psi)));
  }

  /// The θ and the |ψ| past which the decay is over `limit`. √(1 − cos) obeys the triangle
  /// inequality, so two of θ, ψ and θ − ψ bound the third as springs in series.
  std::pair<double, double> bandwidths(double limit) const {
    const double by_theta = std::max(by_theta_, 0.0);
    const double by_psi = std::max(by_psi_, 0.0);
    const auto width = [&](double own, double other) {
      const double stiffness = own + (by_gap_ > 0 ? other * by_gap_ / (other + by_gap_) : 0);
      return 2 * stiffness > limit ? 2 * std::asin(std::sqrt(limit / (2 * stiffness)))
                                   : std::numbers::pi;
    };
    return {width(by_theta, by_psi), width(by_psi, by_theta)};
  }

  /// Adds a term: `weight` times the function at this frequency.
  void add(Phasor half_theta, Phasor half_psi, Phasor weight, double slack) {
    waiting_.slack = std::min(waiting_.slack, slack);
    waiting_.half_theta.set(used_lanes_, half_theta);
    waiting_.half_psi.set(used_lanes_, half_psi);
    waiting_.weight.set(used_lanes_, weight);
    if (++used_lanes_ == Phasors::lanes) {
      add_waiting();
    }
  }

  /// By node, the real part of the sum of the terms, each without one content at that node.
  std::vector<double> sums_without_each() {
    add_waiting();
    std::vector<double> sums(nodes_.size());
    std::ranges::transform(nodes_, sums.begin(), [](const FactorNode& node) {
      return (node.sum[0] + node.sum[1]) + (node.sum[2] + node.sum[3]);
    });
    return sums;
  }

 private:
  void add_waiting() {
    add_without_each(panels_, waiting_, steps_);
    waiting_.weight = {};
    waiting_.slack = 1;
    used_lanes_ = 0;
  }

  Frequencies waiting_;
  PhaseSteps steps_;
  int used_lanes_ = 0;
  std::vector<FactorNode> nodes_;
  std::vector<FactorPanel> panels_;
  /// Σ p_k p_l over the contents, for the outcomes that lie θ, ψ, θ − ψ and θ − 2ψ apart.
  double by_theta_ = 0;
  double by_psi_ = 0;
  double by_gap_ = 0;
  double by_cross_ = 0;
};

}  // namespace

// A discrete Fourier transform whose periods cover the ranges. The ranges grow as the spreads do
// and the bandwidths shrink likewise, so the number of terms is bounded. θ is set off by half a
// step: then each term has a conjugate twin at −θ. Frequencies at which the function is provably
// negligible are skipped. That leaves a few dozen terms for one count and about a thousand for two,
// whatever the catalogue's size and the capacities are.
std::vector<double> invert_for_others(const CompressedCatalogue& catalogue,
                                      std::span<const Toss> tosses, std::int64_t first_size,
                                      std::int64_t lead_size, double depth,
                                      const EventTransform& event) {
  CharacteristicFunction function(catalogue, tosses);
  const std::int64_t even_period = first_size + first_size % 2;
  const std::int64_t odd_period = lead_size | 1;
  const double theta_step = 2 * std::numbers::pi / even_period;
  const double psi_step = 2 * std::numbers::pi / odd_period;
  // The content that is left out takes at most 1/2 from the decay.
  const double limit = depth + 0.5;
  const auto [last_theta, last_psi] = function.bandwidths(limit);
  const auto psi_steps = static_cast<std::int64_t>(last_psi / psi_step);
  std::vector<double> psis;
  std::vector<Phasor> half_psi;
  for (std::int64_t l = -psi_steps; l <= psi_steps; ++l) {
    psis.push_back(l * psi_step);
    half_psi.push_back(std::polar(1.0, psis.back() / 2));
  }
  const EventRow event_row = event(psis);
  std::vector<Phasor> event_at(psis.size());
  const double weight = 2.0 / even_period / odd_period;
  // Both in units of e^−depth. Of the terms for two counts, some 50 lie just below the least that
  // is kept. A probability of one count may be tiny itself, so it keeps them all.
  const double least_term = odd_period > 1 ? 0.1 : 0;
  constexpr double slack_of_panel = 0.1;
  for (int k = 0; (k + 0.5) * theta_step < last_theta; ++k) {
    const double theta = (k + 0.5) * theta_step;
    const Phasor half_theta = std::polar(1.0, theta / 2);
    event_row(theta, event_at);
    for (std::size_t l = 0; l < psis.size(); ++l) {
      const double decay = function.decay(half_theta, half_psi[l]);
      if (decay >= limit) {
        continue;
      }
      // The function is at most e^−depth / `smallness` here, so it needs only that many digits.
      const double smallness = std::exp(decay - limit);
      const Phasor term = weight * event_at[l];
      if (std::norm(term) >= least_term * least_term * smallness * smallness) {
        function.add(half_theta, half_psi[l], term, slack_of_panel * smallness);
      }
    }
  }
  return function.sums_without_each();
}

}  // namespace cachechain
