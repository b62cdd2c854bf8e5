// Serves a stream from the LRU cache in Boost.Compute.

#include <boost/compute/detail/lru_cache.hpp>
#include <cstdint>
#include <iostream>
#include <string>

int main(int count, char** words) {
  boost::compute::detail::lru_cache<std::uint64_t, bool> cache(count > 1 ? std::stoul(words[1])
                                                                         : 1);
  for (std::uint64_t id = 0; std::cin >> id; cache.insert(id, true)) {
    std::cout << cache.get(id).has_value() << '\n';
  }
}
