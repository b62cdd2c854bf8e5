#include "src/event_loop.hpp"

#include <map>

#include "properties.hpp"

namespace cachechain {

TEST_CASE("events come by time, rank and order of scheduling, unless cancelled") {
  for_all(50, [] {
    // The expected order is that of a plain search among the alarms that are set.
    std::map<EventLoop::Alarm, std::tuple<double, std::size_t, int>> expected;
    const std::size_t size = std::size_t{1} << any_of(0, 2);
    EventLoop loop(4, size);
    for (int number = 0; number < 200; ++number) {
      const std::size_t alarms = 4 + number / 20 * 4;
      loop.make_room(alarms);
      const EventLoop::Alarm alarm = any_of(0, alarms - 1);
      const double delay = any_of(0, 4);
      expected[alarm] = {loop.now() + delay, any_of(0, 2), number};
      loop.set(alarm, delay, std::get<1>(expected[alarm]));
      const std::size_t action = any_of(0, 5);
      if (action < 2) {
        const auto first =
            std::ranges::min_element(expected, {}, [](const auto& set) { return set.second; });
        RC_ASSERT(loop.next() == first->first);
        RC_ASSERT(loop.now() == std::get<0>(first->second));
        loop.clear(first->first);
        expected.erase(first);
      } else if (action == 2) {
        const EventLoop::Alarm block = any_of(0, alarms / size - 1);
        loop.clear_block(size * block);
        std::erase_if(expected, [&](const auto& set) { return set.first / size == block; });
      }
    }
  });
}

}  // namespace cachechain
