#include "src/systems/cache_options.hpp"

#include <fmt/format.h>

#include <array>

#include "cachechain/markov/solve.hpp"
#include "formats/output/wording.hpp"
#include "models/assumptions.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "src/systems/layout_options.hpp"
#include "src/systems/popularity_option.hpp"
#include "src/systems/workload_options.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

struct DelayOption {
  std::string_view name;
  std::string_view symbol;
  std::string_view help;
  std::string_view label;
  Delay Delays::* delay;

  std::string rate() const { return std::string(name) + "-rate"; }
  std::string law() const { return std::string(name) + "-law"; }
};

constexpr std::array delay_options{
    DelayOption{"channel", "mu",
                "The rate of a message's trip between the user and a cache, each way (1)",
                "Channel rate μ", &Delays::channel},
    DelayOption{"origin", "theta", "The rate of a cache's fetch from the origin (inf)",
                "Origin rate θ", &Delays::origin},
    DelayOption{"timeout", "alpha",
                "The rate of the timeout, after which the user asks an alternative server; 0 for "
                "no timeout (1)",
                "Timeout rate α", &Delays::timeout},
    DelayOption{"fallback", "gamma", "The rate of the alternative server's reply (1)",
                "Fallback rate γ", &Delays::fallback}};

std::vector<Cache> caches_from(const Settings& settings) {
  const std::string channel = settings.has("loss") ? "loss" : "delivery";
  const auto policies = settings.list(
      "policy", [&](const std::string& name) { return settings.policy(name); }, "lru");
  const auto capacities = settings.list(
      "capacity", [&](const std::string& text) { return capacity_of(text, settings, UINT64_MAX); },
      "2");
  const auto ttls = timers_from(settings, "ttl");
  const auto idles = timers_from(settings, "idle");
  const auto deliveries = settings.list(
      channel,
      [&](const std::string& text) {
        const Probability given(Number::parse(text));
        return channel == "loss" ? given.complement() : given;
      },
      "1");
  const std::size_t count =
      settings.count("caches", 1, CacheSystem::max_caches)
          .value_or(std::max({policies.size(), capacities.size(), deliveries.size()}));
  // Two values where there is one cache are more likely a decimal comma than a second cache.
  if (!settings.has("caches") && settings.all(channel) == std::vector<std::string>{"0,1"}) {
    settings.refuse(channel, "'0,1' may be one tenth or two values; write 0.1, or add " +
                                 Remedy{"caches", "2"});
  }
  const auto value_for = [&](const std::string& name, const auto& values, std::size_t k) {
    if (values.size() != 1 && values.size() != count) {
      settings.refuse(name, fmt::format("{} has {} values for {}; give one, or one for each cache",
                                        in_quotes(settings.text(name)), values.size(),
                                        counted(count, "cache")));
    }
    return values[values.size() == 1 ? 0 : k];
  };
  std::vector<Cache> caches;
  caches.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    caches.push_back({value_for("policy", policies, k), value_for("capacity", capacities, k),
                      value_for(channel, deliveries, k),
                      expiry_of(value_for("ttl", ttls, k), value_for("idle", idles, k), settings)});
  }
  return caches;
}

/// `--origin-law` serves both protocols.
void refuse_delays_beside_slow_origin(const Settings& settings) {
  std::vector<std::string> names{"in-flight", "delay-law"};
  for (const DelayOption& option : delay_options) {
    names.push_back(option.rate());
    if (option.delay != &Delays::origin) {
      names.push_back(option.law());
    }
  }
  for (const std::string& name : names) {
    if (settings.has(name)) {
      settings.refuse(
          "fetch-time",
          format_message(
              "this option models a cache that simply waits for its origin, with no channel "
              "delays, timeout or alternative server. {} belongs to the model with those delays, "
              "whose fetches take 1 / {}; give the options of only one model",
              Remedy{name}, Remedy{"theta"}));
    }
  }
}

