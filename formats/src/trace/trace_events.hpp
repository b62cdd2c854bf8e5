#pragma once

#include <deque>
#include <map>

#include "src/trace/id_numbering.hpp"
#include "src/trace/operation_words.hpp"
#include "src/trace/text_keys.hpp"
#include "src/trace/trace_clock.hpp"

namespace cachechain {

constexpr std::uint64_t largest_size = std::uint64_t{1} << 50;

/// A row of a trace in any format. Only the fields that are in use mean anything.
struct TraceRow {
  std::uint64_t key = 0;
  std::uint64_t size = 0;
  double time = 0;
  Operation operation = Operation::read;
  double ttl = 0;
  /// The row stands for so many reads, writes or deletes of each of its blocks.
  std::uint64_t repeats = 1;
  std::uint64_t first_block = 0;
  std::uint64_t blocks = 1;
};

/// Gathers the rows of all of a trace's files into batches.
class TraceEvents {
 public:
  /// The options must outlive it.
  explicit TraceEvents(const TraceOptions& options);

  /// Whether a row has more than its id.
  bool has_details() const { return has_details_; }
  /// Whether the batch needs more rows.
  bool has_room() {
    if (!waiting_.empty()) [[unlikely]] {
      unfold_waiting();
    }
    return !ids_.has_batch();
  }

  /// A quicker `add` for a trace without details and counts.
  void add_id(std::uint64_t key) { ids_.add(key); }

  /// The same for many rows, which have only ids and perhaps sizes above 0.
  void add_all(std::span<const std::uint64_t> ids, std::span<const Bytes> sizes) {
    ids_.add_all(ids);
    if (has_sizes_) {
      filling_.sizes.insert(filling_.sizes.end(), sizes.begin(), sizes.end());
    }
  }

  [[gnu::always_inline]] void add(const TraceRow& row) {
    if (row.repeats == 1 && !has_blocks_ && waiting_.empty()) {
      add_one(row, row.key);
    } else if (row.repeats > 0 && row.blocks > 0) {
      waiting_.push_back(row);
    }
  }

  /// The rows since the last call. They last until the next.
  RequestBatch take();

  /// Among the rows that have been taken, or settled.
  std::size_t distinct() const { return ids_.distinct(); }
  void settle() { ids_.number_waiting(); }
  /// Adds the notes on the whole trace, at its end.
  void report(Notes& notes) const;

  /// What all the files share.
  TextKeys keys;
  TraceClock clock;
  OperationWords words;

 private:
  [[gnu::always_inline]] void add_one(const TraceRow& row, std::uint64_t key) {
    ids_.add(key);
    if (has_sizes_) {
      filling_.sizes.push_back({row.size});
      zero_sizes_ += row.size == 0 && options_.needs_size_of(row.operation) ? 1 : 0;
    }
    if (has_times_) {
      filling_.times.push_back(row.time);
    }
    if (has_operations_) {
      filling_.operations.push_back(row.operation);
      ++by_operation_.at(static_cast<std::size_t>(row.operation));
    }
    if (has_ttls_) {
      filling_.ttls.push_back(row.ttl);
      without_ttl_ += row.ttl == 0 && row.operation != Operation::erase ? 1 : 0;
    }
  }

  void unfold_waiting();
  std::uint64_t key_of_block(std::uint64_t key, std::uint64_t block);

  const TraceOptions& options_;
  bool has_sizes_;
  bool has_times_;
  bool has_operations_;
  bool has_ttls_;
  bool has_blocks_;
  bool has_details_ = has_sizes_ || has_times_ || has_operations_ || has_ttls_ || has_blocks_;
  IdNumbering ids_;
  /// The columns other than the contents, which `ids_` has.
  RequestColumns filling_;
  RequestColumns taken_;
  /// Rows that stand for several, and how many of the first one's have been added.
  std::deque<TraceRow> waiting_;
  std::uint64_t unfolded_ = 0;
  /// Numbers each stretch of blocks that has been met, by its id's key and its place.
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::uint64_t> stretches_;
  std::uint64_t zero_sizes_ = 0;
  std::uint64_t without_ttl_ = 0;
  std::array<std::uint64_t, 3> by_operation_{};
};

}  // namespace cachechain
