#include "src/workloads/sized_lru.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <map>
#include "base/text.hpp"
#include "models/workload.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/formulas/quadrature.hpp"
#include "src/formulas/recency.hpp"
#include "src/workloads/size_sum.hpp"

// An LRU cache holds the longest run of recent contents that fits. So it holds content i if the
// others that came since its last request, t ago, leave room for it:
// hit_i = ∫ q_i e^(−q_i t) P(their sizes add up to at most C − s_i) dt.

namespace cachechain {
namespace {

/// The requested contents that fit, by size. Sizes are divided by their greatest common divisor.
class ContentsBySize {
 public:
  ContentsBySize(const Demand& demand, std::uint64_t capacity, std::uint64_t unit)
      : demand_(demand), unit_(unit) {
    for (Content content = 0; content < demand.popularity.size(); ++content) {
      if (demand.popularity[content] > 0 && demand.size_of(content) <= capacity) {
        members_[demand.size_of(content)].push_back(content);
      }
    }
  }

  /// The classes at a Chebyshev order. `by_content` then refers to these.
  std::vector<SizeClass> compress(std::size_t order) {
    // As in the formulas without sizes, a panel of few contents keeps them.
    const std::size_t most_kept = 5 * order;
    std::vector<SizeClass> classes;
    catalogues_.clear();
    for (const auto& [size, contents] : members_) {
      SizeClass& one = classes.emplace_back(SizeClass{static_cast<std::int64_t>(size / unit_)});
      std::vector<double> q(contents.size());
      std::ranges::transform(contents, q.begin(), [&](Content c) { return demand_.popularity[c]; });
      if (contents.size() <= most_kept) {
        for (const double own : q) {
          one.nodes.push_back({own, 1});
        }
      } else {
        const CatalogueNodes nodes =
            catalogues_.try_emplace(size, std::move(q), order, most_kept).first->second.nodes();
        one.nodes.assign(nodes.begin(), nodes.end());
      }
    }
    return classes;
  }

  bool is_exact() const {
    return std::ranges::all_of(catalogues_, [](const auto& one) { return one.second.is_exact(); });
  }

  std::vector<double> misses_from(std::span<const double> hits) const {
    std::vector<double> misses(demand_.popularity.size(), 1);
    for (const auto& [size, contents] : members_) {
      const auto catalogue = catalogues_.find(size);
      const bool is_compressed = catalogue != catalogues_.end();
      const auto own =
          hits.first(is_compressed ? catalogue->second.nodes().size() : contents.size());
      const std::vector<double> each =
          is_compressed ? catalogue->second.by_content(own) : std::vector(own.begin(), own.end());
      for (std::size_t i = 0; i < contents.size(); ++i) {
        misses[contents[i]] = std::clamp(1 - each[i], 0.0, 1.0);
      }
      hits = hits.subspan(own.size());
    }
    return misses;
  }

 private:
  const Demand& demand_;
  std::uint64_t unit_;
  std::map<std::uint64_t, std::vector<Content>> members_;
  std::map<std::uint64_t, CompressedCatalogue> catalogues_;
};

class SizedIntegral {
 public:
  SizedIntegral(std::vector<SizeClass> classes, std::int64_t room, double depth)
      : sum_(std::move(classes), depth), room_(room), depth_(depth) {
    for (const SizeClass& one : sum_.classes()) {
      for (const auto& [q, count] : one.nodes) {
        q_.push_back(q);
        contents_ += count;
      }
    }
    unit_ = 1 / std::ranges::max(q_);
  }

  /// The least work that any answer takes.
  double least_work() const { return 3e5 * sum_.nodes(); }