std::optional<Delays> delays_from(const Settings& settings) {
  if (settings.has("fetch-time")) {
    refuse_delays_beside_slow_origin(settings);
    return std::nullopt;
  }
  Delays delays{.request_rate = settings.parsed("request-rate", Rate::parse, "1"),
                .in_flight = settings.size("in-flight", 1, 1'000'000'000)};
  bool wanted = delays.in_flight.has_value();
  for (const DelayOption& option : delay_options) {
    Delay& delay = delays.*option.delay;
    delay.rate = settings.parsed(option.rate(), Rate::parse, delay.rate.text());
    delay.law = settings.parsed(settings.has(option.law()) ? option.law() : "delay-law",
                                DelayLaw::parse, "exponential");
    wanted |=
        settings.has(option.rate()) || settings.has(option.law()) || settings.has("delay-law");
  }
  return wanted ? std::optional(delays) : std::nullopt;
}

OptionValues::Item item_of_rate(const Rate& rate) {
  return rate.is_infinite() ? "inf" : item_of(rate.number());
}

std::string start_name(const CacheSystem& system) {
  if (system.start().kind == Start::Kind::listed) {
    return label_of(system.start().placement, system.contents());
  }
  return system.start().kind == Start::Kind::random ? "random" : "empty";
}

std::string caches_text(const Cache& cache, std::size_t count, const RequestOrigin& origin) {
  const std::string name(name_of(cache.policy));
  std::string text = fmt::format("{} of capacity {}", counted(count, name + " cache"),
                                 capacity_text(cache.capacity, origin));
  if (cache.delivery != 1) {
    text += fmt::format(", {}reached with probability {}", count > 1 ? "each " : "",
                        cache.delivery.text());
  }
  return text + expiry_text(cache.expiry, origin);
}

/// Sentences on the routing and the slow origin, each with a blank after it.
std::string layout_text(const CacheSystem& system, const RequestOrigin& origin) {
  std::string text;
  if (system.features().has(Feature::routing)) {
    text = system.routing() == Routing::hash ? "Each request goes to its content's shard. "
                                             : "Each request goes to one cache, chosen at random. ";
  }
  if (const std::optional<SlowOrigin>& slow = system.slow_origin()) {
    const bool is_fixed = slow->law.kind == DelayLaw::Kind::fixed;
    text += fmt::format("A fetch takes {} {}{}, and a hit takes {}. ", slow->fetch_time.text(),
                        origin.time_unit, is_fixed ? "" : " on average (" + slow->law.text() + ")",
                        slow->hit_time.text());
  }
  return text;
}

std::string delays_text(const Delays& delays) {
  std::string text = " Rates: lambda " + delays.request_rate.text();
  for (const DelayOption& option : delay_options) {
    const Delay& delay = delays.*option.delay;
    text += fmt::format(", {} {}", option.symbol, delay.rate.text());
    text += delay.law.kind == DelayLaw::Kind::exponential ? "" : " (" + delay.law.text() + ")";
  }
  return text + (delays.in_flight
                     ? fmt::format("; at most {} in flight per content.", *delays.in_flight)
                     : ".");
}

Notes rate_defaults_taken(const Settings& settings) {
  const std::optional<Delays> delays = delays_from(settings);
  if (!delays && needs_times(settings) && !settings.has("request-rate") &&
      !lacks_catalogue(settings)) {
    return {
        format_message("{} on the request rate, which was taken as one request per second, or per "
                       "unit of time. {} sets another rate.",
                       has_timers(settings) ? "The effect of expiry depends"
                                            : "The effect of the fetch time depends",
                       Remedy{"request-rate"})};
  }
  if (!delays) {
    return {};
  }
  Notes taken;
  if (!settings.has("request-rate")) {
    taken.push_back(Remedy{"lambda", delays->request_rate.text()} + " for the requests");
  }
  for (const DelayOption& option : delay_options) {
    if (!settings.has(option.rate())) {
      taken.push_back(format_message(
          "{} for the {}", Remedy{std::string(option.symbol), (*delays.*option.delay).rate.text()},
          option.name));
    }
  }
  if (taken.empty()) {
    return {};
  }
  Notes notes{"Delays are on, and these rates were taken by default: " +
              joined_messages(taken, ", ") + ". A delay lasts 1 / rate on average, and " +
              Remedy{"alpha", "0"} + " turns the timeout off."};
  if (settings.has("origin-rate") && !settings.has("channel-rate") &&
      !settings.has("timeout-rate")) {
    notes.front() += " For a slow origin alone, give " + Remedy{"fetch-time"} + " instead.";
  }
  return notes;
}

/// A user who gives several lossless caches probably means shards, unless the caches are as small
/// as the classroom's.
Notes routing_default_taken(const Settings& settings) {
  constexpr std::size_t least_real_capacity = 10;
  const std::vector<Cache> caches = caches_from(settings);
  const auto is_real_and_lossless = [](const Cache& cache) {
    return cache.capacity >= least_real_capacity && cache.delivery == 1;
  };
  if (settings.has("routing") || caches.size() == 1 ||
      !std::ranges::all_of(caches, is_real_and_lossless)) {
    return {};
  }
  return {format_message(
      "Every request is sent to every cache. {} makes the caches shards, and {} replicas.",
      Remedy{"routing", "hash"}, Remedy{"routing", "random"})};
}

}  // namespace

Option policy_option() {
  std::vector<std::string> names = policy_spellings();
  std::vector<std::string> choices;
  for (const Policy policy : typical_policies()) {
    choices.emplace_back(name_of(policy));
  }
  names.front() += " (the default)";
  return with_control({.label = "Policy",
                       .summary = "lru evicts the content that was used longest ago, and fifo the "
                                  "one that was stored first",
                       .choices = choices},
                      {"policy", OptionType::text, "NAME", by::engines,
                       "The eviction policy: " + joined(names, ", ")});
}

OptionGroups cache_options() {
  using enum OptionType;
  OptionGroup delays{
      "Delays (each lasts 1 / RATE on average, so inf is no delay. Any of these options but " +
          Remedy{"lambda"} + " turns delays on)",
      {{"request-rate", real, "RATE", by::engines,
        "Requests per unit of time, for all contents together. They arrive as a Poisson process "
        "(1)",
        "lambda"}}};
  for (const DelayOption& option : delay_options) {
    delays.options.push_back(with_control({std::string(option.label), "", "0.125:32:x2"},
                                          {option.rate(), real, "RATE", by::engines,
                                           std::string(option.help), std::string(option.symbol)}));
  }
  delays.options.push_back(
      {"in-flight", integer, "K", by::engines,
       "At most K requests for one content are under way at once. Further ones wait with them"});
  delays.options.push_back({"delay-law", text, "LAW", by::engines,
                            "The distribution of all four delays: exponential (the default), "
                            "fixed, uniform, erlang:K or lognormal:SIGMA"});
  const std::size_t all_laws = delays.options.size() - 1;
  for (const DelayOption& option : delay_options) {
    delays.options[all_laws].parts.push_back(option.law());
    delays.options.push_back({option.law(), text, "LAW", by::engines,
                              fmt::format("The distribution of the {} delay alone", option.name)});
  }
  return {
      {"The caches (policy, capacity and delivery take one value, or one per cache)",
       {with_control({"Contents", "How many different contents there are", "2:8"},
                     {"contents", integer, "N", by::engines,
                      "How many different contents (objects) can be requested (3)"}),
        popularity_option("uniform"),
        weight_column_option(),
        with_control({"Caches", "How many caches each request is sent to", "1:4"},
                     {"caches", integer, "M", by::engines, "How many caches there are (1)"}),
        routing_option(by::engines),
        policy_option(),
        with_control({"Capacity", "How many contents a cache holds", "1:6"},
                     {"capacity", integer, "C", by::engines,
                      "How many contents a cache can hold, or inf (2)"}),
        with_control(
            {"Delivery probability", "The chance that a request reaches a cache", "0.5:1:0.01"},
            {.name = "delivery",
             .type = probability,
             .placeholder = "P",
             .used = by::engines,
             .help = "The probability that a request reaches a cache (1)",
             .rival = "loss"}),
        {.name = "loss",
         .type = probability,
         .placeholder = "P",
         .used = by::engines,
         .help = "The probability that a request does not reach a cache: 1 - delivery",
         .rival = "delivery"},
        {"start", text, "START", by::engines,
         "What the caches hold at first: empty (the default), random, or a list for each cache, "
         "newest first, as AB,CA or 1+2,3+1 (- is an empty cache). Give all to solve for every "
         "start with full caches, or best to find the best contents for static caches"},
        {"log-events", integer, "N", by::simulate,
         "With simulate: list the first N events of the event simulator"}}},
      traffic_options(),
      workload_options(
          by::solvers | by::simulate,
          "Give one value, or one per cache. " + Remedy{"request-rate"} +
              " then counts requests per second, or per unit of time if TIME has no unit"),
      {"A slow origin, the server behind the caches (" + Remedy{"origin-law"} +
           " makes its fetch time random)",
       slow_origin_options(
           by::solvers | by::simulate,
           Remedy{"request-rate"} +
               " then counts requests per second, or per unit of time if TIME has no unit")},
      delays};
}

CacheSystem cache_system_from(const Settings& settings, Notes& notes) {
  Demand demand = demand_from(settings, 3, notes);
  const std::vector<Cache> caches = caches_from(settings);
  const std::optional<Delays> delays = delays_from(settings);
  const std::optional<SlowOrigin> slow_origin = slow_origin_from(settings, settings.has("trace"));
  note_workload(settings, demand, caches, notes);
  const bool has_own_pace = delays || !demand.has_catalogue();
  if (!has_own_pace && (has_timers(settings) || settings.has("invalidations") || slow_origin)) {
    demand.request_rate = settings.parsed("request-rate", Number::parse, "1");
  } else if (!has_own_pace && settings.has("request-rate")) {
    notes.emplace_back(
        format_message("{} changes nothing without delays; {}, {}, {} or {} turns them on. The "
                       "request rate also matters with {} and {}.",
                       Remedy{"lambda"}, Remedy{"mu"}, Remedy{"theta"}, Remedy{"alpha"},
                       Remedy{"gamma"}, Remedy{"ttl"}, Remedy{"fetch-time"}));
  }
  if (settings.has("delay-law") &&
      std::ranges::all_of(delay_options,
                          [&](const DelayOption& option) { return settings.has(option.law()); })) {
    notes.emplace_back(Remedy{"delay-law"} +
                       " changes nothing, since each delay is given a law of its own.");
  }
  const std::string word = lower_case(settings.text("start"));
  const bool is_listed = word != "best" && word != "all";
  CacheSystem system =
      CacheSystem(demand.popularity, caches, {}, delays)
          .with_demand(demand)
          .with_routing(routing_from(settings))
          .with_slow_origin(slow_origin)
          .with_start(is_listed ? settings.parsed("start", Start::parse, "empty") : Start());
  if (word != "best") {
    return system;
  }
  require_catalogue(system);
  return system.with_start(best_start(system, solve_options(settings)));
}

Notes cache_defaults_taken(const Settings& settings) {
  Notes notes = rate_defaults_taken(settings);
  std::ranges::copy(routing_default_taken(settings), std::back_inserter(notes));
  return notes;
}

std::vector<std::string> cache_metric_names(const Settings& settings, bool simulated) {
  const std::optional<Delays> delays = delays_from(settings);
  std::vector<std::string> names{delays ? "response_time" : "user_miss",
                                 delays ? "fallback" : "user_hit"};
  if (settings.has("fetch-time")) {
    names.insert(names.end(), {"delayed_hit", "response_time"});
  }
  const bool approximates = lower_case(settings.text("method")) == "approximate";
  if (!delays || delays->in_flight || simulated || approximates) {
    for (std::size_t k = 0, caches = caches_from(settings).size(); k < caches; ++k) {
      names.push_back(cache_hit_name(k));
    }
    names.emplace_back("origin_load");
  }
  if (!delays && (has_sizes(settings) || lacks_catalogue(settings))) {
    names.emplace_back("byte_miss");
  }
  if (delays && simulated) {
    names.insert(names.end(), {"response_time_p50", "response_time_p90", "response_time_p95",
                               "response_time_p99", "waiting"});
  }
  return names;
}

OptionValues scenario_of(const CacheSystem& system, const RequestOrigin& origin) {
  OptionValues::Items policies;
  OptionValues::Items capacities;
  OptionValues::Items deliveries;
  for (const Cache& cache : system.caches()) {
    policies.emplace_back(std::string(name_of(cache.policy)));
    capacities.push_back(capacity_item(cache.capacity, origin));
    deliveries.push_back(item_of(cache.delivery));
  }
  OptionValues scenario{{"system", "caches"}};
  scenario.update(requests_record(system.demand(), origin));
  scenario.update({{"caches", system.caches().size()},
                   {"policy", one_or_each(policies)},
                   {"capacity", one_or_each(capacities)},
                   {"delivery", one_or_each(deliveries)},
                   {"start", start_name(system)}});
  if (system.routing() != Routing::all) {
    scenario["routing"] = std::string(name_of(system.routing()));
  }
  record_workload(system.demand(), system.caches(), scenario);
  if (!Features{Feature::sizes, Feature::routing}.covers(system.features()) &&
      system.demand().has_catalogue()) {
    scenario["request-rate"] = item_of(system.request_rate());
  }
  if (const std::optional<SlowOrigin>& slow = system.slow_origin()) {
    scenario.update({{"fetch-time", item_of(slow->fetch_time)},
                     {"hit-time", item_of(slow->hit_time)},
                     {"origin-law", slow->law.text()}});
  }
  if (const std::optional<Delays>& delays = system.delays()) {
    for (const DelayOption& option : delay_options) {
      scenario[option.rate()] = item_of_rate((*delays.*option.delay).rate);
      scenario[option.law()] = (*delays.*option.delay).law.text();
    }
    if (delays->in_flight) {
      scenario["in-flight"] = *delays->in_flight;
    }
  }
  return scenario;
}

std::string description_of(const Popularity& popularity, const std::string& thing) {
  const std::string law = popularity.text();
  return fmt::format("{} with {}", counted(popularity.size(), thing),
                     law.size() > 60 ? "the given popularity" : "popularity " + law);
}

std::string description_of(const CacheSystem& system, bool with_start,
                           const RequestOrigin& origin) {
  std::vector<std::string> groups;
  const std::vector<Cache>& caches = system.caches();
  for (auto first = caches.begin(); first != caches.end();) {
    const auto end =
        std::find_if(first, caches.end(), [&](const Cache& cache) { return cache != *first; });
    groups.push_back(caches_text(*first, end - first, origin));
    first = end;
  }
  std::string text = joined(groups, "; ") + ". " + layout_text(system, origin) +
                     demand_text(system.demand(), origin);
  if (!system.demand().has_catalogue()) {
    return text;
  }
  if ((system.features().has(Feature::expiry) || system.slow_origin()) && !system.delays()) {
    text += fmt::format(" Request rate: {}.", system.request_rate().text());
  }
  if (with_start) {
    const bool has_static = std::ranges::count(caches, Policy::fixed, &Cache::policy) > 0;
    const std::string start = start_name(system);
    text += " Start: " + (start.size() > 200 ? start.substr(0, 200) + "..." : start) +
            (has_static && start == "empty" ? ", with the most popular contents in a static cache."
                                            : ".");
  }
  return text + (system.delays() ? delays_text(*system.delays()) : "");
}

}  // namespace cachechain
