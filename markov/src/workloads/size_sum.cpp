#include "src/workloads/size_sum.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include <array>
#include "base/task.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/formulas/counts.hpp"

namespace cachechain {
namespace {

using Complex = std::complex<double>;

/// A lower bound on how small the characteristic function is. A class of size s, whose contents are
/// requested with the probabilities a, makes its modulus at most e^−d with
/// d = Σ a (1 − a) · (1 − cos θ s).
class DecayBound {
 public:
  void add(double size, double variance) {
    terms_.emplace_back(size, variance);
    variance_ += variance;
    squares_ += variance * size * size;
  }

  double variance() const { return variance_; }
  std::size_t terms() const { return terms_.size(); }

  /// √d changes by at most 1 over this many radians.
  double stride() const { return std::sqrt(2 / squares_); }

  /// How far beyond θ the decay surely stays above `limit`. Negative if it is below that at θ.
  double clear_beyond(double theta, double limit) const {
    double decay = 0;
    for (const auto& [size, variance] : terms_) {
      decay += variance * (1 - std::cos(theta * size));
    }
    return (std::sqrt(std::max(decay, 0.0)) - std::sqrt(limit)) * stride();
  }

 private:
  std::vector<std::pair<double, double>> terms_;
  double variance_ = 0;
  double squares_ = 0;
};

/// An even number above the number of values in the range.
double period_for(SizeSum::Range range) {
  return 2 * std::ceil((range.high - range.low + 2) / 2.0);
}

/// Calls `visit(θ)` for each odd multiple θ of π / period in the bands.
template <class Visit>
void for_each_frequency(std::span<const SizeSum::Band> bands, double period, Visit visit) {
  const double step = 2 * std::numbers::pi / period;
  for (const auto& [low, high] : bands) {
    for (auto k = std::llround(std::ceil(low / step - 0.5)); (k + 0.5) * step < high; ++k) {
      visit((k + 0.5) * step);
    }
  }
}

/// A content that came with at most this probability is rare.
constexpr double most_for_rare = 1.0 / 16;
/// Then |a z| is at most 1/8, and a power series in it is exact to rounding after so many terms.
constexpr std::size_t rare_terms = 18;

/// What one class does to the characteristic function. A content that came with the probability a
/// has the factor 1 + a z there, where z = e^iθs − 1, and dividing by it leaves that content out.
///
/// The rare contents are summed by power series in a z. Their work for each frequency then does not
/// grow with their number, which saves most of the time where the cache is small.
class ClassFactors {
 public:
  ClassFactors(const SizeClass& one, double time) : size_(one.size), nodes_(one.nodes.size()) {
    const bool takes_series = rare_nodes(one, time) > 0;
    for (std::size_t j = 0; j < nodes_; ++j) {
      const Term term{j, lru_occupancy(one.nodes[j].q * time), one.nodes[j].count};
      (takes_series && term.came <= most_for_rare ? rare_ : others_).push_back(term);
    }
    for (const Term& term : rare_) {
      double power = term.count;
      for (std::size_t k = 0; k < rare_terms; ++k) {
        power *= term.came;
        log_coefficients_.at(k) += power / (k + 1);
      }
    }
  }

  /// The nodes that take the series. None do where they are too few for it to pay.
  static std::size_t rare_nodes(const SizeClass& one, double time) {
    const std::size_t rare = std::ranges::count_if(
        one.nodes, [&](const auto& node) { return lru_occupancy(node.q * time) <= most_for_rare; });
    return rare > rare_terms / 4 ? rare : 0;
  }

  /// Goes on to the frequency θ, and puts the class's factors into product · e^logarithm.
  void multiply(double theta, Complex& product, Complex& logarithm) {
    const Complex half = std::polar(1.0, theta * size_ / 2);
    z_ = {-2 * half.imag() * half.imag(), 2 * half.imag() * half.real()};
    for (const Term& term : others_) {
      const double a = term.came;
      const Complex factor = 1.0 + a * z_;
      if (term.count == 1) {
        product *= factor;
      } else {
        logarithm += term.count * Complex(std::log1p(2 * a * (1 - a) * z_.real()) / 2,
                                          std::atan2(factor.imag(), factor.real()));
      }
    }
    if (!rare_.empty()) {
      Complex series = 0;
      for (std::size_t k = rare_terms; k-- > 0;) {
        series = log_coefficients_[k] - z_ * series;
      }
      logarithm += z_ * series;
    }
  }

  /// Adds to each node's sum the real part of this value over the node's own factor.
  void add_divided(Complex value) {
    for (Term& term : others_) {
      const Complex factor = 1.0 + term.came * z_;
      term.sum += (value.real() * factor.real() + value.imag() * factor.imag()) /
                  (factor.real() * factor.real() + factor.imag() * factor.imag());
    }
    if (!rare_.empty()) {
      for (double& coefficient : sum_coefficients_) {
        coefficient += value.real();
        value *= -z_;
      }
    }
  }

  void append_sums(std::vector<double>& sums) const {
    const std::size_t first = sums.size();
    sums.resize(first + nodes_);
    for (const Term& term : others_) {
      sums[first + term.node] = term.sum;
    }
    for (const Term& term : rare_) {
      double& sum = sums[first + term.node];
      for (std::size_t k = rare_terms; k-- > 0;) {
        sum = sum_coefficients_[k] + term.came * sum;
      }
    }
  }

 private:
  struct Term {
    std::size_t node;
    double came;
    double count;
    double sum = 0;
  };

