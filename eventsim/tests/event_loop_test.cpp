#include "src/event_loop.hpp"

#include <set>

#include "properties.hpp"

namespace cachechain {

TEST_CASE("events come by time, rank and order of scheduling, unless cancelled") {
  for_all(50, [] {
    using Key = std::tuple<double, std::size_t, int>;
    EventLoop<int> loop;
    std::set<Key> expected;
    std::vector<std::pair<EventHandle, Key>> scheduled;
    for (int number = 0; number < 200; ++number) {
      const double delay = any_of(0, 4);
      const Key key{loop.now() + delay, any_of(0, 2), number};
      scheduled.emplace_back(loop.schedule(delay, std::get<1>(key), number), key);
      expected.insert(key);
      const std::size_t action = any_of(0, 2);
      if (action == 0) {
        RC_ASSERT(loop.next() == std::get<2>(*expected.begin()));
        RC_ASSERT(loop.now() == std::get<0>(*expected.begin()));
        expected.erase(expected.begin());
      } else if (action == 1) {
        // It may have happened or been cancelled already, and its slot been used again.
        const auto& [handle, victim] = scheduled[any_of(0, scheduled.size() - 1)];
        loop.cancel(handle);
        expected.erase(victim);
      }
      RC_ASSERT(loop.pending() == expected.size());
    }
  });
}

}  // namespace cachechain
