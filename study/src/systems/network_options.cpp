#include "src/systems/network_options.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>

#include "formats/output/wording.hpp"
#include "formats/spelling.hpp"
#include "formats/topology_file.hpp"
#include "models/network/routers.hpp"
#include "src/systems/cache_options.hpp"
#include "src/systems/popularity_option.hpp"
#include "src/systems/workload_options.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

template <class Field>
struct TimingOption {
  const char* name;
  const char* help;
  Field Timing::* field;
};

constexpr std::array real_timing_options{
    TimingOption<double>{"request-rate", "Requests for contents, per client and second",
                         &Timing::request_rate},
    TimingOption<double>{"chunks", "The mean number of chunks in a content", &Timing::chunks},
    TimingOption<double>{"chunk-bytes", "The size of a data packet, which carries one chunk",
                         &Timing::chunk_bytes},
    TimingOption<double>{"interest-bytes",
                         "The size of an interest packet, which asks for one chunk",
                         &Timing::interest_bytes},
    TimingOption<double>{"link-rate", "The speed of each link in bits per second, or inf",
                         &Timing::link_rate},
    TimingOption<double>{"bit-error-rate", "The chance that a link corrupts a bit",
                         &Timing::bit_error_rate},
    TimingOption<double>{"timeout", "Seconds until a client asks again", &Timing::timeout}};
constexpr std::array whole_timing_options{
    TimingOption<std::uint32_t>{"retries",
                                "How many times a client asks again before it gives up on a chunk",
                                &Timing::retries},
    TimingOption<std::uint32_t>{"pipeline", "Chunks that one request asks for at a time",
                                &Timing::pipeline},
    TimingOption<std::uint32_t>{"queue", "Packets that may wait for a link", &Timing::queue}};

OptionGroup timing_options() {
  using enum OptionType;
  OptionGroup group{
      "Timed mode, in which packets take time to cross links (any of these options turns it on)",
      {{"timed", flag, "", by::simulators, "Turn timed mode on, with the defaults below"},
       {.name = "link-delay",
        .type = real,
        .placeholder = "LOW:HIGH",
        .used = by::simulators,
        .help = "Each link's delay in seconds is drawn from this range; or one value (0.01:0.1)",
        .joint = ":"}}};
  for (const auto& [name, help, field] : real_timing_options) {
    group.options.push_back({name, real, "X", by::simulators,
                             fmt::format("{} ({:g})", help, Timing().*field),
                             std::string_view(name) == "request-rate" ? "lambda" : ""});
  }
  for (const auto& [name, help, field] : whole_timing_options) {
    group.options.push_back(
        {name, integer, "N", by::simulators, fmt::format("{} ({})", help, Timing().*field)});
  }
  for (const Option& option : std::span(group.options).subspan(1)) {
    group.options.front().parts.push_back(option.name);
  }
  return group;
}

