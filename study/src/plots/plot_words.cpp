#include "study/plots/plot_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/overloaded.hpp"
#include "src/verbs/alternatives.hpp"

namespace cachechain {
namespace {

/// Short texts of a scenario's options, by their names.
using Facts = std::map<std::string, std::string>;

Facts facts_of(const OptionValues& scenario) {
  constexpr std::size_t longest = 30;
  Facts facts;
  for (const auto& [name, value] : scenario) {
    std::vector<std::string> parts;
    for (const OptionValues::Item& item : items_of(value)) {
      parts.push_back(std::visit(Overloaded{[](const std::string& text) { return text; },
                                            [](std::uint64_t integer) { return grouped(integer); },
                                            [](auto other) { return fmt::format("{}", other); }},
                                 item));
    }
    if (name == "topology" || name == "traffic" || name == "trace") {
      for (std::string& part : parts) {
        part = std::filesystem::path(part).filename();
      }
    }
    facts[name] = joined(parts, " and ");
  }
  std::erase_if(facts, [&](const auto& fact) { return fact.second.size() > longest; });
  return facts;
}

// One option can set another, as a list of weights sets the number of contents, so some of the
// points are compared as well.
Facts shared_facts(const Invocation& invocation) {
  constexpr std::size_t most_compared = 8;
  const Variations variations(invocation.settings, variable_options(invocation));
  const std::vector<std::uint64_t> points = variations.cross_section();
  std::optional<Facts> shared;
  for (std::size_t i = 0; i < points.size(); i += points.size() / most_compared + 1) {
    try {
      // --start best and --window best would run a search, which a title is not worth.
      const Settings settings =
          variations.settings_at(points[i]).without("start").without("window");
      const Facts own = facts_of(invocation.system->study(settings)->scenario());
      shared = shared.value_or(own);
      std::erase_if(*shared, [&](const auto& fact) { return std::ranges::count(own, fact) == 0; });
    } catch (const BadInput&) {
      // A refused point is not drawn.
    }
  }
  Facts facts = shared.value_or(Facts());
  facts["start"] = facts_of({{"start", invocation.settings.text("start")}})["start"];
  std::vector<std::string> varied = variations.names();
  varied.push_back(invocation.settings.text("find"));
  for (const std::string& name : varied) {
    if (const Option* option = find_option(invocation.known, name)) {
      facts.erase(option->name);
      facts.erase(option->rival);
    }
  }
  return facts;
}

std::string with_capitals(const std::string& policies) {
  static const std::set<std::string> acronyms{"lru",  "fifo",  "lfu",  "arc",
                                              "slru", "clock", "sieve"};
  std::vector<std::string> words = split(policies, ' ');
  for (std::string& word : words) {
    if (acronyms.contains(word)) {
      std::ranges::transform(word, word.begin(), [](char c) { return c - 'a' + 'A'; });
    }
  }
  return joined(words, " ");
}

}  // namespace

std::string in_words(const std::string& name) {
  static const std::map<std::string, std::string> words{
      {"user_miss", "user miss probability"},
      {"user_hit", "user hit probability"},
      {"origin_load", "origin fetches per request"},
      {"byte_miss", "byte miss ratio"},
      {"ttl", "time to live, in seconds"},
      {"idle", "idle time, in seconds"},
      {"fetch_time", "fetch time, in seconds"},
      {"hit_time", "hit time, in seconds"},
      {"delayed_hit", "share of delayed hits"},
      {"invalidations", "share of invalidations"},
      {"response_time", "mean response time"},
      {"fallback", "share from the alternative server"},
      {"waiting", "mean number of waiting requests"},
      {"hit", "hit ratio"},
      {"delivered", "share delivered in time"},
      {"link_use", "share of the origin link in use"},
      {"eviction_rate", "blocks evicted per round"},
      {"server_hit", "share served by the origin"},
      {"hops", "mean number of hops"},
      {"round_trip_time", "mean round-trip time, in seconds"},
      {"lost_packets", "packets lost per chunk"},
      {"unanswered", "share of chunks given up"},
      {"blocks", "blocks per video"},
      {"bandwidth", "bandwidth to the origin"},
      {"caches", "number of caches"},
      {"capacity", "capacity of a cache"},
      {"contents", "number of contents"},
      {"scale", "scale of the traffic"},
      {"videos", "number of videos"},
      {"delivery", "delivery probability"},
      {"loss", "loss probability"},
      {"gap", "mean rounds between arrivals"},
      {"window", "window, in blocks"},
      {"after", "requests since the start"},
      {"in_flight", "most requests in flight for a content"},
      {"lambda", "request rate λ"},
      {"mu", "channel rate μ"},
      {"theta", "origin rate θ"},
      {"alpha", "timeout rate α"},
      {"gamma", "fallback rate γ"}};
  std::string key = name;
  std::ranges::replace(key, '-', '_');
  if (const auto found = words.find(key); found != words.end()) {
    return found->second;
  }
  if (key.starts_with("cache_hit_")) {
    return "hit probability of cache " + key.substr(10);
  }
  if (key.starts_with("tier_hit_")) {
    return "hit ratio of tier " + key.substr(9);
  }
  if (key.starts_with("response_time_p")) {
    return key.substr(15) + "th percentile of the response time";
  }
  std::ranges::replace(key, '_', ' ');
  return key;
}

std::string system_title(const Invocation& invocation) {
  Facts facts = shared_facts(invocation);
  facts["policy"] = with_capitals(facts["policy"]);
  const auto phrase = [&](const char* form, const std::string& name) {
    return facts[name].empty() ? "" : fmt::format(fmt::runtime(form), facts[name]);
  };
  const std::string policy = phrase("{} ", "policy");
  std::string title;
  if (invocation.system->name == "vod") {
    title = policy + "video proxy" + phrase(" of {} blocks", "capacity") +
            phrase("; link of {} a round", "bandwidth") + phrase("; {} videos", "videos") +
            phrase("; {} blocks a video", "blocks");
  } else if (invocation.system->name == "network") {
    title = "network " + phrase("{} ", "topology") + "of " + policy + "caches" +
            phrase(" of capacity {}", "capacity") + phrase("; filled by {}", "strategy");
  } else {
    title = (facts["caches"] == "1" ? "one " + policy + "cache"
                                    : phrase("{} ", "caches") + policy + "caches") +
            phrase(" of capacity {}", "capacity") + phrase("; {} routing", "routing") +
            phrase("; fetch time {}", "fetch-time");
  }
  title += phrase("; {} contents", "contents") + phrase("; popularity {}", "popularity") +
           phrase("; model {}", "traffic") + phrase("; trace {}", "trace") +
           (facts["scale"] == "1" ? "" : phrase("; scale {}", "scale")) +
           (facts["delivery"] == "1" ? "" : phrase("; delivery {}", "delivery")) +
           (facts["start"] == "all" ? "" : phrase("; start {}", "start"));
  title += phrase("; sizes {}", "sizes") + phrase("; time to live {}", "ttl") +
           phrase("; idle time {}", "idle") + phrase("; invalidations {}", "invalidations") +
           (facts["ttl-law"] == "exponential" ? "; exponential timers" : "");
  const bool has_slow_origin = !facts["hit-time"].empty() || !facts["fetch-time"].empty();
  if ((!facts["ttl-law"].empty() || has_slow_origin) && facts["channel-law"].empty()) {
    title += phrase("; request rate {}", "request-rate");
  }
  if (!has_slow_origin && (!facts["channel-law"].empty() || !facts["origin-law"].empty())) {
    title += phrase("; λ={}", "request-rate") + phrase("; μ={}", "channel-rate") +
             phrase("; θ={}", "origin-rate") + phrase("; α={}", "timeout-rate") +
             phrase("; γ={}", "fallback-rate");
  }
  title[0] = static_cast<char>(std::toupper(title[0] & 0xFF));
  return title;
}

}  // namespace cachechain
