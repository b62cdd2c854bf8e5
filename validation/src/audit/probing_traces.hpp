#pragma once

#include "cachechain/validation/audit.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// Far enough past 2^20 for a ratio to show what happens there.
constexpr std::uint64_t long_run_requests = 1'200'000;
/// No run is longer, since its trace is held in memory.
constexpr std::uint64_t most_traced_requests = 100'000'000;

/// Throws BadInput for limits that leave nothing to try, or that rule out a capacity that is given.
void check_scope(const AuditScope& scope, const std::vector<std::size_t>& given);
/// Each outcome of a user's own rule takes time in proportion to the capacity, so its default is
/// low.
std::size_t largest_capacity(const AuditScope& scope, Policy standard);
/// In rising order: the given ones, both limits, and those of `usual` that lie between the limits.
std::vector<std::size_t> capacities_among(std::vector<std::size_t> usual, const AuditScope& scope,
                                          Policy standard, const std::vector<std::size_t>& given);
/// Each power of two up to 8,192 with its neighbours, and 100 and 1,000.
std::vector<std::size_t> capacity_ladder();

/// A catalogue, and a number of requests, with which a cache turns over several times.
inline std::size_t catalogue_for(std::size_t capacity) { return 4 * capacity + 3; }
inline std::uint64_t requests_for(std::size_t capacity) { return 5000 + 8 * capacity; }

/// Independent requests.
std::vector<Content> trace_from(const Streams& streams, const Popularity& popularity,
                                std::size_t length);
/// Requests on which policies differ: it fills the cache, probes its first victims and its size,
/// and then mixes skew, recency, loops, scans and bursts.
std::vector<Content> probing_trace(const Streams& streams, std::size_t capacity,
                                   std::size_t contents, std::size_t length);
/// The contents in turn, again and again.
std::vector<Content> looping_trace(std::size_t contents, std::size_t length);

constexpr std::size_t wide_catalogue = 140'000;
constexpr std::size_t wide_requests = 170'000;
/// Every content of the wide catalogue once, and then a probing trace on a few of them that are
/// 65,536 apart.
std::vector<Content> wide_trace(const Streams& streams, std::size_t capacity);

}  // namespace cachechain