std::optional<Timing> timing_from(const Settings& settings) {
  const auto turns_on = [&](const Option& option) {
    if (option.name == "request-rate" && settings.has("traffic")) {
      // It is then the rate of all the traffic, for the timers.
      return false;
    }
    return option.name == "timed" ? settings.flag("timed") : settings.has(option.name);
  };
  if (std::ranges::none_of(timing_options().options, turns_on)) {
    return std::nullopt;
  }
  Timing timing;
  for (const auto& [name, help, field] : real_timing_options) {
    timing.*field = lower_case(settings.text(name)) == "inf"
                        ? HUGE_VAL
                        : settings.number(name).value_or(timing.*field);
  }
  for (const auto& [name, help, field] : whole_timing_options) {
    timing.*field = settings.count(name, 0, 1'000'000'000).value_or(timing.*field);
  }
  if (settings.has("link-delay")) {
    std::tie(timing.least_delay, timing.most_delay) =
        settings.parsed("link-delay", [](const std::string& text) {
          const std::size_t colon = text.find(':');
          return std::pair(Number::parse(text.substr(0, colon)).value(),
                           Number::parse(text.substr(colon + 1)).value());
        });
  }
  return timing;
}

bool names_a_file(const Settings& settings) {
  const std::string text = lower_case(settings.text("topology", "path:2"));
  return text != "ipe" && text != "ipê" && !text.starts_with("path:") &&
         !text.starts_with("tree:") && !text.starts_with("levels:");
}

Topology topology_from(const Settings& settings, Notes& notes) {
  if (names_a_file(settings)) {
    const std::filesystem::path path = settings.path("topology");
    if (std::error_code unknown;
        path != "-" && !settings.files().holds(path) && !std::filesystem::exists(path, unknown)) {
      settings.refuse(
          "topology",
          in_quotes(path.string()) +
              " is neither a file nor path:N, tree:BRANCHING,HEIGHT, levels:COUNTS or ipe");
    }
    const bool largest = settings.flag("largest-component");
    return read_input(settings, "topology", {"largest-component"}, notes,
                      [&](const Source& source, const TableOptions& options, Notes& own) {
                        return read_topology(source, options, largest, own);
                      });
  }
  return settings.parsed(
      "topology",
      [](const std::string& text) {
        const std::string lower = lower_case(text);
        if (lower.starts_with("ip")) {
          return Topology::ipe();
        }
        const std::vector<std::string> sizes = split(lower.substr(lower.find(':') + 1), ',');
        if (lower.starts_with("levels")) {
          std::vector<std::size_t> counts(sizes.size());
          std::ranges::transform(sizes, counts.begin(),
                                 [](const std::string& count) { return parse_size(count, 1); });
          return Topology::levels(counts);
        }
        if (sizes.size() != (lower.starts_with("path") ? 1 : 2)) {
          throw BadInput(in_quotes(text) + " must be path:N or tree:BRANCHING,HEIGHT");
        }
        return sizes.size() == 1 ? Topology::path(parse_size(sizes[0], 1))
                                 : Topology::tree(parse_size(sizes[0], 1), parse_size(sizes[1], 2));
      },
      "path:2");
}

/// One value stays as it is, and so does one for each router. One for each tier is repeated for its
/// routers.
template <class Value>
std::vector<Value> for_routers(std::vector<Value> values, const Topology& topology) {
  const std::size_t routers = topology.routers().size();
  if (values.size() == 1 || values.size() == routers) {
    return values;
  }
  if (values.size() != topology.tier_count()) {
    throw BadInput(
        topology.tiers().empty()
            ? fmt::format("there are {} values for {} routers; give one, or one for each",
                          values.size(), routers)
            : fmt::format("there are {} values for {}; give one, one for each tier from the "
                          "clients up, or one for each of the {}",
                          values.size(), counted(topology.tier_count(), "tier"),
                          counted(routers, "router")));
  }
  std::vector<Value> each(routers);
  std::ranges::transform(topology.tiers(), each.begin(),
                         [&](std::size_t tier) { return values[tier]; });
  return each;
}

/// The inverse, for a result's record: one value for each tier, if each tier's routers are alike.
OptionValues::Value by_tier_if_alike(const OptionValues::Items& by_router,
                                     const Topology& topology) {
  OptionValues::Items by_tier(topology.tier_count());
  for (std::size_t r = 0; r < topology.tiers().size(); ++r) {
    by_tier[topology.tiers()[r]] = by_router[r];
  }
  const bool are_alike = by_tier.size() > 1 && for_routers(by_tier, topology) == by_router;
  return one_or_each(are_alike ? by_tier : by_router);
}

std::vector<std::uint64_t> capacities_in(const std::string& text, const Topology& topology,
                                         const Settings& settings) {
  std::vector<std::uint64_t> capacities;
  std::map<std::size_t, std::uint64_t> exceptions;
  for (const std::string& part : split(text, ',')) {
    const std::size_t equals = part.rfind('=');
    const std::uint64_t capacity =
        capacity_of(part.substr(equals + 1), settings, 1'000'000'000'000);
    if (equals == std::string::npos) {
      capacities.push_back(capacity);
    } else {
      exceptions[topology.router_named(as_label(trimmed(part.substr(0, equals))))] = capacity;
    }
  }
  if (capacities.empty() && exceptions.size() == topology.routers().size()) {
    capacities.push_back(0);
  }
  const bool has_one_per_tier = !capacities.empty() && capacities.size() == topology.tier_count();
  if (!exceptions.empty() && capacities.size() != 1 && !has_one_per_tier) {
    throw BadInput(in_quotes(text) +
                   " must give one capacity for all the other routers, as in 20,Recife=50");
  }
  capacities = for_routers(capacities, topology);
  for (const auto& [router, capacity] : exceptions) {
    capacities.resize(topology.routers().size(), capacities.front());
    capacities[router] = capacity;
  }
  return capacities;
}

std::optional<Number> timer_of_routers(const Settings& settings, const std::string& name) {
  const std::vector<std::optional<Number>> timers = timers_from(settings, name);
  if (timers.size() > 1) {
    settings.refuse(name, "a network takes one time for all its routers");
  }
  return timers.front();
}

void read_policies(const Settings& settings, Network& network) {
  const std::vector<Policy> listed = settings.list(
      "policy", [&](const std::string& name) { return settings.policy(name); }, "lru");
  network.policy = listed.front();
  if (listed.size() > 1) {
    network.policies = settings.parsed("policy", [&](const std::string& /*text*/) {
      return for_routers(listed, network.topology);
    });
  }
}

/// As "lru caches of 100 to 300" or, for tiers, "From the clients up: 8 lru caches of 100, 1 fifo
/// cache of 300".
std::string routers_text(const NetworkSystem& system, const RequestOrigin& requests) {
  const Topology& topology = system.network().topology;
  const std::vector<Cache> caches = system.caches();
  std::vector<std::string> tiers;
  for (std::size_t first = 0; first < caches.size();) {
    const std::size_t count = topology.tiers().empty()
                                  ? caches.size()
                                  : std::ranges::count(topology.tiers(), topology.tiers()[first]);
    const std::span own = std::span(caches).subspan(first, count);
    std::vector<std::string> policies;
    std::ranges::for_each(
        own, [&](const Cache& cache) { add_once(policies, std::string(name_of(cache.policy))); });
    const auto [least, most] = std::ranges::minmax(own, {}, &Cache::capacity);
    const std::string names = listed_with_and(policies);
    tiers.push_back(fmt::format(
        "{} of capacity {}{}",
        topology.tiers().empty() ? names + " caches" : counted(count, names + " cache"),
        capacity_text(least.capacity, requests),
        least.capacity == most.capacity ? "" : " to " + capacity_text(most.capacity, requests)));
    first += count;
  }
  return (topology.tiers().empty() ? "" : "From the clients up: ") + joined(tiers, ", ");
}

}  // namespace

