#include "base/task.hpp"
#include "cachechain/base/errors.hpp"
#include "src/trace/id_numbering.hpp"

namespace cachechain {
namespace {

/// Gives `use` the ids in pieces that stay in the processor's cache, for as long as it returns
/// true.
template <class Id, class Use>
bool in_pieces(std::span<const Id> ids, const std::string& work, Use use) {
  constexpr std::size_t length = 16384;
  Task task(work, ids.size());
  for (std::size_t at = 0; at < ids.size(); at += length) {
    if (!use(ids.subspan(at, std::min(length, ids.size() - at)))) {
      return false;
    }
    task.advance(length);
  }
  return true;
}

/// How many distinct ids there are, if they are at least an eighth of the numbers up to the
/// largest.
template <class Id>
std::optional<std::size_t> distinct_if_dense(std::span<const Id> ids) {
  constexpr std::size_t always_small = 1 << 16;
  const double bound = std::min({2.0 * ids.size() + always_small, 1e9, memory_limit() / 64});
  std::vector<std::uint8_t> seen;
  const bool small = in_pieces(ids, "counting ids", [&](std::span<const Id> piece) {
    std::uint8_t* marks = seen.data();
    std::size_t size = seen.size();
    for (const Id id : piece) {
      if (id >= size) [[unlikely]] {
        if (id >= bound) {
          return false;
        }
        seen.resize(size = id + std::size_t{1});
        marks = seen.data();
      }
      marks[id] = 1;
    }
    return true;
  });
  const std::size_t distinct = std::ranges::count(seen, 1);
  return small && seen.size() <= 8 * distinct + always_small ? std::optional(distinct)
                                                             : std::nullopt;
}

}  // namespace

template <class Id>
std::size_t number_trace(std::span<const Id> ids, bool any_numbering, const TakeRequests& take) {
  if (ids.empty()) {
    throw BadInput("the trace holds no requests");
  }
  if (const auto distinct = any_numbering ? distinct_if_dense(ids) : std::nullopt) {
    std::vector<Content> contents;
    in_pieces(ids, "replaying", [&](std::span<const Id> piece) {
      contents.assign(piece.begin(), piece.end());
      take(contents);
      return true;
    });
    return *distinct;
  }
  IdNumbering numbering(take);
  in_pieces(ids, "replaying", [&](std::span<const Id> piece) {
    std::ranges::for_each(piece, [&](Id id) { numbering.add(id); });
    return true;
  });
  numbering.finish();
  return numbering.distinct();
}

template std::size_t number_trace(std::span<const std::uint32_t>, bool, const TakeRequests&);
template std::size_t number_trace(std::span<const std::uint64_t>, bool, const TakeRequests&);

}  // namespace cachechain
