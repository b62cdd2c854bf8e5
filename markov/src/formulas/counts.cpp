#include "src/formulas/counts.hpp"

#include <algorithm>

#include "src/formulas/inversion.hpp"

namespace cachechain {
namespace {

/// Σ e^−iωn over low ≤ n < end, for |ω| < 2π.
Phasor run_transform(double omega, std::int64_t low, std::int64_t end) {
  if (end <= low) {
    return 0;
  }
  const double size =
      omega == 0 ? end - low : std::sin((end - low) * omega / 2) / std::sin(omega / 2);
  return size * std::polar(1.0, -omega * (low + end - 1) / 2);
}

/// `run_transform` at the differences of many angles. A difference's phases are products of its
/// two angles' own, which spares three sines for each frequency.
class RunAtDifferences {
 public:
  struct Angle {
    double omega = 0;
    Phasor half;
    Phasor at_low;
    Phasor at_end;
  };

  RunAtDifferences(std::int64_t low, std::int64_t end) : low_(low), end_(end) {}

  Angle angle(double omega) const {
    return {omega, std::polar(1.0, omega / 2), std::polar(1.0, -omega * (low_ - 0.5)),
            std::polar(1.0, -omega * (end_ - 0.5))};
  }

  /// The run's transform at the angle a − b.
  Phasor operator()(const Angle& a, const Angle& b) const {
    // Where the phase turns by less than 1 over the run, the terms of its two ends would cancel.
    const double sine = phasor_product(a.half, std::conj(b.half)).imag();
    if (2 * std::abs(sine) * (end_ - low_) < 1) {
      return run_transform(a.omega - b.omega, low_, end_);
    }
    const Phasor ends = phasor_product(a.at_low, std::conj(b.at_low)) -
                        phasor_product(a.at_end, std::conj(b.at_end));
    return Phasor(ends.imag(), -ends.real()) * (0.5 / sine);
  }

