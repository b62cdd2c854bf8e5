#include "src/vod/sequence_policies.hpp"

#include <functional>
#include <numeric>

#include "src/vod/bits.hpp"

namespace cachechain {

void SequenceProxy::begin_round() {
  held_.resize(state_.video_ids.size());
  resident_.resize(held_.size() * words_);
}

void SequenceProxy::insert(BlockId block) {
  const std::uint32_t video = block / state_.proxy.blocks;
  flip_bit(bits_of(video), block - state_.first_block(video));
  ++held_[video];
}

std::span<const std::uint32_t> SequenceProxy::requests_of(std::uint32_t video) const {
  return std::span(requests_).subspan(first_request_[video],
                                      first_request_[video + 1] - first_request_[video]);
}

void SequenceProxy::gather_requests() {
  first_request_.assign(held_.size() + 1, 0);
  for (const Viewer& viewer : state_.viewers) {
    ++first_request_[viewer.video];
  }
  std::partial_sum(first_request_.begin(), first_request_.end(), first_request_.begin());
  // Earlier viewers are further on, so filling from the back gives rising order unless some jumped.
  requests_.resize(state_.viewers.size());
  for (const Viewer& viewer : state_.viewers) {
    requests_[--first_request_[viewer.video]] = state_.request_of(viewer).position;
  }
  videos_.clear();
  for (std::uint32_t video = 0; video < held_.size(); ++video) {
    const std::span own =
        std::span(requests_).subspan(first_request_[video], requests_of(video).size());
    if (!std::ranges::is_sorted(own)) {
      std::ranges::sort(own);
    }
    if (held_[video] > 0) {
      videos_.push_back(video);
    }
  }
  std::ranges::sort(videos_, {}, [&](std::uint32_t video) {
    return std::pair(requests_of(video).size(), state_.video_ids[video]);
  });
}

void SequenceProxy::discard(std::uint32_t video, std::size_t from, std::size_t end,
                            std::vector<BlockId>& victims) {
  const std::span bits = bits_of(video);
  for (std::size_t at = next_bit(bits, true, from, end); at < end;
       at = next_bit(bits, true, at + 1, end)) {
    flip_bit(bits, at);
    victims.push_back(state_.first_block(video) + at);
    --held_[video];
  }
}

// The trail is gone by now, so every run of unpinned blocks is a sequence.
void SequenceProxy::list_sequences(std::uint32_t video) {
  const std::span<const std::uint32_t> requests = requests_of(video);
  unpinned_.assign(bits_of(video).begin(), bits_of(video).end());
  for (const std::uint32_t position : requests) {
    unpinned_[position / 64] &= ~(std::uint64_t{1} << position % 64);
  }
  const std::size_t length = state_.proxy.blocks;
  const std::size_t window = state_.proxy.window.value_or(0);
  auto inside = requests.begin();
  auto past = requests.begin();
  for (std::size_t start = next_bit(unpinned_, true, 0, length); start < length;) {
    const std::size_t end = next_bit(unpinned_, false, start, length);
    past =
        std::find_if(past, requests.end(), [&](std::size_t position) { return position >= start; });
    inside = std::find_if(inside, past,
                          [&](std::size_t position) { return position + window >= start; });
    // Ratios of numbers this small are equal as doubles only if they are equal.
    const double density = static_cast<double>(past - inside) / (end - start);
    sequences_.push_back({start < window ? std::max(density, 0x1p-100) * 0x1p200 : density,
                          static_cast<std::uint32_t>(start),
                          static_cast<std::uint32_t>(end - start), video});
    start = next_bit(unpinned_, true, end, length);
  }
}

void SequenceProxy::discard_by_density(std::size_t count, std::vector<BlockId>& victims) {
  sequences_.clear();
  std::ranges::for_each(videos_, [&](std::uint32_t video) { list_sequences(video); });
  const auto goes_first = [&](const Sequence& a, const Sequence& b) {
    return a.rank != b.rank ? a.rank < b.rank
                            : std::pair(a.start, state_.video_ids[a.video]) <
                                  std::pair(b.start, state_.video_ids[b.video]);
  };
  const auto blocks_in = [](std::span<const Sequence> some) {
    return std::transform_reduce(some.begin(), some.end(), std::size_t{0}, std::plus(),
                                 std::mem_fn(&Sequence::size));
  };
  // The last round's cut is a good guess at this one's, and leaves little to choose from.
  std::span<Sequence> open = sequences_;
  const double guess = 1.5 * last_rank_;
  const std::span likely(open.begin(), std::ranges::partition(open, [&](const Sequence& one) {
                                         return one.rank <= guess;
                                       }).begin());
  open = victims.size() + blocks_in(likely) >= count ? likely : open;
  // Only the set that goes matters, so halves are split off without being sorted.
  while (victims.size() < count) {
    const std::span first = open.first((open.size() + 1) / 2);
    std::nth_element(open.begin(), open.begin() + first.size() - 1, open.end(), goes_first);
    if (first.size() > 1 && victims.size() + blocks_in(first) >= count) {
      open = first;
      continue;
    }
    for (const Sequence& sequence : first) {
      discard(sequence.video, sequence.start, sequence.start + sequence.size, victims);
    }
    last_rank_ = first.back().rank;
    open = open.subspan(first.size());
  }
}

void SequenceProxy::evict(std::size_t count, std::vector<BlockId>& victims) {
  gather_requests();
  for (auto video = videos_.begin(); video != videos_.end() && victims.size() < count; ++video) {
    discard(*video, 0,
            requests_of(*video).empty() ? state_.proxy.blocks : requests_of(*video).front(),
            victims);
  }
  if (state_.proxy.policy == VodPolicy::carte && victims.size() < count) {
    discard_by_density(count, victims);
  }
  for (auto video = videos_.begin(); victims.size() < count; ++video) {
    sequences_.clear();
    list_sequences(*video);
    for (auto last = sequences_.rbegin(); last != sequences_.rend() && victims.size() < count;
         ++last) {
      discard(*video, last->start, last->start + last->size, victims);
    }
  }
}

}  // namespace cachechain
