#include "study/systems/study.hpp"

namespace cachechain {

const std::vector<SystemKind>& all_systems() {
  static const std::vector<SystemKind> systems{caches_kind(), vod_kind(), network_kind()};
  return systems;
}

}  // namespace cachechain
