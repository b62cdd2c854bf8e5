#include "src/formulas/inversion.hpp"

#include <Eigen/Core>
#include <numbers>

namespace cachechain {
namespace {

using Phasor = std::complex<double>;

/// A product without the standard one's care for infinities.
Phasor phasor_product(Phasor a, Phasor b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// [k][l] is e^i(outcome l's phase − outcome k's) − 1.
using PhaseSteps = std::array<std::array<Phasor, 4>, 4>;

// From half angles, which keeps small steps accurate.
PhaseSteps phase_steps(Phasor half_theta, Phasor half_psi) {
  const std::array<Phasor, 4> half{1, phasor_product(half_theta, std::conj(half_psi)), half_psi,
                                   half_theta};
  PhaseSteps steps{};
  for (std::size_t k = 0; k < 4; ++k) {
    for (std::size_t l = 0; l < k; ++l) {
      const Phasor h = phasor_product(half[l], std::conj(half[k]));
      steps[k][l] = {-2 * h.imag() * h.imag(), 2 * h.imag() * h.real()};
      steps[l][k] = std::conj(steps[k][l]);
    }
  }
  return steps;
}

/// atanh(x) / x at x² = `square`, or atan(x) / x at x² = −`square`. The error is below
/// `square`^terms.
template <int terms>
double odd_series(double square) {
  double sum = 1.0 / (2 * terms - 1);
  for (int k = 2 * terms - 3; k > 0; k -= 2) {
    sum = sum * square + 1.0 / k;
  }
  return sum;
}

/// Complex numbers by their parts, so that loops over them vectorise.
struct PhasorRun {
  std::span<double> real;
  std::span<double> imag;
};

template <int terms>
void log1p_by_series(PhasorRun u, PhasorRun logarithm) {
  for (std::size_t j = 0; j < u.real.size(); ++j) {
    const double growth = u.real[j] * (2 + u.real[j]) + u.imag[j] * u.imag[j];
    const double ratio = growth / (2 + growth);
    const double slope = u.imag[j] / (1 + u.real[j]);
    logarithm.real[j] = ratio * odd_series<terms>(ratio * ratio);
    logarithm.imag[j] = slope * odd_series<terms>(-slope * slope);
  }
}

// log(1 + u), given the greatest |u|². Most of the time goes here, and most u are small.
void log1p_of_run(PhasorRun u, double greatest_norm, PhasorRun logarithm) {
  if (greatest_norm < 1e-8) {
    log1p_by_series<2>(u, logarithm);
  } else if (greatest_norm < 1e-4) {
    log1p_by_series<4>(u, logarithm);
  } else if (greatest_norm < 1.0 / 64) {
    log1p_by_series<9>(u, logarithm);
  } else {
    for (std::size_t j = 0; j < u.real.size(); ++j) {
      const double x = 1 + u.real[j];
      const double y = u.imag[j];
      const double growth = u.real[j] * (2 + u.real[j]) + y * y;
      logarithm.real[j] = (growth > -0.5 ? std::log1p(growth) : std::log(x * x + y * y)) / 2;
      logarithm.imag[j] = x > 0 ? std::atan(y / x) : std::atan2(y, x);
    }
  }
}

/// The product over the contents of 1 + u, with u = Σ P(outcome) · its step from the usual one.
class CharacteristicFunction {
 public:
  CharacteristicFunction(const CompressedCatalogue& catalogue, std::span<const Toss> tosses)
      : panels_(catalogue.panels()),
        count_(tosses.size()),
        chance_(tosses.size(), 4),
        real_(tosses.size()),
        imag_(tosses.size()),
        log_modulus_(tosses.size()),
        angle_(tosses.size()) {
    for (const auto& panel : panels_) {
      usual_.push_back(usual_outcome(panel, tosses));
      for (std::size_t j = panel.first_node; j < panel.first_node + panel.nodes; ++j) {
        count_[j] = catalogue.nodes()[j].count;
        for (std::size_t m = 0; m < 4; ++m) {
          chance_(j, m) = tosses[j][usual_.back() ^ m];
          for (std::size_t l = 0; l < m; ++l) {
            spread_[m][l] += count_[j] * tosses[j][m] * tosses[j][l];
          }
        }
      }
    }
  }

  /// The modulus is at most e^−decay, since |1 + u|² = 1 − 2 Σ_{l<k} p_k p_l (1 − cos(their
  /// angle)).
  double decay(const PhaseSteps& steps) const {
    double sum = 0;
    for (std::size_t k = 0; k < 4; ++k) {
      for (std::size_t l = 0; l < k; ++l) {
        sum -= spread_[k][l] * steps[k][l].real();
      }
    }
    return sum;
  }

  /// The θ and the |ψ| past which the decay is over `limit`. Outcomes lie θ, ψ or θ − ψ apart, and
  /// √(1 − cos) obeys the triangle inequality, so two of these bound the third as springs in
  /// series.
  std::pair<double, double> bandwidths(double limit) const {
    const double by_theta = std::max(spread_[3][0], 0.0);
    const double by_psi = std::max(spread_[2][0] + spread_[3][1], 0.0);
    const double by_gap = std::max(spread_[1][0] + spread_[3][2], 0.0);
    const auto width = [&](double own, double other) {
      const double stiffness = own + (by_gap > 0 ? other * by_gap / (other + by_gap) : 0);
      return 2 * stiffness > limit ? 2 * std::asin(std::sqrt(limit / (2 * stiffness)))
                                   : std::numbers::pi;
    };
    return {width(by_theta, by_psi), width(by_psi, by_theta)};
  }

  /// Adds to each node's sum the real part of `weight` times the function without that content.
  void add_without_each(const PhaseSteps& steps, Phasor weight, std::span<double> sums) {
    Phasor logarithm = 0;
    for (std::size_t p = 0; p < panels_.size(); ++p) {
      const auto& panel = panels_[p];
      set_factors(panel, steps[usual_[p]], usual_[p]);
      if (!panel.interpolated && panel.contents == panel.nodes) {
        for (std::size_t j = panel.first_node; j < panel.first_node + panel.nodes; ++j) {
          weight = phasor_product(weight, {1 + real_[j], imag_[j]});
        }
      } else {
        logarithm += log_of_factors(panel);
      }
    }
    weight *= std::exp(logarithm);
    for (std::size_t p = 0; p < panels_.size(); ++p) {
      const Phasor term = phasor_product(weight, 1.0 + steps[usual_[p]][0]);
      const auto [real, imag] = run_of(panels_[p], real_, imag_);
      const std::span<double> own = sums.subspan(panels_[p].first_node);
      for (std::size_t j = 0; j < real.size(); ++j) {
        const double x = 1 + real[j];
        own[j] += (term.real() * x + term.imag() * imag[j]) / (x * x + imag[j] * imag[j]);
      }
    }
  }

 private:
  static PhasorRun run_of(const CompressedCatalogue::Panel& panel, Eigen::ArrayXd& real,
                          Eigen::ArrayXd& imag) {
    return {{&real[panel.first_node], panel.nodes}, {&imag[panel.first_node], panel.nodes}};
  }

  void set_factors(const CompressedCatalogue::Panel& panel, const std::array<Phasor, 4>& steps,
                   std::size_t usual) {
    const auto chance = [&](int m) {
      return chance_.col(m).segment(panel.first_node, panel.nodes);
    };
    const Phasor a = steps[usual ^ 1];
    const Phasor b = steps[usual ^ 2];
    const Phasor c = steps[usual ^ 3];
    real_.segment(panel.first_node, panel.nodes) =
        a.real() * chance(1) + b.real() * chance(2) + c.real() * chance(3);
    imag_.segment(panel.first_node, panel.nodes) =
        a.imag() * chance(1) + b.imag() * chance(2) + c.imag() * chance(3);
  }

  // Σ count · log(1 + u).
  Phasor log_of_factors(const CompressedCatalogue::Panel& panel) {
    const auto own = [&](const Eigen::ArrayXd& all) {
      return all.segment(panel.first_node, panel.nodes);
    };
    log1p_of_run(run_of(panel, real_, imag_),
                 (own(real_).square() + own(imag_).square()).maxCoeff(),
                 run_of(panel, log_modulus_, angle_));
    return {(own(count_) * own(log_modulus_)).sum(), (own(count_) * own(angle_)).sum()};
  }

  std::span<const CompressedCatalogue::Panel> panels_;
  std::vector<std::size_t> usual_;
  /// [k][l], for l < k, is Σ p_k p_l over the contents.
  std::array<std::array<double, 4>, 4> spread_{};
  Eigen::ArrayXd count_;
  /// Column m is for the outcome `usual ^ m`.
  Eigen::ArrayX4d chance_;
  /// By node, u and log(1 + u) at the frequency in hand.
  Eigen::ArrayXd real_;
  Eigen::ArrayXd imag_;
  Eigen::ArrayXd log_modulus_;
  Eigen::ArrayXd angle_;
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
  std::vector<Phasor> half_psi;
  for (std::int64_t l = -psi_steps; l <= psi_steps; ++l) {
    half_psi.push_back(std::polar(1.0, l * psi_step / 2));
  }
  const double weight = 2.0 / even_period / odd_period;
  std::vector<double> sums(tosses.size());
  for (int k = 0; (k + 0.5) * theta_step < last_theta; ++k) {
    const double theta = (k + 0.5) * theta_step;
    const Phasor half_theta = std::polar(1.0, theta / 2);
    const auto event_at = event(theta);
    for (std::int64_t l = -psi_steps; l <= psi_steps; ++l) {
      const PhaseSteps steps = phase_steps(half_theta, half_psi[l + psi_steps]);
      if (function.decay(steps) < limit) {
        function.add_without_each(steps, weight * event_at(l * psi_step), sums);
      }
    }
  }
  return sums;
}

}  // namespace cachechain
