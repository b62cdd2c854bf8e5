#include "cachechain/models/layout.hpp"

#include "base/text.hpp"

namespace cachechain {
namespace {

/// In the order of Routing.
const std::vector<std::string>& routing_names() {
  static const std::vector<std::string> names{"all", "random", "hash"};
  return names;
}

}  // namespace

std::string_view name_of(Routing routing) {
  return routing_names()[static_cast<std::size_t>(routing)];
}

Routing routing_named(std::string_view name) {
  return static_cast<Routing>(choose("routing", name, routing_names()));
}

}  // namespace cachechain
