#include "src/systems/layout_options.hpp"

#include "src/options/amounts.hpp"
#include "src/replay/replay_options.hpp"

namespace cachechain {

Option routing_option(Uses used) {
  return {"routing", OptionType::text, "NAME", used,
          "Where a request goes: hash (to the one cache, or shard, that is in charge of its "
          "content), random (to one cache at random) or all (to every cache, the default)"};
}

std::vector<Option> slow_origin_options(Uses used, const Message& unit) {
  return {{"fetch-time", OptionType::amounts, "TIME", used,
           "How long a fetch from the origin takes, such as 50ms. A miss starts a fetch, or joins "
           "one that is under way. " +
               unit},
          {"hit-time", OptionType::amounts, "TIME", used,
           "How long a hit takes. A miss takes this time too, on top of its wait (0)"}};
}

Routing routing_from(const Settings& settings) {
  return settings.parsed("routing", routing_named, "all");
}

std::optional<SlowOrigin> slow_origin_from(const Settings& settings, bool in_trace_unit) {
  if (!settings.has("fetch-time")) {
    if (settings.has("hit-time")) {
      settings.refuse("hit-time",
                      "this option applies only to a slow origin; add " + Remedy{"fetch-time"});
    }
    return std::nullopt;
  }
  const auto time_in = [&](const std::string& name) {
    require_one_time(settings, name);
    return settings.parsed(
        name,
        [&](const std::string& text) {
          return in_trace_unit ? duration_of(text, settings) : length_of_time(text);
        },
        "0");
  };
  return SlowOrigin{time_in("fetch-time"), time_in("hit-time"),
                    settings.parsed("origin-law", DelayLaw::parse, "fixed")};
}

}  // namespace cachechain
