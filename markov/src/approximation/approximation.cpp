#include "src/approximation/approximation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/one_content.hpp"
#include "src/approximation/windows.hpp"

namespace cachechain {
namespace {

bool lacks_approximation(const Cache& cache) {
  return traits_of(cache.policy).approximation == PolicyTraits::Family::none;
}

}  // namespace

bool approximation_is_in_reach(IrmSystem system) {
  return std::ranges::none_of(system.caches(), lacks_approximation) &&
         system.caches().size() <= 16 &&
         std::ldexp(system.contents(), system.caches().size()) <= 2e9;
}

ContentMisses approximate_misses(IrmSystem system, const Message& remedy) {
  const std::size_t caches = system.caches().size();
  if (const auto odd = std::ranges::find_if(system.caches(), lacks_approximation);
      odd != system.caches().end()) {
    throw Refused(
        format_message("{} has no approximation, which only LRU, FIFO and Random have; {}",
                       name_of(odd->policy), remedy));
  }
  if (!approximation_is_in_reach(system)) {
    throw Refused(fmt::format(
        "the approximation sums over all 2^{} sets of caches for each content, which is too many; "
        "simulate instead",
        caches));
  }
  return caches >= 2 && caches <= most_followed_caches ? followed_misses(system)
                                                       : windowed_misses(system);
}

}  // namespace cachechain