OptionGroups network_options() {
  using enum OptionType;
  return {
      {"The network (policy takes one value, one per tier or one per router)",
       {with_control({.label = "Topology",
                      .summary = "How the routers are joined",
                      .choices = {"path:2", "path:3", "tree:2,2", "levels:2,1"}},
                     {"topology", table, "GRAPH", by::engines,
                      "How the routers are joined: path:5 (5 in a row), tree:2,4 (branching 2, "
                      "height 4), levels:8,1 (caches in each tier, from the clients up), ipe "
                      "(Brazil's research backbone), or a file of GraphML, GML or edges (path:2)"}),
        {"largest-component", flag, "", by::engines,
         "If the file's graph is disconnected, keep only its largest part"},
        {"origin", text, "NODE", by::engines,
         "For ipe or a file: the router next to the origin server, or spread (the default), which "
         "puts each content's origin at a random router"},
        with_control({"Contents", "How many different contents there are", "2:8"},
                     {"contents", integer, "N", by::engines,
                      "How many different contents (objects) can be requested (5)"}),
        popularity_option("uniform"),
        weight_column_option(),
        policy_option(),
        with_control({"Capacity", "How many contents a router holds", "1:4"},
                     {"capacity", integer, "C", by::engines,
                      "Contents per cache: one value, one per tier, one per router, or one with "
                      "exceptions, as 20,Recife=50 (2)"}),
        with_control(
            {.label = "Where copies are left",
             .summary =
                 "lce leaves a copy at every router on the reply's way, and lcd only at the first",
             .choices = {"lce", "lcd", "fix:0.5", "betweenness", "probcache"}},
            {"strategy", text, "NAME", by::engines,
             "Which routers store a content on its way to the client: lce (all; the default), "
             "fix:P (each with probability P), lcd (only the first), betweenness, probcache, "
             "probcache-power, rankcache or rankcache-stores"}),
        {"rank-interval", real, "X", by::simulate | by::sweep | by::audit,
         "The interval between RankCache's updates, in requests (1200 per client), or in seconds "
         "in timed mode (15)"},
        {"per-node", flag, "", by::solve | by::simulators,
         "Show each router's lookups, hits and insertions"},
        incidental({"draw", path, "FILE", by::solve | by::simulate | by::verify | by::audit,
                    "Write a Graphviz drawing, shaded by hit ratio"})}},
      traffic_options(),
      workload_options(by::simulate | by::sweep,
                       "Outside timed mode, each client makes one request per second"),
      timing_options()};
}

