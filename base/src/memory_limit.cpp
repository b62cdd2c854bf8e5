#include "base/memory_limit.hpp"

#include <fmt/format.h>

#include "base/call_context.hpp"
#include "base/messages.hpp"
#include "base/platform.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

std::string megabytes(double bytes) { return grouped(bytes / (1 << 20)) + " MB"; }

}  // namespace

double memory_limit() {
  static const double usual = 0.75 * available_memory();
  return this_call().max_memory.value_or(usual);
}

bool has_memory_for(double bytes) {
  if (bytes > this_call().memory_share * memory_limit() && bytes <= memory_limit()) {
    throw NeedsAllMemory();
  }
  return bytes <= memory_limit();
}

void require_memory(double bytes, std::string_view what, const Message& remedy) {
  if (!has_memory_for(bytes)) {
    throw Refused(format_message("{} needs about {}, over the memory limit of {}; {}", what,
                                 megabytes(bytes), megabytes(memory_limit()), remedy));
  }
}

}  // namespace cachechain