  /// Cuts the times at which the cache may or may not be full into pieces, and returns the work of
  /// integrating over them.
  double plan(double idle, double most_work) {
    const double none_came = std::exp(-depth_);
    const double all_came = (depth_ + std::log(contents_)) / std::ranges::min(q_);
    const std::int64_t largest = sum_.classes().back().size;
    const auto has_room = [&](double t) { return sum_.range_at(t).high + largest <= room_; };
    const auto is_full = [&](double t) { return sum_.range_at(t).low >= room_; };
    constexpr int halvings = 20;
    const FillingWindow window =
        FillingWindow{last_time_with(has_room, none_came, all_came, halvings),
                      last_time_with(is_full, all_came, none_came, halvings)}
            .cut_at(idle);
    early_ = window.early;
    const double span = std::log1p((window.late - early_) / (early_ + unit_));
    const int count = span > 0 ? std::max<int>(std::ceil(span), 3) : 0;
    double work = 0;
    for (int piece = 0; piece < count; ++piece) {
      const double from = span * piece / count;
      const double to = span * (piece + 1) / count;
      pieces_.push_back({from, to, sum_.bands_between(time_at(from), time_at(to), most_work / 10)});
      work += 1.5 * quadrature_nodes().size() * sum_.work_at(time_at(to), pieces_.back().bands);
    }
    return work;
  }

  /// By node.
  Integrals hits(double tolerance) const {
    Integrals total{.error = Counts::error_at(depth_)};
    for (const double q : q_) {
      total.values.push_back(lru_occupancy(q * early_));
    }
    for (const Piece& piece : pieces_) {
      const auto integrands = [&](double at, std::span<double> values) {
        const double t = time_at(at);
        const std::vector<double> fits = sum_.fits_beside_others(t, room_, piece.bands);
        for (std::size_t j = 0; j < q_.size(); ++j) {
          values[j] = (t + unit_) * q_[j] * std::exp(-q_[j] * t) * fits[j];
        }
        return 0.0;
      };
      const Integrals part = integrate(integrands, q_.size(), piece.from, piece.to,
                                       2 * (piece.to - piece.from), tolerance / pieces_.size());
      std::ranges::transform(total.values, part.values, total.values.begin(), std::plus());
      total.error += part.error;
    }
    return total;
  }

 private:
  struct Piece {
    double from;
    double to;
    std::vector<SizeSum::Band> bands;
  };

  /// The variable of integration is log(t + unit), which follows the time scales of popular and
  /// rare contents alike.
  double time_at(double variable) const { return early_ + (early_ + unit_) * std::expm1(variable); }

  SizeSum sum_;
  std::int64_t room_;
  double depth_;
  std::vector<double> q_;
  double contents_ = 0;
  double unit_ = 0;
  double early_ = 0;
  std::vector<Piece> pieces_;
};

}  // namespace

// The Chebyshev order rises until the misses stop changing, and the last change is added to the
// error. Each order has another depth, so that the change shows the Fourier periods' error too.
ContentMisses sized_lru_misses(const Demand& demand, std::uint64_t capacity, double idle,
                               const SolveOptions& options, const Message& remedy) {
  const FittingSizes fitting = fitting_sizes(demand, capacity);
  if (fitting.contents == 0) {
    return {.by_term = std::vector<double>(demand.popularity.size(), 1)};
  }
  ContentsBySize contents(demand, capacity, fitting.unit);
  const std::int64_t room = std::min(capacity, fitting.total) / fitting.unit;
  const std::string what = "the integral for an LRU cache with these sizes";
  const double rounding = 1e-15 * (10 + std::sqrt(fitting.contents));
  double depth =
      std::min(std::log(100 * Counts::error_at(0) / options.tolerance), Counts::full_depth);
  std::vector<double> rougher;
  for (std::size_t order = 16;; order += order / 4, ++depth) {
    SizedIntegral integral(contents.compress(order), room, depth);
    require_work(integral.least_work(), what, remedy, options);
    const double runs = contents.is_exact() ? 1 : 2;
    require_work(runs * integral.plan(idle, options.max_work), what, remedy, options);
    const Integrals hits = integral.hits(options.tolerance / 8);
    ContentMisses misses{contents.misses_from(hits.values), hits.error + rounding};
    double change = contents.is_exact() ? 0 : HUGE_VAL;
    if (!rougher.empty()) {
      change = largest_difference(misses.by_term, rougher);
    }
    constexpr std::size_t highest_order = 60;
    if (change <= std::max(options.tolerance / 4, misses.error) || order >= highest_order) {
      misses.error += change;
      return misses;
    }
    rougher = std::move(misses.by_term);
  }
}

}  // namespace cachechain
