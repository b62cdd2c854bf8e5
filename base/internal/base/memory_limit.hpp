#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "cachechain/base/message.hpp"

namespace cachechain {

/// Bytes that one piece of work may take: three quarters of the least of the machine's memory,
/// the control groups' limits and the address-space limit, or the call's own `max_memory`.
double memory_limit();

/// Work that runs beside other work is over its `CallContext::memory_share`, but would fit alone.
/// It is no refusal, so that nothing is done another way on its account.
class NeedsAllMemory : public std::exception {};

/// Whether `bytes` is within the limit. This and the next may throw NeedsAllMemory.
bool has_memory_for(double bytes);

/// Throws Refused, naming `what` and `remedy`, if `bytes` is over the limit.
void require_memory(double bytes, std::string_view what, const Message& remedy);

}  // namespace cachechain
