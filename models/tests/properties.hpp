#pragma once

#include <rapidcheck.h>

#include <numeric>
#include <sstream>

#include "testing.hpp"

namespace cachechain {

/// Runs a property on `cases` inputs, always the same ones, and shrinks a failure.
template <class Property>
void for_all(int cases, Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = 1;
  parameters.maxSuccess = cases;

  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata(), parameters);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  INFO(report.str());
  REQUIRE(result.template is<rc::detail::SuccessResult>());
}

inline std::size_t any_of(std::size_t least, std::size_t most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

/// LRU, FIFO, Random or static. every_policy.hpp has the others.
inline Policy any_textbook_policy() { return static_cast<Policy>(any_of(0, 3)); }

/// Some weights may be 0, but not the first.
inline Popularity any_popularity(std::size_t contents) {
  std::vector<Number> weights;
  weights.reserve(contents);
  for (std::size_t i = 0; i < contents; ++i) {
    weights.emplace_back(any_of(i == 0 ? 1 : 0, 7));
  }
  return Popularity::weighted(weights);
}

inline std::vector<Content> any_held(std::size_t count, std::size_t contents) {
  std::vector<Content> all(contents);
  std::iota(all.begin(), all.end(), 0);
  for (std::size_t i = 0; i < count; ++i) {
    std::swap(all[i], all[any_of(i, contents - 1)]);
  }
  all.resize(count);
  return all;
}

/// With rational numbers, deliveries from 0 to 1, and each kind of start.
inline CacheSystem any_system(std::size_t most_contents, std::size_t most_caches,
                              std::size_t most_capacity = 2,
                              const std::function<Policy()>& any_policy = any_textbook_policy) {
  const std::size_t contents = any_of(2, most_contents);
  std::vector<Cache> caches;
  Start start{.kind = static_cast<Start::Kind>(any_of(0, 2))};
  for (std::size_t count = any_of(1, most_caches); caches.size() < count;) {
    const bool twin = !caches.empty() && any_of(0, 1) == 1;
    caches.push_back(twin ? caches.back()
                          : Cache{any_policy(), any_of(1, most_capacity),
                                  Probability(std::min<std::size_t>(any_of(0, 6), 5), 5)});
    start.placement.push_back(
        any_held(any_of(0, std::min(caches.back().capacity, contents)), contents));
  }
  return {any_popularity(contents), caches, start};
}

}  // namespace cachechain
