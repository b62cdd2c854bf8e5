#include <algorithm>

#include "src/formulas/characteristic_time.hpp"
#include "src/formulas/convolution.hpp"
#include "src/formulas/node_formulas.hpp"
#include "src/formulas/quadrature.hpp"
#include "src/formulas/recency.hpp"

namespace cachechain {
namespace {

struct Channel {
  std::int64_t capacity;
  double delivered;
  double lost;
  /// A content that last reached the cache less than `early` ago is surely there, and one that did
  /// so more than `late` ago is surely gone.
  double early;
  double late;
};

Channel channel_of(const CompressedCatalogue& catalogue, const Cache& cache, double depth,
                   double idle = HUGE_VAL) {
  const double p = cache.delivery.value();
  const FillingWindow window = filling_window(catalogue, cache.capacity, depth).cut_at(idle * p);
  return {static_cast<std::int64_t>(cache.capacity), p, cache.delivery.complement().value(),
          window.early / p, window.late / p};
}

void add_integrals(Integrals& total, const Integrals& part) {
  std::ranges::transform(total.values, part.values, total.values.begin(), std::plus());
  total.error += part.error;
}

/// Integrals over the times s ≤ t since a content last reached the `recent` and the `other` cache.
/// With α the rate of its requests that reach only the first, and β of those that reach the second,
/// s < t has the density αβ e^(−αs − βt).
class PairIntegral {
 public:
  PairIntegral(const CompressedCatalogue& catalogue, Channel recent, Channel other, double depth)
      : catalogue_(catalogue),
        nodes_(catalogue.nodes()),
        recent_(recent),
        other_(other),
        depth_(depth),
        convolution_work_(convolution_work(catalogue, recent.capacity, other.capacity)),
        unit_(4 / (nodes_.back().q * std::max(recent.delivered, other.delivered))) {}

  /// By node, the probability that both hold it and one request put it in both.
  Integrals at_once(double tolerance) const {
    const double early = std::min(recent_.early, other_.early);
    const double late = std::min(recent_.late, other_.late);
    const auto both_rate = [&](std::size_t j) { return beta(j) * recent_.delivered; };
    Integrals total = across_windows(early, late, tolerance, [&](double t, std::span<double> at) {
      const std::vector<double> room = both_have_room(t, t, depth_);
      for (std::size_t j = 0; j < at.size(); ++j) {
        at[j] = both_rate(j) * std::exp(-(alpha(j) + beta(j)) * t) * room[j];
      }
      return 0.0;
    });
    const double share =
        recent_.delivered * other_.delivered / (recent_.delivered * other_.lost + other_.delivered);
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      total.values[j] += share * lru_occupancy((alpha(j) + beta(j)) * early);
    }
    return total;
  }

  /// The same where its last request reached the `recent` cache alone.
  Integrals one_after_other(double tolerance) const {
    if (other_.lost == 0) {
      return {.values = std::vector<double>(nodes_.size())};
    }
    Integrals total = before_other_fills(tolerance / 8);
    const double inner_tolerance = tolerance / (3 * span_of(other_.early, other_.late));
    add_integrals(total, across_windows(other_.early, other_.late, tolerance / 2,
                                        [&](double t, std::span<double> at) {
                                          return over_recent_times(t, inner_tolerance, at);
                                        }));
    return total;
  }

  /// Roughly the operations that these two take.
  double work() const {
    const auto points = [&](double from, double to, double least_panels) {
      return quadrature_nodes().size() * (least_panels + span_of(from, to) / widest_panel);
    };
    const double last = std::min(recent_.late, other_.late);
    const double diagonal = points(std::min(recent_.early, other_.early), last, 3) / 2;
    const bool overlap = other_.lost > 0 && recent_.early < last;
    const double band =
        overlap ? points(other_.early, other_.late, 3) * points(recent_.early, last, 1) / 2 : 0;
    return (diagonal + band) * std::min(convolution_work_, inversion_work());
  }

 private:
  static constexpr double widest_panel = 3;
  static constexpr double least_depth = 8;

  /// For one question about both counts. Small counts have long tails, which take more frequencies.
  double inversion_work() const {
    const double frequencies = 200 + 7000 / std::sqrt(std::max(recent_.capacity, other_.capacity));
    return frequencies * (4.0 * nodes_.size() + 200);
  }

  double alpha(std::size_t j) const { return nodes_[j].q * recent_.delivered * other_.lost; }
  double beta(std::size_t j) const { return nodes_[j].q * other_.delivered; }