  std::int64_t size_;
  std::size_t nodes_;
  std::vector<Term> rare_;
  std::vector<Term> others_;
  /// Of the powers of −z in the rare contents' logarithm over z, and of those of a in their sums.
  std::array<double, rare_terms> log_coefficients_{};
  std::array<double, rare_terms> sum_coefficients_{};
  Complex z_;
};

}  // namespace

SizeSum::SizeSum(std::vector<SizeClass> classes, double depth)
    : classes_(std::move(classes)), depth_(depth) {
  for (const auto& [size, nodes] : classes_) {
    nodes_ += nodes.size();
    for (const auto& node : nodes) {
      total_size_ += node.count * size;
    }
  }
}

SizeSum::Range SizeSum::range_at(double time) const {
  double mean = 0;
  double variance = 0;
  double squares = 0;
  for (const auto& [size, nodes] : classes_) {
    for (const auto& [q, count] : nodes) {
      const double came = lru_occupancy(q * time);
      mean += count * came * size;
      squares += count * came * size * size;
      variance += count * came * (1 - came) * size * size;
    }
  }
  const double largest = classes_.back().size;
  const double reach = largest * bennett_reach(variance / (largest * largest), depth_);
  // Terms that are never negative also have a lower tail like a normal one, whatever their sizes.
  const double downwards = std::min(reach, std::sqrt(2 * depth_ * std::max(squares, 0.0)));
  return {std::llround(std::max(std::floor(mean - downwards - largest), 0.0)),
          std::llround(std::min(std::ceil(mean + reach), total_size_))};
}

// The smallest sizes alone often show a frequency to be negligible. They are fewer, and their bound
// changes more slowly with the frequency, so they are asked first.
std::vector<SizeSum::Band> SizeSum::bands_between(double first, double last,
                                                  double most_work) const {
  // The content that is left out takes at most 1/2 from the decay.
  const double limit = depth_ + 0.5;
  const auto variance_at = [](double q, double time) {
    return lru_occupancy(q * time) * std::exp(-q * time);
  };
  DecayBound all;
  DecayBound smallest;
  for (const auto& [size, nodes] : classes_) {
    double variance = 0;
    for (const auto& [q, count] : nodes) {
      variance += count * std::min(variance_at(q, first), variance_at(q, last));
    }
    all.add(size, std::max(variance, 0.0));
    if (smallest.variance() < 4 * limit) {
      smallest.add(size, std::max(variance, 0.0));
    }
  }
  if (2 * all.variance() <= limit) {
    return {{0, std::numbers::pi}};
  }
  constexpr double per_cosine = 40;
  const double least_step = all.stride() / 2;
  std::vector<Band> bands;
  double work = 0;
  Pace pace(0);
  for (double theta = 0; theta < std::numbers::pi;) {
    double clear = smallest.clear_beyond(theta, limit);
    work += per_cosine * smallest.terms();
    if (!(clear >= least_step)) {
      clear = all.clear_beyond(theta, limit);
      work += per_cosine * all.terms();
    }
    const double next = std::min(theta + std::max(clear, least_step), std::numbers::pi);
    if (clear < least_step) {
      if (bands.empty() || bands.back().high < theta) {
        bands.push_back({theta, next});
      }
      bands.back().high = next;
    }
    if (work > most_work) {
      return {{0, std::numbers::pi}};
    }
    theta = next;
    pace.step(smallest.terms());
  }
  return bands;
}

double SizeSum::work_at(double time, std::span<const Band> bands) const {
  constexpr double per_node = 80;
  constexpr double per_class = 150;
  double width = 0;
  for (const auto& [low, high] : bands) {
    width += high - low;
  }
  const double frequencies = 1 + width * period_for(range_at(time)) / (2 * std::numbers::pi);
  double per_frequency = 0;
  for (const SizeClass& one : classes_) {
    const std::size_t rare = ClassFactors::rare_nodes(one, time);
    per_frequency += per_class * (rare > 0 ? 3 : 1) + per_node * (one.nodes.size() - rare);
  }
  return frequencies * per_frequency + per_class * nodes_;
}

// A discrete Fourier transform whose period covers the range.
std::vector<double> SizeSum::fits_beside_others(double time, std::int64_t room,
                                                std::span<const Band> bands) const {
  const Range range = range_at(time);
  const double period = period_for(range);
  std::vector<ClassFactors> factors;
  factors.reserve(classes_.size());
  for (const SizeClass& one : classes_) {
    factors.emplace_back(one, time);
  }
  Pace pace(0);
  for_each_frequency(bands, period, [&](double theta) {
    Complex logarithm = 0;
    Complex product = 1;
    for (ClassFactors& of_class : factors) {
      of_class.multiply(theta, product, logarithm);
    }
    // The event is a run of values, and so its transform is a geometric series.
    const Complex scale = product * std::exp(logarithm) / Complex(0, period * std::sin(theta / 2));
    const Complex from_low = std::polar(1.0, -theta * (range.low - 0.5));
    for (std::size_t c = 0; c < classes_.size(); ++c) {
      const std::int64_t most = std::clamp(room - classes_[c].size, range.low - 1, range.high);
      factors[c].add_divided(scale * (from_low - std::polar(1.0, -theta * (most + 0.5))));
    }
    pace.step(nodes_);
  });
  std::vector<double> fits;
  for (const ClassFactors& of_class : factors) {
    of_class.append_sums(fits);
  }
  return fits;
}

}  // namespace cachechain
