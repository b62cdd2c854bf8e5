#include "base/task.hpp"
#include "cachechain/base/errors.hpp"
#include "src/trace/id_numbering.hpp"

namespace cachechain {
namespace {

/// The number of distinct ids, if they fill about an eighth or more of the range from 0 to the
/// largest.
template <class Id>
std::optional<std::size_t> distinct_if_dense(std::span<const Id> ids) {
  constexpr std::size_t always_small = 1 << 16;
  const double bound = std::min({2.0 * ids.size() + always_small, 1e9, memory_limit() / 64});
  std::vector<std::uint8_t> seen;
  Task task("counting ids", ids.size());
  for (std::size_t at = 0; at < ids.size(); at += trace_batch) {
    std::uint8_t* marks = seen.data();
    std::size_t size = seen.size();
    for (const Id id : ids.subspan(at, std::min(trace_batch, ids.size() - at))) {
      if (id >= size) [[unlikely]] {
        if (id >= bound) {
          return std::nullopt;
        }
        seen.resize(size = id + std::size_t{1});
        marks = seen.data();
      }
      marks[id] = 1;
    }
    task.advance(trace_batch);
  }
  const std::size_t distinct = std::ranges::count(seen, 1);
  return seen.size() <= 8 * distinct + always_small ? std::optional(distinct) : std::nullopt;
}

template <class Id>
class TraceInMemory final : public TraceSource {
 public:
  TraceInMemory(std::span<const Id> ids, bool any_numbering)
      : dense_(any_numbering ? distinct_if_dense(ids) : std::nullopt), left_(ids) {}

  RequestBatch next() override {
    const std::span<const Id> piece = left_.first(std::min(trace_batch, left_.size()));
    left_ = left_.subspan(piece.size());
    task_.advance(piece.size());
    if (dense_) {
      as_they_are_.assign(piece.begin(), piece.end());
      return {as_they_are_};
    }
    std::ranges::for_each(piece, [&](Id id) { numbering_.add(id); });
    return {numbering_.take()};
  }

  std::size_t distinct() const override { return dense_.value_or(numbering_.distinct()); }

 private:
  /// The number of distinct ids, if they need no numbering.
  std::optional<std::size_t> dense_;
  std::span<const Id> left_;
  Task task_{"replaying", static_cast<double>(left_.size())};
  IdNumbering numbering_;
  std::vector<Content> as_they_are_;
};

}  // namespace

template <class Id>
std::unique_ptr<TraceSource> trace_in_memory(std::span<const Id> ids, bool any_numbering) {
  if (ids.empty()) {
    throw BadInput("the trace holds no requests");
  }
  return std::make_unique<TraceInMemory<Id>>(ids, any_numbering);
}

template std::unique_ptr<TraceSource> trace_in_memory(std::span<const std::uint32_t>, bool);
template std::unique_ptr<TraceSource> trace_in_memory(std::span<const std::uint64_t>, bool);

}  // namespace cachechain
