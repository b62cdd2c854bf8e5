#include "src/lru_horizon.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace cachechain {

void LruHorizon::renumber(std::size_t more) {
  std::vector<std::uint32_t> before_word(is_repeated_.size() + 1);
  for (std::size_t word = 0; word < is_repeated_.size(); ++word) {
    before_word[word + 1] = before_word[word] + std::popcount(~is_repeated_[word]);
  }
  const auto rank_of = [&](std::uint32_t time) {
    return before_word[time / 64] + std::popcount(~is_repeated_[time / 64] << (63 - time % 64));
  };
  const std::uint32_t forgotten = held_ > 0 ? rank_of(horizon_) - 1 : 0;
  for (std::uint32_t& time : last_request_) {
    time = time < horizon_ ? 0 : rank_of(time) - forgotten;
  }
  is_repeated_.assign(
      std::min<std::size_t>((16 * last_request_.size() + more) / 64 + 64, UINT32_MAX / 64), 0);
  horizon_ = 1;
  now_ = held_ + 1;
}

std::uint64_t LruHorizon::add(std::span<const Content> requests, std::size_t catalogue) {
  constexpr std::size_t ahead = 32;
  const auto bit_of = [](std::uint32_t time) { return std::uint64_t{1} << time % 64; };
  if (capacity_ == 0) {
    return 0;
  }
  last_request_.resize(catalogue);
  if (now_ + requests.size() >= 64 * is_repeated_.size()) {
    renumber(requests.size());
  }
  // This loop only waits for memory, so it is kept apart from the next, whose steps wait for each
  // other.
  earlier_.resize(requests.size());
  const std::uint32_t now = std::exchange(now_, now_ + requests.size());
  for (std::size_t i = 0; i < requests.size(); ++i) {
    __builtin_prefetch(&last_request_[requests[std::min(i + ahead, requests.size() - 1)]]);
    earlier_[i] = std::exchange(last_request_[requests[i]], now + i);
  }
  std::uint64_t room = capacity_ - held_;
  std::uint64_t hits = 0;
  // The first time in the horizon's word, and the times in that word that are a held content's
  // last.
  std::uint32_t word = horizon_ / 64 * 64;
  std::uint64_t held = ~is_repeated_[word / 64] & -bit_of(horizon_);
  for (const std::uint32_t last : earlier_) {
    // The horizon's own word is written afresh below, so older times may be marked there.
    is_repeated_[std::max(last, word) / 64] |= bit_of(last);
    const std::uint64_t hit_in_word = held & static_cast<std::uint64_t>(last - word < 64)
                                                 << last % 64;
    const std::uint64_t miss =
        static_cast<std::uint64_t>(last < word + 64) & static_cast<std::uint64_t>(hit_in_word == 0);
    hits += 1 - miss;
    if (room > 0 && miss != 0) [[unlikely]] {
      --room;
      continue;
    }
    // Either the content's own last request is forgotten, or the oldest.
    held = (held & (held - miss)) ^ hit_in_word;
    while (held == 0) [[unlikely]] {
      word += 64;
      held = ~is_repeated_[word / 64];
    }
  }
  is_repeated_[word / 64] = ~held;
  horizon_ = word + std::countr_zero(held);
  held_ = capacity_ - room;
  return hits;
}

}  // namespace cachechain
