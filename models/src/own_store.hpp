#pragma once

#include "cachechain/models/own_rule.hpp"
#include "models/cache_store.hpp"

namespace cachechain {

/// A store that follows a user's rule. It is only as quick as the rule, except on a system small
/// enough for its steps to be remembered.
std::unique_ptr<CacheStore> make_own_store(const OwnRule& rule, std::uint64_t capacity,
                                           std::span<const Content> start);

/// The most memory that the remembered steps take, if the rule's memories are of its contents'
/// size.
constexpr double own_store_bytes = 16 << 20;

}  // namespace cachechain