  // Up to t = `other_.early` only the recent cache can be full, so t integrates in closed form.
  Integrals before_other_fills(double tolerance) const {
    const auto integrands = [&](double s, std::span<double> at) {
      const std::vector<double> room = has_room(recent_, s);
      for (std::size_t j = 0; j < at.size(); ++j) {
        at[j] = alpha(j) * std::exp(-(alpha(j) + beta(j)) * s) *
                lru_occupancy(beta(j) * (other_.early - s)) * room[j];
      }
      return 0.0;
    };
    return across_windows(0, std::min(recent_.late, other_.early), tolerance, integrands);
  }

  // The integral over s at one t, to within `tolerance` per unit of the outer variable. For small s
  // room in the other cache implies room in the recent one, and s integrates in closed form. For
  // large s the reverse holds. The band between can be very thin, so its edges are found first.
  double over_recent_times(double t, double tolerance, std::span<double> values) const {
    const double last = std::min(t, recent_.late);
    const double first = std::min(last, recent_.early);
    const auto lead = [&](double s) { return Counts(catalogue_, tosses_at(s, t), depth_).lead(); };
    const std::int64_t even = other_.capacity - recent_.capacity;
    const auto edge = [](const auto& holds, double from, double to) {
      constexpr int halvings = 20;
      if (!holds(from)) {
        return from;
      }
      return holds(to) ? to : last_time_with(holds, from, to, halvings);
    };
    const double low = edge([&](double s) { return lead(s).low >= even; }, first, last);
    const double high = edge([&](double s) { return lead(s).high <= even; }, last, low);

    const double slope = t + unit_;
    const double area = span_of(other_.early, other_.late) * span_of(low, high);
    const auto integrands = [&](double s, std::span<double> at) {
      for (std::size_t j = 0; j < at.size(); ++j) {
        at[j] = slope * beta(j) * std::exp(-alpha(j) * s - beta(j) * t) * alpha(j);
      }
      // Where the density is low, a rougher probability adds no more to the error.
      const double weight = std::ranges::max(at) * (s + unit_) * area;
      const double depth =
          std::clamp(depth_ + std::log(weight), std::min(least_depth, depth_), depth_);
      const std::vector<double> room =
          s < high ? both_have_room(s, t, depth) : has_room(recent_, s);
      std::ranges::transform(at, room, at.begin(), std::multiplies());
      return 0.0;
    };
    Integrals inner = over_time(low, high, 1, 0.9 * tolerance, integrands);
    add_integrals(inner, over_time(high, last, 1, 0.1 * tolerance, integrands));
    const std::vector<double> room = has_room(other_, t);
    for (std::size_t j = 0; j < values.size(); ++j) {
      values[j] = inner.values[j] / slope +
                  beta(j) * std::exp(-beta(j) * t) * lru_occupancy(alpha(j) * low) * room[j];
    }
    return inner.error / slope;
  }

  // A window that is much narrower than the whole gets panels of its own, so that it is not missed.
  Integrals across_windows(double from, double to, double tolerance,
                           const Integrands& integrands) const {
    std::vector<double> cuts{from, std::max(from, to)};
    for (const Channel& channel : {recent_, other_}) {
      if (2 * span_of(channel.early, channel.late) < span_of(from, to)) {
        cuts.push_back(std::clamp(channel.early, from, to));
        cuts.push_back(std::clamp(channel.late, from, to));
      }
    }
    std::ranges::sort(cuts);
    cuts.erase(std::ranges::unique(cuts).begin(), cuts.end());
    Integrals total{.values = std::vector<double>(nodes_.size())};
    for (std::size_t k = 1; k < cuts.size(); ++k) {
      add_integrals(total,
                    over_time(cuts[k - 1], cuts[k], 2, tolerance / (cuts.size() - 1), integrands));
    }
    return total;
  }

  /// The length in log(t + unit), which follows the time scales of popular and rare contents alike.
  double span_of(double from, double to) const { return std::log1p((to - from) / (from + unit_)); }

  Integrals over_time(double from, double to, int least_panels, double tolerance,
                      const Integrands& integrands) const {
    if (to <= from) {
      return {.values = std::vector<double>(nodes_.size())};
    }
    const auto mapped = [&](double u, std::span<double> values) {
      const double t = std::min(to, from + (from + unit_) * std::expm1(u));
      const double error = integrands(t, values);
      std::ranges::for_each(values, [&](double& value) { value *= t + unit_; });
      return error * (t + unit_);
    };
    const double span = span_of(from, to);
    return integrate(mapped, nodes_.size(), 0, span,
                     std::min(widest_panel, span / (least_panels - 0.5)), tolerance);
  }

