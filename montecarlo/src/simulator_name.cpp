#include "montecarlo/simulator_name.hpp"

namespace cachechain {

std::string simulator_name(const std::string& engine) {
  if (engine == "montecarlo") {
    return "step simulator";
  }
  if (engine == "eventsim") {
    return "event simulator";
  }
  return engine == "vod" ? "round simulator" : engine;
}

}  // namespace cachechain
