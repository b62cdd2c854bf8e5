#pragma once

#include "src/audit/stream/stream_cases.hpp"

namespace cachechain {

/// The cache whose answers the audited one is compared with.
struct Standard {
  Policy policy = Policy::lru;
  std::size_t capacity = 0;
};

/// Throws ProgramFailed unless each request has a 1 or a 0.
void require_answers(const std::vector<std::uint8_t>& hits, std::size_t requests);

/// The check of answers that were compared one by one, of which this was the first wrong one.
Check exact_check(const std::vector<std::uint8_t>& hits, std::optional<std::size_t> wrong);

/// The first request whose answer the standard cannot give. Where chance is involved, only what
/// is impossible whatever the draws is found.
std::optional<std::size_t> first_wrong_answer(const Standard& standard, const StreamCase& one);

/// Whether the audited cache hits wherever a deterministic standard does.
bool has_every_hit_of(const Standard& standard, const StreamCase& one);
bool hits_on_new_id(const StreamCase& one);
/// The most contents that the answers prove to have been held at once.
std::size_t most_held(const StreamCase& one);

/// For a deterministic policy this compares every answer. For any other it uses exact probabilities
/// if the case is a probe, and else compares the miss ratio with our own store's.
Check check_stream(const Standard& standard, const StreamCase& one, double level);

/// Fails only if the miss ratio is surely further than `within` from the standard's.
Check check_closeness(const Standard& standard, const StreamCase& one, double within, double level);

}  // namespace cachechain