 private:
  std::int64_t low_;
  std::int64_t end_;
};

/// An event of one count, whose transform does not depend on ψ.
EventTransform event_of_first(const std::function<Phasor(double theta)>& transform) {
  return [=](std::span<const double> /*psis*/) {
    return [=](double theta, std::span<Phasor> by_psi) {
      std::ranges::fill(by_psi, transform(theta));
    };
  };
}

}  // namespace

// Bennett: independent terms that each stray by at most 1 exceed their mean by r with probability
// at most exp(r − (v + r) log(1 + r / v)). Newton's steps fall from Bernstein's r towards the root.
double bennett_reach(double variance, double depth) {
  const double v = std::max(variance, 1e-30);
  double reach = depth / 3 + std::sqrt(depth * depth / 9 + 2 * depth * v);
  for (int step = 0; step < 3; ++step) {
    const double slope = std::log1p(reach / v);
    reach = (reach + depth) / slope - v;
  }
  return reach;
}

/// Of a sum over all the contents.
struct Counts::Moments {
  /// Its value if every content had its panel's usual outcome.
  std::int64_t usual = 0;
  double mean_past_usual = 0;
  double variance = 0;
  /// The extremes of the contents' own means.
  double least_term = 0;
  double greatest_term = 0;
};

Counts::Counts(const CompressedCatalogue& catalogue, std::vector<Toss> tosses, double depth)
    : catalogue_(&catalogue), tosses_(std::move(tosses)), depth_(depth) {}

Counts::Moments Counts::moments_of(const Steps& steps) const {
  Moments moments;
  for (const auto& panel : catalogue_->panels()) {
    const int usual = steps[usual_outcome(panel, tosses_)];
    moments.usual += usual * static_cast<std::int64_t>(panel.contents);
    for (std::size_t j = panel.first_node; j < panel.first_node + panel.nodes; ++j) {
      double mean = 0;
      double square = 0;
      for (std::size_t k = 0; k < steps.size(); ++k) {
        mean += tosses_[j][k] * (steps[k] - usual);
        square += tosses_[j][k] * (steps[k] - usual) * (steps[k] - usual);
      }
      const double count = catalogue_->nodes()[j].count;
      moments.mean_past_usual += count * mean;
      moments.variance += count * (square - mean * mean);
      moments.least_term = std::min(moments.least_term, usual + mean);
      moments.greatest_term = std::max(moments.greatest_term, usual + mean);
    }
  }
  return moments;
}

// Leaving a content out moves the sum by at most 1. If it seldom moves it that way, the tail's
// probability grows only by a small factor, and the range need not widen.
Counts::Range Counts::range_of(const Steps& steps) const {
  const Moments moments = moments_of(steps);
  const bool is_signed = std::ranges::min(steps) < 0;
  const double stray = is_signed ? 1 + std::max(moments.greatest_term, -moments.least_term) : 1;
  const double reach = stray * bennett_reach(moments.variance / (stray * stray), depth_);
  const auto contents = static_cast<std::int64_t>(catalogue_->contents());
  const std::int64_t low = moments.usual +
                           std::llround(std::floor(moments.mean_past_usual - reach)) +
                           (moments.greatest_term > 0.5 ? 0 : 1);
  const std::int64_t high = moments.usual +
                            std::llround(std::ceil(moments.mean_past_usual + reach)) -
                            (moments.least_term < -0.5 ? 0 : 1);
  return {std::max(low, is_signed ? 1 - contents : 0), std::min(high, contents - 1)};
}

Counts Counts::first_alone() const {
  Counts alone = *this;
  for (Toss& toss : alone.tosses_) {
    toss = single_toss(toss[1] + toss[3], toss[0] + toss[2]);
  }
  return alone;
}

Counts Counts::swapped() const {
  Counts other = *this;
  for (Toss& toss : other.tosses_) {
    std::swap(toss[1], toss[2]);
  }
  return other;
}

bool Counts::mean_is_below(std::int64_t a) const {
  const Moments moments = moments_of({0, 1, 0, 1});
  return moments.mean_past_usual < a - moments.usual;
}

std::vector<double> Counts::others_exactly(std::int64_t a, int fewer) const {
  const Range x = first();
  if (a - fewer < x.low || a - fewer > x.high) {
    return std::vector<double>(tosses_.size(), 0);
  }
  const std::int64_t usual = moments_of({0, 1, 0, 1}).usual;
  return invert_for_others(
      *catalogue_, tosses_, x.size(), 1, depth_, event_of_first([&](double theta) {
        return std::polar(1.0, -theta * (a - usual)) * std::polar(1.0, theta * fewer);
      }));
}

std::vector<double> Counts::others_below(std::int64_t a) const {
  const Range x = first();
  if (a <= x.low || a > x.high) {
    return std::vector<double>(tosses_.size(), a > x.high ? 1 : 0);
  }
  const std::int64_t usual = moments_of({0, 1, 0, 1}).usual;
  return invert_for_others(
      *catalogue_, tosses_, x.size(), 1, depth_,
      event_of_first([&](double theta) { return run_transform(theta, x.low - usual, a - usual); }));
}

// X and Y may be almost equal, but the narrower of them and D = Y − X are never much correlated. So
// in those terms few frequencies matter. The event is x < min(a, b − d): a rectangle and a wedge.
std::vector<double> Counts::others_below(std::int64_t a, std::int64_t b) const {
  const Range x = first();
  const Range y = second();
  if (y.size() < x.size()) {
    return swapped().others_below(b, a);
  }
  const Range d = lead();
  if (a <= x.low || b > y.high || d.high <= b - a) {
    return first_alone().others_below(a);
  }
  if (b <= y.low || a > x.high || d.low >= b - a) {
    return swapped().first_alone().others_below(b);
  }
  const std::int64_t usual_x = moments_of({0, 1, 0, 1}).usual;
  const std::int64_t usual_d = moments_of({0, -1, 1, 0}).usual;
  const std::int64_t left = x.low - usual_x;
  const std::int64_t corner = b - a + 1 - usual_d;
  const std::int64_t tip = std::min(b - x.low, d.high + 1) - usual_d;
  const RunAtDifferences slanted_run(corner, tip);
  struct Column {
    Phasor rectangle;
    Phasor wedge;
    RunAtDifferences::Angle psi;
  };
  std::vector<Column> columns;
  const auto row = [&](double theta, std::span<Phasor> by_psi) {
    const Phasor full_row = run_transform(theta, left, a - usual_x);
    // A row of the wedge is a geometric series, with one term from each of its ends.
    const Phasor scale(0, -0.5 / std::sin(theta / 2));
    const Phasor straight = scale * std::polar(1.0, -theta * (left - 0.5));
    const Phasor slanted = scale * std::polar(1.0, -theta * (b - usual_x - usual_d - 0.5));
    const RunAtDifferences::Angle angle = slanted_run.angle(theta);
    std::ranges::transform(columns, by_psi.begin(), [&](const Column& column) {
      return phasor_product(full_row, column.rectangle) + phasor_product(straight, column.wedge) -
             phasor_product(slanted, slanted_run(column.psi, angle));
    });
  };
  const auto event = [&](std::span<const double> psis) {
    const RunAtDifferences::Angle zero = slanted_run.angle(0);
    for (const double psi : psis) {
      const RunAtDifferences::Angle angle = slanted_run.angle(psi);
      columns.push_back(
          {run_transform(psi, d.low - usual_d, corner), slanted_run(angle, zero), angle});
    }
    return row;
  };
  return invert_for_others(*catalogue_, tosses_, x.size(), d.size(), depth_, event);
}

}  // namespace cachechain