NetworkSystem network_system_from(const Settings& settings, Notes& notes) {
  Topology topology = topology_from(settings, notes);
  const Demand demand = demand_from(settings, 5, notes);
  Network network{.topology = std::move(topology),
                  .popularity = demand.popularity,
                  .strategy = settings.parsed("strategy", Strategy::parse, "lce"),
                  .rank_interval = settings.number("rank-interval"),
                  .timing = timing_from(settings),
                  .sizes = demand.sizes,
                  .invalidations = demand.invalidations,
                  .expiry = expiry_of(timer_of_routers(settings, "ttl"),
                                      timer_of_routers(settings, "idle"), settings),
                  .traffic = demand.traffic,
                  .trace = demand.trace};
  read_policies(settings, network);
  network.capacities = settings.parsed(
      "capacity",
      [&](const std::string& text) { return capacities_in(text, network.topology, settings); },
      "2");
  if (lower_case(settings.text("origin", "spread")) != "spread") {
    network.origin = settings.parsed("origin", [&](const std::string& name) {
      return network.topology.router_named(as_label(name));
    });
  }
  if (network.timing && settings.has("timed") && !settings.flag("timed")) {
    notes.emplace_back("Timed mode stays on, because another of its options was given.");
  }
  if (network.strategy.kind == Strategy::Kind::probcache &&
      std::ranges::count(network.capacities, 0) > 0) {
    notes.emplace_back(
        "In probcache's factor x / k, only routers that have a cache are counted. The simulator "
        "ccnSim counts all routers in k.");
  }
  NetworkSystem system(network);
  note_workload(settings, demand, largest_cache_of_each_policy(system), notes);
  if (network.timing && !network.sizes.empty()) {
    notes.emplace_back(
        "In timed mode each chunk takes its content's size in a cache. On a link it is still one "
        "packet of " +
        Remedy{"chunk-bytes"} + ".");
  }
  return system;
}

Notes timing_defaults_taken(const Settings& settings) {
  if (!timing_from(settings) && has_timers(settings) && !lacks_catalogue(settings)) {
    return {
        "The effect of expiry depends on the request rate. In instant mode, each client makes one "
        "request per second."};
  }
  if (!timing_from(settings) || settings.flag("timed")) {
    return {};
  }
  Notes taken;
  const Timing usual;
  const auto add_if_taken = [&](const std::string& name, const std::string& value) {
    if (!settings.has(name)) {
      taken.emplace_back(Remedy{name, value});
    }
  };
  add_if_taken("link-delay", fmt::format("{:g}:{:g}", usual.least_delay, usual.most_delay));
  for (const auto& [name, help, field] : real_timing_options) {
    add_if_taken(name, fmt::format("{:g}", usual.*field));
  }
  for (const auto& [name, help, field] : whole_timing_options) {
    add_if_taken(name, std::to_string(usual.*field));
  }
  if (taken.empty()) {
    return {};
  }
  return {"Timed mode is on, and these values were taken by default: " +
          joined_messages(taken, ", ") + "."};
}

