#pragma once

#include <string>
#include <string_view>

namespace cachechain {

/// Bytes that one piece of work may take: three quarters of the least of the machine's memory,
/// the control group's limit and the address-space limit, or what `set_memory_limit` gave.
double memory_limit();
void set_memory_limit(double bytes);

/// Throws Refused, naming `what` and `remedy`, if `bytes` is over the limit.
void require_memory(double bytes, std::string_view what, std::string_view remedy);

}  // namespace cachechain
