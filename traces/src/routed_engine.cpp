#include <algorithm>
#include <bit>

#include "models/request_source.hpp"
#include "models/shards.hpp"
#include "montecarlo/stream.hpp"
#include "src/replay_engine.hpp"

namespace cachechain {
namespace {

class RoutedEngine final : public ReplayEngine {
 public:
  RoutedEngine(std::vector<ReplayEngines> by_cache, const ReplayOptions& options)
      : routing_(options.routing),
        choices_(Streams{options.seed}(Purpose::routing)),
        parts_(by_cache.size()) {
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      parts_[k].engines = std::move(by_cache[k]);
    }
  }

  void serve(const ReplayStep& step) override {
    const RequestBatch& batch = step.batch;
    for (std::size_t row = 0; row < batch.size(); ++row) {
      if (routing_ == Routing::hash) {
        send(batch, row, parts_[hashed_shard(batch.contents[row], parts_.size())]);
      } else if (batch.is_read(row)) {
        send(batch, row, parts_[choices_.below(parts_.size())]);
      } else {
        std::ranges::for_each(parts_, [&](Part& part) { send(batch, row, part); });
      }
    }
    for (Part& part : parts_) {
      if (part.rows.contents.empty()) {
        continue;
      }
      part.catalogue = routing_ == Routing::hash ? std::bit_ceil(part.numbered) : step.catalogue;
      for (const std::unique_ptr<ReplayEngine>& engine : part.engines) {
        engine->serve({part.rows.batch(), part.catalogue, step.draws});
      }
      part.rows.clear();
    }
  }

  double bytes(std::size_t catalogue) const override {
    const std::size_t of_each = routing_ == Routing::hash ? catalogue / parts_.size() : catalogue;
    double bytes = sizeof(Content) * own_numbers_.capacity();
    for (const Part& part : parts_) {
      for (const std::unique_ptr<ReplayEngine>& engine : part.engines) {
        bytes += engine->bytes(std::max(part.catalogue, of_each));
      }
    }
    return bytes;
  }

  void mark() override {
    for (Part& part : parts_) {
      std::ranges::for_each(part.engines, &ReplayEngine::mark);
      part.reads_at_first_mark = part.reads_at_first_mark.value_or(part.reads);
    }
  }

  std::vector<Tallies> history() const override {
    std::vector<Tallies> sums;
    for (const Part& part : parts_) {
      std::size_t first = 0;
      for (const std::unique_ptr<ReplayEngine>& engine : part.engines) {
        const std::vector<Tallies> own = engine->history();
        sums.resize(own.size());
        for (std::size_t mark = 0; mark < own.size(); ++mark) {
          add_tallies(own[mark], first, sums[mark]);
        }
        for (std::size_t i = 0; i < own.front().size(); ++i) {
          const std::uint64_t reads = part.reads - part.reads_at_first_mark.value_or(0);
          const std::uint64_t hits = own.back()[i].hits - own.front()[i].hits;
          sums.back()[first + i].by_cache.push_back({reads, reads - hits});
        }
        first += own.front().size();
      }
    }
    return sums;
  }

 private:
  /// One cache, with each of its policies and capacities.
  struct Part {
    ReplayEngines engines;
    /// Those of the present step.
    RequestColumns rows;
    /// A shard numbers its own ids, so that its memory follows those alone.
    Content numbered = 0;
    std::size_t catalogue = 1;
    std::uint64_t reads = 0;
    std::optional<std::uint64_t> reads_at_first_mark;
  };

  /// Adds `more` to the sums from `first` on.
  static void add_tallies(const Tallies& more, std::size_t first, Tallies& sums) {
    sums.resize(std::max(sums.size(), first + more.size()));
    for (std::size_t i = 0; i < more.size(); ++i) {
      HitTally& sum = sums[first + i];
      sum.hits += more[i].hits;
      sum.hit_bytes += more[i].hit_bytes;
      sum.stale_hits += more[i].stale_hits;
      sum.delayed_hits += more[i].delayed_hits;
      sum.waits += more[i].waits;
    }
  }

  void send(const RequestBatch& batch, std::size_t row, Part& part) {
    part.rows.append(batch.part(row, 1));
    part.reads += batch.is_read(row) ? 1 : 0;
    if (routing_ != Routing::hash) {
      return;
    }
    Content& content = part.rows.contents.back();
    if (content >= own_numbers_.size()) {
      own_numbers_.resize(std::bit_ceil(content + std::size_t{1}));
    }
    Content& own = own_numbers_[content];
    if (own == 0) {
      own = ++part.numbered;
    }
    content = own - 1;
  }

  Routing routing_;
  Stream choices_;
  std::vector<Part> parts_;
  /// By id, its number within its shard plus one, or 0 if it has not been seen.
  std::vector<Content> own_numbers_;
};

}  // namespace

std::unique_ptr<ReplayEngine> routed_engine(std::vector<ReplayEngines> by_cache,
                                            const ReplayOptions& options) {
  return std::make_unique<RoutedEngine>(std::move(by_cache), options);
}

}  // namespace cachechain
