#include "src/workloads/size_sum.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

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
  return frequencies * (per_node * nodes_ + per_class * classes_.size());
}

// A discrete Fourier transform whose period covers the range. A content's factor in the
// characteristic function is 1 + a (e^iθs − 1), and dividing by it leaves that content out.
std::vector<double> SizeSum::fits_beside_others(double time, std::int64_t room,
                                                std::span<const Band> bands) const {
  const Range range = range_at(time);
  const double period = period_for(range);
  std::vector<double> came;
  for (const SizeClass& one : classes_) {
    for (const auto& node : one.nodes) {
      came.push_back(lru_occupancy(node.q * time));
    }
  }
  std::vector<double> fits(nodes_);
  std::vector<Complex> steps(classes_.size());
  Pace pace(0);
  for_each_frequency(bands, period, [&](double theta) {
    Complex logarithm = 0;
    Complex product = 1;
    for (std::size_t c = 0, j = 0; c < classes_.size(); ++c) {
      const Complex half = std::polar(1.0, theta * classes_[c].size / 2);
      steps[c] = {-2 * half.imag() * half.imag(), 2 * half.imag() * half.real()};
      for (const auto& node : classes_[c].nodes) {
        const double a = came[j++];
        const Complex factor = 1.0 + a * steps[c];
        if (node.count == 1) {
          product *= factor;
        } else {
          logarithm += node.count * Complex(std::log1p(2 * a * (1 - a) * steps[c].real()) / 2,
                                            std::atan2(factor.imag(), factor.real()));
        }
      }
    }
    // The event is a run of values, and so its transform is a geometric series.
    const Complex scale = product * std::exp(logarithm) / Complex(0, period * std::sin(theta / 2));
    const Complex from_low = std::polar(1.0, -theta * (range.low - 0.5));
    for (std::size_t c = 0, j = 0; c < classes_.size(); ++c) {
      const std::int64_t most = std::clamp(room - classes_[c].size, range.low - 1, range.high);
      const Complex term = scale * (from_low - std::polar(1.0, -theta * (most + 0.5)));
      for (const std::size_t end = j + classes_[c].nodes.size(); j < end; ++j) {
        const Complex factor = 1.0 + came[j] * steps[c];
        fits[j] += (term.real() * factor.real() + term.imag() * factor.imag()) /
                   (factor.real() * factor.real() + factor.imag() * factor.imag());
      }
    }
    pace.step(nodes_);
  });
  return fits;
}

}  // namespace cachechain
