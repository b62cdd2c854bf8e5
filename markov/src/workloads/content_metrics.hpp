#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "markov/caches/reduction.hpp"

namespace cachechain {

/// Refuses a system whose terms, or whose table by content, the memory limit has no room for.
void require_room_for_catalogue(const CacheSystem& system, const SolveOptions& options);

/// The table "contents", with each one's name and popularity.
Table table_of_contents(const CacheSystem& system);
/// Adds `user_hit` as column 0, or else that cache's hit. Contents that are never requested get
/// none.
void add_hit_column(const CacheSystem& system, std::size_t column, Table& table,
                    const std::function<double(Content)>& hit);

/// The caches that go on storing contents. Any other is frozen, or is empty in the long run.
CacheList storing_caches(const CacheSystem& system);

/// Of those, the ones that the user miss depends on: identical lossless caches that stay in step
/// count once.
CacheList distinct_storing_caches(const CacheSystem& system);

/// A probability for each term of the contents, and the error of each.
template <class Scalar>
struct ByContent {
  std::vector<Scalar> values;
  double error = 0;
};

/// What a method knows about the caches that go on storing contents.
template <class Scalar>
struct StoringMisses {
  /// No cache of the list answers a request. It has two or more.
  std::function<ByContent<Scalar>(const CacheList&)> of_user;
  /// That cache does not hold the content.
  std::function<ByContent<Scalar>(std::size_t)> of_cache;
};

/// Every metric, from those misses and from what the other caches keep. With `per_content` the
/// solution has the table too. The start may be random only if no cache is frozen.
template <class Scalar>
Solution solution_from(const CacheSystem& system, const ContentTerms& terms,
                       const StoringMisses<Scalar>& misses, bool per_content);

}  // namespace cachechain
