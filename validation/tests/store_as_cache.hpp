#pragma once

#include <algorithm>
#include <unordered_map>

#include "cachechain/validation/cache_audit.hpp"
#include "models/cache_store.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// One of our policies as a library would offer it, for any 64-bit ids.
class StoreAsCache {
 public:
  StoreAsCache(Policy policy, std::size_t capacity, std::uint64_t seed)
      : store_(make_store(policy, capacity, catalogue_)), random_(Streams{seed}(Purpose::caches)) {}

  bool operator()(std::uint64_t id) {
    const Content content = contents_.try_emplace(id, contents_.size()).first->second;
    if (content == catalogue_) {
      catalogue_ *= 4;
      store_ = std::move(*store_).grown(catalogue_);
    }
    return store_->request(content, random_.bits());
  }

 private:
  std::size_t catalogue_ = 1024;
  std::shared_ptr<CacheStore> store_;
  Stream random_;
  std::unordered_map<std::uint64_t, Content> contents_;
};

inline ServeStream stream_of(Policy policy) {
  return [=](const StreamRun& run) {
    std::vector<std::uint8_t> hits(run.ids.size());
    std::ranges::transform(run.ids, hits.begin(), StoreAsCache(policy, run.capacity, run.seed));
    return hits;
  };
}

}  // namespace cachechain
