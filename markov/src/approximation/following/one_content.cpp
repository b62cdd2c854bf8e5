#include "src/approximation/following/one_content.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "base/task.hpp"
#include "src/approximation/following/followed_cache.hpp"
#include "src/approximation/following/overlap.hpp"
#include "src/approximation/following/place_chain.hpp"
#include "src/approximation/following/pushes.hpp"

namespace cachechain {
namespace {

constexpr std::size_t chebyshev_order = 4;

/// Two sets of rows that stand for some caches. The error of a row is linear in 1 / places, so the
/// caches' own value is the fine one plus `onward` times its lead over the coarse one.
struct Resolutions {
  std::vector<std::size_t> fine;
  std::vector<std::size_t> coarse;
  double onward = 0;
};

/// The most places that a row may have. A chain takes about as many sweeps as that. A larger cache
/// gets the longest row that a fixed amount of work allows, which has 12 to 80 places.
std::size_t longest_row(const std::vector<std::size_t>& places, std::size_t nodes) {
  // By the number of rows, in states swept. A pair is solved several times over.
  constexpr std::array<double, most_followed_caches + 1> most_work{0, 4e6, 4e6, 1.6e7, 3e7};
  // However wide the catalogue, only about this many nodes need a chain. The rest are almost surely
  // held or almost surely absent.
  const double chains = std::clamp<std::size_t>(nodes, 8, 60);
  for (std::size_t longest = 80;; --longest) {
    double work = chains * longest;
    for (const std::size_t own : places) {
      work *= std::min(own, longest) + 1;
    }
    if (work <= most_work[places.size()]) {
      return longest;
    }
  }
}

Resolutions resolutions_for(const std::vector<std::size_t>& places, std::size_t nodes) {
  const std::size_t longest = longest_row(places, nodes);
  Resolutions rows;
  double left = 0;
  double taken = 0;
  for (const std::size_t own : places) {
    // Caches of nearly one size get rows of one length, since only those can keep in step.
    std::size_t like = own;
    for (const std::size_t other : places) {
      like = other <= 1.5 * own ? std::max(like, other) : like;
    }
    const std::size_t fine = std::min(own, longest);
    const std::size_t coarse =
        like <= longest ? own : std::min<std::size_t>(fine, 1 / (2.0 / longest - 1.0 / like));
    rows.fine.push_back(fine);
    rows.coarse.push_back(coarse);
    left += 1.0 / fine - 1.0 / own;
    taken += 1.0 / coarse - 1.0 / fine;
  }
  rows.onward = taken > 0 ? left / taken : 0;
  return rows;
}

/// Sets of caches are numbers, with bit k for cache k.
class FollowedContent {
 public:
  FollowedContent(IrmSystem system, CatalogueNodes nodes)
      : nodes_(nodes),
        caches_(followed_caches(system, nodes)),
        absent_(std::size_t{1} << caches_.size(), AtNodes(nodes.size(), 1)) {}

  /// Sums, over the sets of caches that a request reaches, the chance that none of them holds it.
  AtNodes user_misses() {
    // Each cache more in a set makes its work about 8 times as much.
    Task task("approximating", std::pow(1 + 8, caches_.size()));
    AtNodes misses(nodes_.size(), 0);
    for (std::size_t set = 0; set < absent_.size(); ++set) {
      const std::vector<std::size_t> members = members_of(set);
      if (members.size() == 2) {
        double& overlap = overlaps_[members[0]][members[1]];
        overlap = overlap_of(caches_[members[0]], caches_[members[1]], nodes_, [&](double tried) {
          overlap = tried;
          return absences(set, 0);
        });
      }
      if (set > 0) {
        absent_[set] = absences(set, std::pow(8, members.size()));
      }
      double reached = 1;
      for (std::size_t k = 0; k < caches_.size(); ++k) {
        reached *= (set >> k & 1) != 0 ? caches_[k].delivery : 1 - caches_[k].delivery;
      }
      for (std::size_t node = 0; node < nodes_.size(); ++node) {
        misses[node] += reached * absent_[set][node];
      }
    }
    return misses;
  }

 private:
  static std::vector<std::size_t> members_of(std::size_t set) {
    std::vector<std::size_t> members;
    for (; set != 0; set &= set - 1) {
      members.push_back(std::countr_zero(set));
    }
    return members;
  }