std::vector<std::string> network_metric_names(const Settings& settings, bool simulated) {
  std::vector<std::string> names{"hit", "server_hit", "hops"};
  if (has_sizes(settings) || lacks_catalogue(settings)) {
    names.emplace_back("byte_miss");
  }
  if (const std::string topology = lower_case(settings.text("topology"));
      topology.starts_with("levels:")) {
    for (std::size_t tier = 0, tiers = split(topology, ',').size(); tier < tiers; ++tier) {
      names.push_back(tier_hit_name(tier));
    }
  }
  if (simulated && timing_from(settings)) {
    names.insert(names.end(), {"round_trip_time", "lost_packets", "unanswered"});
  }
  return names;
}

std::string topology_text(const Settings& settings) {
  return names_a_file(settings) ? full_path(settings, "topology")
                                : lower_case(settings.text("topology", "path:2"));
}

OptionValues topology_record(const Settings& settings) {
  OptionValues record = names_a_file(settings) ? reading_record(settings) : OptionValues();
  if (names_a_file(settings) && settings.flag("largest-component")) {
    record["largest-component"] = true;
  }
  return record;
}

OptionValues scenario_of(const NetworkSystem& system, const std::string& topology,
                         const RequestOrigin& origin) {
  const Network& network = system.network();
  OptionValues::Items policies;
  OptionValues::Items capacities;
  for (const Cache& cache : system.caches()) {
    policies.emplace_back(std::string(name_of(cache.policy)));
    capacities.push_back(capacity_item(cache.capacity, origin));
  }
  OptionValues scenario{{"system", "network"}, {"topology", topology}};
  scenario.update(requests_record(system.demand(), origin));
  scenario.update({{"policy", by_tier_if_alike(policies, network.topology)},
                   {"capacity", by_tier_if_alike(capacities, network.topology)},
                   {"strategy", network.strategy.text()}});
  if (network.topology.next_to_origin().empty()) {
    scenario["origin"] =
        network.origin ? network.topology.routers()[*network.origin].name : "spread";
  }
  record_workload(system.demand(), largest_cache_of_each_policy(system), scenario);
  if (network.strategy.learns()) {
    scenario["rank-interval"] = *network.rank_interval;
  }
  if (const std::optional<Timing>& timing = network.timing) {
    scenario["link-delay"] = fmt::format("{}:{}", timing->least_delay, timing->most_delay);
    for (const auto& [name, help, field] : real_timing_options) {
      scenario[name] = std::isinf(*timing.*field) ? OptionValues::Item("inf") : *timing.*field;
    }
    for (const auto& [name, help, field] : whole_timing_options) {
      scenario[name] = *timing.*field;
    }
  }
  return scenario;
}

std::string description_of(const NetworkSystem& system, const std::string& topology,
                           const RequestOrigin& requests) {
  const Network& network = system.network();
  std::string origin =
      system.spreads_contents() ? ", with each content's origin at a random router" : "";
  origin += network.origin
                ? ", with the origin at " + network.topology.routers()[*network.origin].name
                : "";
  return fmt::format("The network {} in {} mode: {} and {}{}. {}, filled by the strategy {}{}. {}",
                     topology, network.timing ? "timed" : "instant",
                     counted(network.capacities.size(), "router"),
                     counted(network.topology.clients().size(), "client"), origin,
                     routers_text(system, requests), network.strategy.text(),
                     expiry_text(network.expiry, requests), demand_text(system.demand(), requests));
}

}  // namespace cachechain
