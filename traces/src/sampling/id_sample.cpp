#include "src/sampling/id_sample.hpp"

#include <algorithm>
#include <cmath>

#include "base/split_mix.hpp"
#include "montecarlo/stream.hpp"
#include "src/replay_engine.hpp"

namespace cachechain {
namespace {

ReplayOptions scaled_down(ReplayOptions options, double rate) {
  for (std::uint64_t& capacity : options.capacities) {
    capacity = std::llround(rate * capacity);
  }
  for (Bytes& capacity : options.byte_capacities) {
    capacity.count = std::llround(rate * capacity.count);
  }
  options.warmup = 0;
  return options;
}

}  // namespace

MiniatureReplay::MiniatureReplay(const ReplayOptions& options, double rate)
    : rate_(rate),
      caches_(options.capacities.size() + options.byte_capacities.size()),
      replay_(scaled_down(options, rate)),
      in_warmup_(caches_) {}

Content MiniatureReplay::number_new_id(std::optional<Bytes> size) {
  bytes_of_first_requests_ += size.value_or(Bytes()).count;
  return ids_++;
}

void MiniatureReplay::add(Content number, std::optional<Bytes> size) {
  waiting_.contents.push_back(number);
  if (size) {
    waiting_.sizes.push_back(*size);
  }

  if (waiting_.contents.size() == replay_step) {
    serve_waiting();
  }
}

void MiniatureReplay::serve_waiting() const {
  replay_.add_batch(waiting_.batch());
  waiting_.clear();
}

std::vector<RepeatedMisses> MiniatureReplay::since_start() const {
  serve_waiting();
  std::vector<RepeatedMisses> all(caches_);
  if (ids_ > 0) {
    std::ranges::transform(replay_.results(), all.begin(), [&](const ReplayResult& result) {
      return RepeatedMisses{1.0 * result.misses - ids_,
                            result.missed_bytes.value_or(0) - bytes_of_first_requests_};
    });
  }
  return all;
}

void MiniatureReplay::end_warmup() { in_warmup_ = since_start(); }

std::vector<RepeatedMisses> MiniatureReplay::estimates() const {
  std::vector<RepeatedMisses> all = since_start();
  for (std::size_t cache = 0; cache < caches_; ++cache) {
    all[cache] = {(all[cache].count - in_warmup_[cache].count) / rate_,
                  (all[cache].bytes - in_warmup_[cache].bytes) / rate_};
  }
  return all;
}

IdSample::IdSample(const ReplayOptions& options, double rate)
    : rate_(rate), salt_(Streams{options.seed}(Purpose::sampling)()) {
  replays_.emplace_back(options, rate);
  // Each part draws its own random numbers, so that the parts err independently.
  ReplayOptions of_part = options;
  for (std::uint32_t part = 1; part <= parts; ++part) {
    of_part.seed = Streams{options.seed, part}(Purpose::caches)();
    replays_.emplace_back(of_part, rate / parts);
  }
}

void IdSample::add_batch(const RequestBatch& batch) {
  const auto bound = static_cast<std::uint32_t>(std::ldexp(rate_, 32));
  for (std::size_t row = 0; row < batch.size(); ++row) {
    const Content id = batch.contents[row];
    const std::uint32_t hash = SplitMix{salt_ + id}.bits();
    if (hash >= bound) [[likely]] {
      continue;
    }
    const std::optional<Bytes> size =
        batch.sizes.empty() ? std::nullopt : std::optional(batch.sizes[row]);
    MiniatureReplay& part = replays_[1 + hash % parts];
    if (id >= numbers_.size()) {
      numbers_.resize(id + std::size_t{1});
      numbers_[id] = {replays_.front().number_new_id(size), part.number_new_id(size)};
    }
    replays_.front().add(numbers_[id].in_whole, size);
    part.add(numbers_[id].in_part, size);
  }
}

void IdSample::end_warmup() { std::ranges::for_each(replays_, &MiniatureReplay::end_warmup); }

}  // namespace cachechain