  // Whether each content has reached the recent cache within s, and the other within t.
  std::vector<Toss> tosses_at(double s, double t) const {
    std::vector<Toss> tosses(nodes_.size());
    for (std::size_t j = 0; j < tosses.size(); ++j) {
      tosses[j] = toss_of_requests(alpha(j) * s, beta(j) * ((t - s) + recent_.lost * s),
                                   beta(j) * recent_.delivered * s);
    }
    return tosses;
  }

  // By node, P(fewer others than the capacity have reached the cache in its time).
  std::vector<double> has_room(const Channel& channel, double time) const {
    return requested_within(catalogue_, channel.delivered * time, depth_)
        .others_below(channel.capacity);
  }

  std::vector<double> both_have_room(double s, double t, double depth) const {
    return convolution_work_ < inversion_work()
               ? convolved_others_below(catalogue_, tosses_at(s, t), recent_.capacity,
                                        other_.capacity)
               : Counts(catalogue_, tosses_at(s, t), depth)
                     .others_below(recent_.capacity, other_.capacity);
  }

  const CompressedCatalogue& catalogue_;
  std::span<const CompressedCatalogue::Node> nodes_;
  Channel recent_;
  Channel other_;
  double depth_;
  double convolution_work_;
  double unit_;
};

// A content that expects a quarter of a request in both caches' times has a factor that is far from
// 0, so its logarithm is smooth in q.
CompressedCatalogue without_rare_detail(const CompressedCatalogue& catalogue, Channel a,
                                        Channel b) {
  return catalogue.merged_below(0.25 / (a.delivered * a.late + b.delivered * b.late));
}

/// What each of the three integrals neglects then comes to a thirtieth of the tolerance.
double pair_depth(double tolerance) {
  return std::min(std::log(30 * Counts::error_at(0) / tolerance), Counts::full_depth);
}

}  // namespace

double lru_pair_work(IrmSystem system, const CompressedCatalogue& catalogue, double tolerance) {
  const double depth = pair_depth(tolerance);
  const Channel a = channel_of(catalogue, system.caches()[0], depth);
  const Channel b = channel_of(catalogue, system.caches()[1], depth);
  const bool alike = system.caches()[0] == system.caches()[1];
  const CompressedCatalogue merged = without_rare_detail(catalogue, a, b);
  return PairIntegral(merged, a, b, depth).work() +
         (alike ? 0 : PairIntegral(merged, b, a, depth).work());
}

// miss = 1 − p₁ P(in the first) − p₂ P(in the second) + p₁ p₂ P(in both).
NodeMisses lru_pair_misses(IrmSystem system, const IdleTimes& idle,
                           const CompressedCatalogue& catalogue, double tolerance, double slack) {
  const std::vector<Cache>& caches = system.caches();
  const bool alike = caches[0] == caches[1] && idle[0] == idle[1];
  const double depth = pair_depth(tolerance) - slack;
  const Channel a = channel_of(catalogue, caches[0], depth, idle[0]);
  const Channel b = channel_of(catalogue, caches[1], depth, idle[1]);
  const auto alone = [&](std::size_t k) {
    return lru_misses(catalogue, caches[k].capacity, idle.at(k) * caches[k].delivery.value(),
                      Counts::full_depth - slack, tolerance / 4);
  };
  const NodeMisses first = alone(0);
  const NodeMisses second = alike ? first : alone(1);
  const CompressedCatalogue merged = without_rare_detail(catalogue, a, b);
  const PairIntegral a_recent(merged, a, b, depth);
  Integrals both = a_recent.at_once(tolerance / 16);
  const Integrals a_last = a_recent.one_after_other(tolerance / 4);
  add_integrals(both, a_last);
  add_integrals(both,
                alike ? a_last : PairIntegral(merged, b, a, depth).one_after_other(tolerance / 4));
  both.values = merged.at_nodes_of(catalogue, both.values);
  const double rounding = 4e-16 * catalogue.nodes().size();
  NodeMisses misses{.error = first.error + second.error + both.error + 3 * Counts::error_at(depth) +
                             rounding};
  for (std::size_t j = 0; j < both.values.size(); ++j) {
    misses.by_node.push_back(1 - a.delivered * (1 - first.by_node[j]) -
                             b.delivered * (1 - second.by_node[j]) +
                             a.delivered * b.delivered * both.values[j]);
  }
  return misses;
}

}  // namespace cachechain
