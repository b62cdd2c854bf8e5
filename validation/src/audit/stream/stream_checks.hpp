#pragma once

#include "src/audit/stream/stream_cases.hpp"

namespace cachechain {

/// A cache that answers can be held against.
struct Standard {
  Policy policy = Policy::lru;
  std::size_t capacity = 0;
};

/// The first request whose answer the standard cannot give. Where chance is involved, only what
/// is impossible whatever the draws is found.
std::optional<std::size_t> first_wrong_answer(const Standard& standard, const StreamCase& one);

/// Whether it hits wherever a deterministic standard does.
bool has_every_hit_of(const Standard& standard, const StreamCase& one);
bool hits_on_new_id(const StreamCase& one);
/// The most contents that the answers prove to have been held at once.
std::size_t most_held(const StreamCase& one);

/// Each answer for a deterministic policy. For any other, a probe's exact probabilities, or the
/// miss ratio against our own store's on the same requests.
Check check_stream(const Standard& standard, const StreamCase& one, double level);

/// Fails only if the miss ratio is surely further than `within` from the standard's.
Check check_closeness(const Standard& standard, const StreamCase& one, double within, double level);

}  // namespace cachechain
