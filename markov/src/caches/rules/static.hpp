#pragma once

#include "markov/caches/rule.hpp"

namespace cachechain {

inline std::vector<Tuple> static_after(const Tuple& held, Content /*content*/,
                                       std::size_t /*capacity*/) {
  return {held};
}

}  // namespace cachechain
