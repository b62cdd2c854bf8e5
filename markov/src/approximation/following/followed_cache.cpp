#include "src/approximation/following/followed_cache.hpp"

#include <algorithm>
#include <limits>

#include "base/task.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {
namespace {

/// For each node, the terms next below and above it in popularity, or at it.
std::vector<std::pair<Content, Content>> terms_around(CatalogueNodes nodes,
                                                      std::span<const double> q) {
  const auto [rarest, commonest] = std::ranges::minmax_element(q);
  std::vector<std::pair<Content, Content>> around(nodes.size(),
                                                  {rarest - q.begin(), commonest - q.begin()});
  const auto offer = [&](std::size_t node, Content i) {
    auto& [below, above] = around[node];
    below = q[below] < q[i] && q[i] <= nodes[node].q ? i : below;
    above = nodes[node].q <= q[i] && q[i] < q[above] ? i : above;
  };
  Pace pace(0);
  for (Content i = 0; i < q.size(); ++i) {
    pace.step();
    const std::size_t next =
        std::ranges::lower_bound(nodes, q[i], {}, &CompressedCatalogue::Node::q) - nodes.begin();
    offer(std::min(next, nodes.size() - 1), i);
    offer(std::max<std::size_t>(next, 1) - 1, i);
  }
  for (std::size_t node = 1; node < nodes.size(); ++node) {
    offer(node, around[node - 1].first);
    offer(nodes.size() - 1 - node, around[nodes.size() - node].second);
  }
  return around;
}

AtNodes exact_exposures(IrmSystem system, const ContentTerms& terms, const Cache& cache,
                        CatalogueNodes nodes,
                        const std::vector<std::pair<Content, Content>>& around) {
  const std::span<const double> popularity = terms.probabilities();
  Cache lossless = cache;
  lossless.delivery = 1;
  const std::vector<double> misses =
      formula_misses(system.whole().with_caches({lossless}, {}), terms,
                     {.tolerance = 1e-8, .max_work = std::numeric_limits<double>::infinity()})
          .by_term;
  AtNodes exposures;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    // The characteristic time differs between contents only by a share of about 1 / C.
    const auto scaled_from = [&](Content i) {
      const double miss = std::clamp(misses[i], 1e-14, 1 - 1e-14);
      return nodes[node].q / popularity[i] *
             (cache.policy == Policy::lru ? -std::log(miss) : 1 / miss - 1);
    };
    const auto [below, above] = around[node];
    const double gap = popularity[above] - popularity[below];
    exposures.push_back(std::lerp(scaled_from(below), scaled_from(above),
                                  gap > 0 ? (nodes[node].q - popularity[below]) / gap : 0));
  }
  return exposures;
}

}  // namespace

std::vector<FollowedCache> followed_caches(IrmSystem system, CatalogueNodes nodes) {
  const ContentTerms terms = ContentTerms::fewest(system.popularity());
  const auto around = terms_around(nodes, terms.probabilities());
  std::vector<FollowedCache> caches;
  for (const Cache& cache : system.caches()) {
    const auto like = std::ranges::find_if(caches, [&](const FollowedCache& other) {
      return other.capacity == cache.capacity && other.renews() == (cache.policy == Policy::lru);
    });
    caches.push_back({cache.policy, cache.capacity, cache.delivery.value(),
                      like != caches.end() ? like->exposures
                                           : exact_exposures(system, terms, cache, nodes, around)});
  }
  return caches;
}

}  // namespace cachechain
