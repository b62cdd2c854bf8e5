#include <fmt/format.h>

#include <Eigen/Core>
#include <algorithm>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "src/approximation/approximation.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/formulas/formulas.hpp"
#include "src/formulas/quadrature.hpp"

namespace cachechain {
namespace {

struct Channel {
  std::size_t capacity;
  double delivered;
  double lost;
  /// A content that last reached the cache longer ago than this is surely gone.
  double horizon;
};

/// Integrals over the times s ≤ t since a content last reached the `recent` and the `other` cache.
class PairIntegral {
 public:
  PairIntegral(const Popularity& popularity, Channel recent, Channel other)
      : q_(popularity.probabilities()),
        recent_(recent),
        other_(other),

        stride_(other.capacity + 1),
        cells_(recent.capacity * stride_),
        unit_(4 / (std::ranges::max(q_) * std::max(recent.delivered, other.delivered))),
        inside_(Eigen::ArrayXd::Ones(cells_)),
        room_(Eigen::ArrayXXd::Zero(cells_ + stride_ + 1, q_.size())),
        seen_(q_.size()) {
    for (Eigen::Index cell = stride_ - 1; cell < cells_; cell += stride_) {
      inside_[cell] = 0;
    }
  }

  /// By content, the probability that both hold it and one request put it in both.
  Integrals at_once(double tolerance) {
    return over_time(std::min(recent_.horizon, other_.horizon), tolerance,
                     [&](double t, std::span<double> values) {
                       both_have_room(t, t, values);
                       for (std::size_t i = 0; i < q_.size(); ++i) {
                         values[i] *= q_[i] * recent_.delivered * other_.delivered;
                       }
                       return 0.0;
                     });
  }

  /// The same where its last request reached the `recent` cache alone.
  Integrals one_after_other(double tolerance) {
    const double rates = recent_.delivered * other_.lost * other_.delivered;
    const double outer_span = std::log1p(other_.horizon / unit_);
    return over_time(
        rates > 0 ? other_.horizon : 0, tolerance / 2, [&](double t, std::span<double> values) {
          const Integrals inner =
              over_time(std::min(t, recent_.horizon), tolerance / (2 * outer_span * (t + unit_)),
                        [&](double s, std::span<double> at) {
                          both_have_room(s, t, at);
                          for (std::size_t i = 0; i < q_.size(); ++i) {
                            at[i] *= q_[i] * q_[i] * rates;
                          }
                          return 0.0;
                        });
          std::ranges::copy(inner.values, values.begin());
          return inner.error;
        });
  }

 private:
  /// Which caches a content's requests have reached in their times.
  struct Seen {
    double neither, recent_only, other_only, both;
  };

  // In log(1 + t / unit), which follows the time scales of popular and of rare contents alike.
  Integrals over_time(double end, double tolerance, const Integrands& integrands) const {
    const auto mapped = [&](double u, std::span<double> values) {
      const double slope = unit_ * std::exp(u);
      const double error = integrands(unit_ * std::expm1(u), values);
      std::ranges::for_each(values, [&](double& value) { value *= slope; });
      return error * slope;
    };
    return integrate(mapped, q_.size(), 0, std::log1p(end / unit_), 1.5, tolerance);
  }

  // By content: P(it has reached neither cache, and fewer others than the capacity have reached
  // each). A cell is a pair of counts; the last column and row are zeros that stand for "too many".
  void both_have_room(double s, double t, std::span<double> values) {
    for (std::size_t i = 0; i < q_.size(); ++i) {
      const double not_recent = std::exp(-q_[i] * recent_.delivered * s);
      const double not_other = std::exp(-q_[i] * other_.delivered * t);
      const double neither = not_other * std::exp(-q_[i] * recent_.delivered * other_.lost * s);
      seen_[i] = {neither, not_other - neither, not_recent - neither,
                  (1 - not_recent) - (not_other - neither)};
    }
    // Column i: from these counts, the chance that the contents after i leave room in both.
    room_.col(q_.size() - 1).head(cells_) = inside_;
    for (Eigen::Index i = std::ssize(q_) - 1; i > 0; --i) {
      const auto later = [&](Eigen::Index shift) { return room_.col(i).segment(shift, cells_); };
      room_.col(i - 1).head(cells_) =
          inside_ * (seen_[i].neither * later(0) + seen_[i].other_only * later(1) +
                     seen_[i].recent_only * later(stride_) + seen_[i].both * later(stride_ + 1));
    }
    // The counts among the contents before i, behind a margin of zeros.
    const Eigen::Index margin = stride_ + 1;
    counts_.setZero(margin + cells_);
    next_.setZero(margin + cells_);
    counts_[margin] = 1;
    for (std::size_t i = 0; i < q_.size(); ++i) {
      const auto earlier = [&](Eigen::Index shift) {
        return counts_.segment(margin - shift, cells_);
      };
      values[i] = seen_[i].neither * (earlier(0) * room_.col(i).head(cells_)).sum();
      next_.tail(cells_) =
          inside_ * (seen_[i].neither * earlier(0) + seen_[i].other_only * earlier(1) +
                     seen_[i].recent_only * earlier(stride_) + seen_[i].both * earlier(margin));
      counts_.swap(next_);
    }
  }

  std::span<const double> q_;
  Channel recent_;
  Channel other_;

  Eigen::Index stride_;
  Eigen::Index cells_;
  double unit_;
  Eigen::ArrayXd inside_;
  Eigen::ArrayXXd room_;
  Eigen::ArrayXd counts_;
  Eigen::ArrayXd next_;
  std::vector<Seen> seen_;
};

Channel channel_of(const CacheSystem& system, const Cache& cache) {
  const double p = cache.delivery.value();
  return {cache.capacity, p, cache.delivery.complement().value(),
          filling_window(system.popularity(), cache.capacity).second / p};
}

}  // namespace

// miss = 1 − p₁ P(in the first) − p₂ P(in the second) + p₁ p₂ P(in both).
ContentMisses lru_pair_misses(const CacheSystem& system, const SolveOptions& options) {
  const Popularity& popularity = system.popularity();
  const std::vector<Cache>& caches = system.caches();
  const bool alike = caches[0] == caches[1];
  const double cells = popularity.size() * (caches[0].capacity + 2.0) * (caches[1].capacity + 2.0);
  require_memory(16 * cells, "the integral for these two LRU caches", inexact_remedy(system));
  const double tolerance = options.tolerance / 4;
  const Channel a = channel_of(system, caches[0]);
  const Channel b = channel_of(system, caches[1]);
  const ContentMisses first = lru_misses(popularity, a.capacity, tolerance);
  const ContentMisses second = alike ? first : lru_misses(popularity, b.capacity, tolerance);
  PairIntegral a_recent(popularity, a, b);
  const Integrals together = a_recent.at_once(tolerance / 2);
  const Integrals a_last = a_recent.one_after_other(tolerance);
  const Integrals b_last =
      alike ? a_last : PairIntegral(popularity, b, a).one_after_other(tolerance);
  ContentMisses misses{.error = first.error + second.error + together.error + a_last.error +
                                b_last.error + 4e-16 * popularity.size()};
  for (std::size_t i = 0; i < popularity.size(); ++i) {
    const double both = together.values[i] + a_last.values[i] + b_last.values[i];
    misses.by_content.push_back(std::clamp(1 - a.delivered * (1 - first.by_content[i]) -
                                               b.delivered * (1 - second.by_content[i]) +
                                               a.delivered * b.delivered * both,
                                           0.0, 1.0));
  }
  return misses;
}

}  // namespace cachechain
