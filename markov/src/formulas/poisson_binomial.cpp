#include "src/formulas/poisson_binomial.hpp"

#include <algorithm>
#include <numeric>

#include "base/task.hpp"

namespace cachechain {
namespace {

/// Probabilities from the count `first` on; those outside are negligible.
struct Band {
  std::size_t first = 0;
  std::vector<double> mass;
};

// Halves are convolved and their tails cut, so a band stays some twenty standard deviations wide
// and the whole takes O(N + variance · log N) instead of O(N · C).
Band band_of(std::span<const Toss> trials) {
  Band band{.mass = std::vector<double>(trials.size() <= 8 ? trials.size() + 1 : 0)};
  if (trials.size() <= 8) {
    band.mass[0] = 1;
    for (std::size_t done = 0; done < trials.size(); ++done) {
      for (std::size_t k = done + 1; k > 0; --k) {
        band.mass[k] = band.mass[k] * trials[done].no + band.mass[k - 1] * trials[done].yes;
      }
      band.mass[0] *= trials[done].no;
    }
  } else {
    const Band left = band_of(trials.first(trials.size() / 2));
    const Band right = band_of(trials.subspan(trials.size() / 2));
    band = {left.first + right.first,
            std::vector<double>(left.mass.size() + right.mass.size() - 1)};
    for (std::size_t i = 0; i < left.mass.size(); ++i) {
      const double weight = left.mass[i];
      for (std::size_t j = 0; j < right.mass.size(); ++j) {
        band.mass[i + j] += weight * right.mass[j];
      }
    }
  }
  if (trials.size() > 4096) {
    advance_task(0);
  }
  const auto matters = [](double mass) { return mass > 1e-24; };
  band.mass.erase(std::find_if(band.mass.rbegin(), band.mass.rend(), matters).base(),
                  band.mass.end());
  const auto kept = std::ranges::find_if(band.mass, matters);
  band.first += kept - band.mass.begin();
  band.mass.erase(band.mass.begin(), kept);
  return band;
}

// Taking a trial out undoes f(k) = no · g(k) + yes · g(k − 1). Run in the direction in which
// `ratio` is at most 1, that recurrence is stable.
double undo_trial(const std::vector<double>& terms, double ratio) {
  double sum = 0;
  double power = 1;
  for (std::size_t j = 0; j < terms.size() && std::abs(power) > 1e-18; ++j, power *= -ratio) {
    sum += power * terms[j];
  }
  return sum;
}

}  // namespace

PoissonBinomial::PoissonBinomial(std::span<const Toss> trials, std::size_t c) {
  const Band band = band_of(trials);
  const double total = std::accumulate(band.mass.begin(), band.mass.end(), 0.0);
  const auto mass_at = [&](std::size_t k) {
    return k >= band.first && k - band.first < band.mass.size() ? band.mass[k - band.first] / total
                                                                : 0;
  };
  for (std::size_t k = c; k > band.first; --k) {
    mass_below_c_.push_back(mass_at(k - 1));
  }
  for (std::size_t k = c; k < band.first + band.mass.size(); ++k) {
    mass_from_c_.push_back(mass_at(k));
  }
  at_most_.resize(mass_below_c_.size());
  more_than_.resize(mass_from_c_.size());
  std::inclusive_scan(mass_below_c_.rbegin(), mass_below_c_.rend(), at_most_.rbegin());
  std::exclusive_scan(mass_from_c_.rbegin(), mass_from_c_.rend(), more_than_.rbegin(), 0.0);
}

double PoissonBinomial::others_one_short(Toss trial) const {
  return trial.yes <= trial.no ? undo_trial(mass_below_c_, trial.yes / trial.no) / trial.no
                               : undo_trial(mass_from_c_, trial.no / trial.yes) / trial.yes;
}

double PoissonBinomial::others_fewer(Toss trial) const {
  return trial.yes <= trial.no ? undo_trial(at_most_, trial.yes / trial.no) / trial.no
                               : 1 - undo_trial(more_than_, trial.no / trial.yes) / trial.yes;
}

}  // namespace cachechain
