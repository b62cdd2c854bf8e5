#include "src/trace/trace_events.hpp"

namespace cachechain {
namespace {

/// A block's key is the number of its stretch, followed by so many bits for its place in that.
constexpr int stretch_bits = 32;

}  // namespace

TraceEvents::TraceEvents(const TraceOptions& options)
    : clock(options.clock),
      words(options.words),
      options_(options),
      has_sizes_(options.sizes.is_used()),
      has_times_(options.times.is_used()),
      has_operations_(options.operations.is_used()),
      has_ttls_(options.ttl_column),
      has_blocks_(options.blocks) {}

RequestBatch TraceEvents::take() {
  std::swap(filling_, taken_);
  filling_.clear();
  RequestBatch batch = taken_.batch();
  batch.contents = ids_.take();
  return batch;
}

void TraceEvents::unfold_waiting() {
  while (!waiting_.empty() && !ids_.has_batch()) {
    const TraceRow& row = waiting_.front();
    add_one(row, has_blocks_ ? key_of_block(row.key, row.first_block + unfolded_ % row.blocks)
                             : row.key);
    if (++unfolded_ == row.repeats * row.blocks) {
      unfolded_ = 0;
      waiting_.pop_front();
    }
  }
}

std::uint64_t TraceEvents::key_of_block(std::uint64_t key, std::uint64_t block) {
  const std::uint64_t place = block >> stretch_bits;
  const std::uint64_t stretch =
      stretches_.try_emplace({key, place}, stretches_.size()).first->second;
  return (stretch << stretch_bits) + (block - (place << stretch_bits));
}

void TraceEvents::report(Notes& notes) const {
  clock.report(notes);
  if (has_operations_) {
    const auto [reads, writes, deletes] = by_operation_;
    notes.emplace_back(fmt::format("The trace has {}, {} and {}. Only reads are requests.",
                                   counted(reads, "read"), counted(writes, "write"),
                                   counted(deletes, "delete")));
  }
  if (without_ttl_ > 0) {
    notes.push_back(
        format_message("There is no time to live in {}. An entry that such a row stores has none, "
                       "unless {} gives it one.",
                       counted(without_ttl_, "row"), Remedy{"ttl"}));
  }
  if (zero_sizes_ > 0) {
    notes.emplace_back(fmt::format(
        "The size is 0 in {}. An entry that is stored at that size takes no room, however large "
        "its later requests are. If these are responses without a body, such as HTTP's 304, leave "
        "them out of the trace.",
        counted(zero_sizes_, "row")));
  }
}

}  // namespace cachechain
