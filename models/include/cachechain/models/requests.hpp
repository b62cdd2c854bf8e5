#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "cachechain/models/features.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// Only reads are requests, and so only they hit or miss. `erase` removes the content's entry.
enum class Operation : std::uint8_t { read, write, erase };

/// What a write does to a cache.
enum class OnWrite {
  /// It removes the entry, and stores the new one as a miss would.
  store,
  /// It removes the entry.
  invalidate,
  /// It does not reach the cache, whose entry is then stale.
  ignore
};

/// Consecutive reads, writes and deletes, column by column. A column that the source does not have
/// is empty, so plain ids cost nothing more.
struct RequestBatch {
  std::span<const Content> contents;
  std::span<const Bytes> sizes;
  /// In any unit, and never falling.
  std::span<const double> times;
  /// Empty if all are reads.
  std::span<const Operation> operations;
  /// The time to live of the entry that each may store. 0 leaves that to the cache.
  std::span<const double> ttls;
  /// In a network: who makes each request.
  std::span<const std::uint32_t> clients;

  std::size_t size() const { return contents.size(); }
  bool is_read(std::size_t i) const {
    return operations.empty() || operations[i] == Operation::read;
  }
  std::size_t reads() const {
    return operations.empty() ? size()
                              : std::count(operations.begin(), operations.end(), Operation::read);
  }

  RequestBatch part(std::size_t first, std::size_t count) const {
    const auto cut = [&](auto column) {
      return column.empty() ? column : column.subspan(first, count);
    };
    return {cut(contents), cut(sizes), cut(times), cut(operations), cut(ttls), cut(clients)};
  }
};

}  // namespace cachechain