  /// By node, the probability that no cache of the set holds a content. `absent_` must be filled in
  /// for its subsets. It advances the task by `steps`.
  AtNodes absences(std::size_t set, double steps) const {
    std::vector<std::size_t> places = members_of(set);
    std::ranges::transform(places, places.begin(),
                           [&](std::size_t k) { return caches_[k].places(); });
    const Resolutions rows = resolutions_for(places, nodes_.size());
    AtNodes absent(nodes_.size());
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      absent[node] = absence(set, rows, node);
      advance_task(steps / nodes_.size());
    }
    return absent;
  }

  double absence(std::size_t set, const Resolutions& rows, std::size_t node) const {
    const std::vector<std::size_t> members = members_of(set);
    double most = 1;
    for (const std::size_t k : members) {
      const double alone = caches_[k].absent(node);
      const double others = absent_[set ^ 1U << k][node];
      // A cache that all but always or never holds the content, or that few requests reach, is as
      // good as independent of the others. Its row would only make the chain stiff.
      if (members.size() == 1 || alone < 1e-7 || alone > 1 - 1e-5 || caches_[k].delivery < 0.01) {
        return alone * others;
      }
      most = std::min({most, alone, others});
    }
    const std::vector<double> exposures = shortened_exposures(members, node);
    double scale = 1;
    for (const std::size_t k : members) {
      scale *= caches_[k].absent(node) / caches_[k].absent_with(exposures[k]);
    }
    const double tolerance = std::min((1e-4 * most + 1e-8) / scale, 1e-4);
    double value = absence_from_rows(members, rows.fine, exposures, tolerance);
    if (rows.onward > 0) {
      value +=
          rows.onward * (value - absence_from_rows(members, rows.coarse, exposures, tolerance));
    }
    return std::clamp(scale * value, 0.0, most);
  }

  // Once a stay in one cache outlasts many rounds of the quicker ones, its length no longer affects
  // what they hold when it ends, and only slows the iteration. So such gaps are narrowed. So
  // is the quickest stay, where it dwarfs the time spent out and absences are all but independent.
  std::vector<double> shortened_exposures(std::vector<std::size_t> members,
                                          std::size_t node) const {
    constexpr double widest_gap = 12;
    constexpr double longest_quickest = 500;
    const auto stay = [&](std::size_t k) {
      return caches_[k].exposures[node] / caches_[k].delivery;
    };
    std::ranges::sort(members, {}, stay);
    std::vector<double> exposures(caches_.size());
    double factor = std::min(1.0, longest_quickest / stay(members.front()));
    double round = 0;
    for (const std::size_t k : members) {
      factor = round > 0 ? std::min(factor, widest_gap * round / stay(k)) : factor;
      exposures[k] = factor * caches_[k].exposures[node];
      round = std::max(round, (exposures[k] + 1) / caches_[k].delivery);
    }
    return exposures;
  }

  double absence_from_rows(const std::vector<std::size_t>& members,
                           const std::vector<std::size_t>& places,
                           const std::vector<double>& exposures, double tolerance) const {
    std::vector<PlaceRow> rows;
    std::vector<Aging> agings;
    std::vector<double> rates;
    Overlaps overlaps{};
    for (std::size_t row = 0; row < members.size(); ++row) {
      const FollowedCache& cache = caches_[members[row]];
      rows.push_back({places[row], cache.delivery, cache.renews()});
      agings.push_back({.pushes = static_cast<double>(cache.capacity),
                        .places = static_cast<double>(places[row]),
                        .speed = cache.delivery / exposures[members[row]]});
      rates.push_back(cache.push_rate(exposures[members[row]], places[row]));
      for (std::size_t earlier = 0; earlier < row; ++earlier) {
        overlaps[earlier][row] = overlap_of_rows(agings[earlier], agings[row],
                                                 overlaps_[members[earlier]][members[row]]);
      }
    }
    return chance_in_no_row(rows, pushes_by_set(rates, overlaps), tolerance);
  }

  CatalogueNodes nodes_;
  std::vector<FollowedCache> caches_;
  Overlaps overlaps_{};
  /// By set of caches, the probability that none of them holds a content.
  std::vector<AtNodes> absent_;
};

}  // namespace

ContentMisses followed_misses(IrmSystem system, const ContentTerms& terms) {
  const CompressedCatalogue catalogue(system.popularity(), chebyshev_order);
  return {.by_term = catalogue.by_term(
              terms, FollowedContent(system, catalogue.nodes()).user_misses(), 1)};
}

}  // namespace cachechain
