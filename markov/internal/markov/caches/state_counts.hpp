#pragma once

#include <span>

#include "cachechain/models/cache_system.hpp"
#include "markov/alike/tiers.hpp"
#include "markov/chain/model.hpp"

namespace cachechain {

// How many states one cache has, for choosing a method and for refusing in good time.

/// In how many ways a start can list exactly `held` of `contents` contents.
double arrangements(Policy policy, std::size_t held, std::size_t contents);

/// The same, times the ways in which hits alone can then mark them.
double full_states(Policy policy, std::size_t held, std::size_t contents);

/// How many states a cache is bound to reach from empty by storing what is requested.
double filling_states(Policy policy, std::uint64_t capacity, std::size_t requested);

/// About how many states such caches have together if they are full and move independently, each
/// content has one of `forms` notes, and renamings count as one. The contents are the first
/// `among`.
double merged_full_states(const Tiers& tiers, std::size_t among, const std::vector<Cache>& caches,
                          double forms = 1);

/// A cache that has no more states than this one reaches from empty in so many requests.
Cache cache_within(Cache cache, std::uint64_t requests);

/// The states that a lone cache reaches, as far as a search of some hundredths of a second finds.
StateCount searched_states(Policy policy, std::uint64_t capacity, const Popularity& popularity,
                           std::span<const Content> start = {});

/// The same for cache k, from its start or, if that is random, from empty.
StateCount searched_states(const CacheSystem& system, std::size_t k);

/// Whether cache k, if it were alone, could come from its start to any other start.
bool leads_to_every_start(const CacheSystem& system, std::size_t k);

}  // namespace cachechain
