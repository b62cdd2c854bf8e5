#pragma once

#include <span>
#include <utility>
#include <vector>

#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// CARTE and CCVC, which discard whole runs of blocks and never one that is requested this round.
class SequenceProxy : public ProxyPolicy {
 public:
  static constexpr bool pins_requests = true;

  explicit SequenceProxy(const ProxyState& state)
      : state_(state), words_((state.proxy.blocks + 63) / 64) {}

  void begin_round();
  void insert(BlockId block);
  void evict(std::size_t count, std::vector<BlockId>& victims);

 private:
  struct Sequence {
    /// Those that start within the window of the video's beginning go last; then the lowest DC/SZ.
    double rank;
    std::uint32_t start;
    std::uint32_t size;
    std::uint32_t video;
  };

  std::span<std::uint64_t> bits_of(std::uint32_t video) {
    return {&resident_[video * words_], words_};
  }
  std::span<const std::uint32_t> requests_of(std::uint32_t video) const;
  void gather_requests();
  void discard(std::uint32_t video, std::size_t from, std::size_t end,
               std::vector<BlockId>& victims);
  void list_sequences(std::uint32_t video);
  void discard_by_density(std::size_t count, std::vector<BlockId>& victims);

  const ProxyState& state_;
  std::size_t words_;
  /// A bit for each resident block, and their number, video by video.
  std::vector<std::uint64_t> resident_;
  std::vector<std::uint32_t> held_;
  /// This round's requested positions, rising within each video, and where each video's begin.
  std::vector<std::uint32_t> requests_;
  std::vector<std::uint32_t> first_request_;
  /// The videos with resident blocks, fewest viewers first.
  std::vector<std::uint32_t> videos_;
  std::vector<std::uint64_t> unpinned_;
  std::vector<Sequence> sequences_;
  double last_rank_ = 0;
};

}  // namespace cachechain
