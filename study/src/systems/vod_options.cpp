#include "src/systems/vod_options.hpp"

#include <fmt/format.h>

#include "base/rational.hpp"
#include "formats/output/wording.hpp"
#include "formats/workload_file.hpp"
#include "src/systems/cache_options.hpp"
#include "src/systems/popularity_option.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

const std::vector<std::string>& arrival_names() {
  static const std::vector<std::string> names{"poisson-gaps", "poisson", "bernoulli"};
  return names;
}

// A block is 0.63 MB. In a rate, b is a bit and B a byte. Fractions keep 63MB at exactly 100
// blocks.
std::uint64_t blocks_in(const std::string& text, bool per_second) {
  const std::size_t unit_at = text.find_first_of("kKmMgGtT");
  if (unit_at == std::string::npos) {
    return parse_count(text, 0, 1'000'000'000'000);
  }
  const std::string rest = text.substr(unit_at + 1);
  const bool bits = per_second && (rest == "b/s" || rest == "bps" || rest == "bit/s");
  if (!bits && (per_second ? rest != "B/s" : lower_case(rest) != "b")) {
    throw BadInput(fmt::format("{} has an unknown unit; give blocks, or write it like {}",
                               in_quotes(text),
                               per_second ? "3.4Gb/s or 435MB/s" : "14GB or 500MB"));
  }
  Rational blocks =
      exact(Number::parse(text.substr(0, unit_at))) / Rational(63 * 1024, 100) / (bits ? 8 : 1);
  for (std::size_t power = std::string_view("kmgt").find(lower_case(text)[unit_at]); power > 0;
       --power) {
    blocks *= 1024;
  }
  if (blocks < 0 || blocks > 1e12) {
    throw BadInput(in_quotes(text) + " is not from 0 to 1e12 blocks");
  }
  return ((numerator(blocks) + denominator(blocks) - 1) / denominator(blocks))
      .convert_to<std::uint64_t>();
}

std::pair<std::string, std::string> halves_of(const std::string& text, const std::string& form) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() != 2) {
    throw BadInput(in_quotes(text) + " is not of the form " + form);
  }
  return {parts[0], parts[1]};
}

Audience audience_from(const Settings& settings, Notes& notes) {
  const auto probability = [](const std::string& text) { return Probability(Number::parse(text)); };
  Audience audience{
      .popularity = popularity_from(settings, "videos", 100, "zipf:0.271", notes),
      .arrivals = static_cast<Audience::Arrivals>(settings.choice("arrivals", arrival_names())),
      .gap = settings.parsed("gap", Number::parse, "3"),
      .jump_rate = settings.parsed("jump-rate", probability, "0"),
      .jump_length = settings.number("jump-length").value_or(60),
      .jump_forward = settings.parsed("jump-forward", probability, "0.5")};
  if (settings.has("abandon")) {
    audience.abandonment = settings.list(
        "abandon",
        [](const std::string& point) {
          const auto [after, watching] =
              halves_of(point, "SHARE_OF_VIDEO:SHARE_WATCHING, as 0.1:0.7");
          return Audience::Retention{Number::parse(after).value(), Number::parse(watching).value()};
        },
        "");
  }
  return audience;
}

}  // namespace

OptionGroups vod_options() {
  using enum OptionType;
  // No exact method covers a proxy with these options.
  constexpr Uses unsolvable = by::simulate | by::sweep | by::audit;
  return {
      {"The proxy",
       {with_control({.label = "Policy",
                      .summary = "Which block is evicted",
                      .choices = {"lru", "fifo", "random"}},
                     {"policy", text, "NAME", by::engines,
                      "The eviction policy: lru (the default), fifo, random, lfu, lru-window, "
                      "lfu-window, cc, carte-block, carte or ccvc"}),
        {"window", integer, "W|best", unsolvable,
         "For policies that look at the viewers near a block: how many blocks far they look (70; "
         "750 for lfu-window). best searches for the best window"},
        {"lfu-reset", integer, "ROUNDS", unsolvable,
         "The number of rounds after which lfu forgets its counts (never)"},
        with_control({"Blocks per video", "A viewer plays one block in each round", "1:4"},
                     {"blocks", integer, "L", by::engines,
                      "Blocks per video. A viewer plays one block in each round, which lasts a "
                      "second (5527)"}),
        with_control({"Capacity", "How many blocks the proxy holds", "1:6"},
                     {"capacity", integer, "M", by::engines,
                      "Blocks in the cache, or a size such as 14GB (22756)"}),
        with_control({"Bandwidth", "How many blocks the origin can send in a round", "0:4"},
                     {"bandwidth", integer, "B", by::engines,
                      "Blocks from the origin per round, or a rate such as 3.4Gb/s (691)"})}},
      {"The viewers",
       {with_control(
            {"Videos", "How many different videos there are", "1:4"},
            {"videos", integer, "N", by::engines, "How many different videos there are (100)"}),
        popularity_option("zipf:0.271"),
        weight_column_option(),
        {"arrivals", text, "LAW", by::engines,
         "How viewers arrive: poisson-gaps (the rounds between arrivals have a Poisson "
         "distribution; the default), poisson (a Poisson process) or bernoulli (at most one per "
         "round)"},
        with_control({"Time between viewers", "In rounds, on average", "1:8:0.5"},
                     {"gap", real, "ROUNDS", by::engines, "The mean time between arrivals (3)"}),
        {"abandon", text, "CURVE", unsolvable,
         "How viewers leave early: 0.1:0.7,1:0.4 means that 70% still watch after a tenth of the "
         "video, and 40% at its end"},
        {"jump-rate", probability, "P", unsolvable,
         "The chance that a viewer jumps to another place in the video, per round (0)"},
        {"jump-length", real, "BLOCKS", unsolvable, "The mean length of a jump (60)"},
        {"jump-forward", probability, "P", unsolvable, "The share of jumps that go forward (0.5)"},
        {"workload", table, "FILE", unsolvable,
         "Read the viewers from a file instead of generating them. Each line is: viewer video "
         "arrival duration"},
        {.name = "rounds",
         .type = amounts,
         .placeholder = "FIRST:LAST",
         .used = unsolvable,
         .help = "The rounds to measure. By default all those of a workload file, or else those "
                 "after a warm-up",
         .joint = ":"}}},
      {"More output from simulate",
       {{"series", flag, "", by::simulate,
         "Give each measured round's counts, averaged over the replications"},
        incidental({"write-workload", path, "FILE", by::simulate,
                    "Write out the viewers of the first replication"}),
        {"measure", flag, "", by::simulate, "Really copy every block, and time the rounds"},
        {"block-bytes", amounts, "SIZE", by::simulate,
         "The size of a block for " + Remedy{"measure"} + " (4KB)"}}}};
}

VodSystem vod_system_from(const Settings& settings, Notes& notes) {
  Proxy proxy{.policy = settings.parsed("policy", vod_policy_named, "lru"),
              .lfu_reset = settings.count("lfu-reset").value_or(0)};
  proxy.blocks = settings.count("blocks", 1, 100'000'000).value_or(proxy.blocks);
  proxy.capacity = settings.parsed(
      "capacity", [](const std::string& text) { return blocks_in(text, false); },
      std::to_string(proxy.capacity));
  proxy.bandwidth = settings.parsed(
      "bandwidth", [](const std::string& text) { return blocks_in(text, true); },
      std::to_string(proxy.bandwidth));
  if (lower_case(settings.text("window")) != "best") {
    proxy.window = settings.count("window", 1, UINT32_MAX);
  }
  std::optional<Rounds> rounds;
  if (settings.has("rounds")) {
    rounds = settings.parsed("rounds", [](const std::string& text) {
      const auto [first, last] = halves_of(text, "FIRST:LAST");
      return Rounds{parse_count(first), parse_count(last)};
    });
  }
  if (!settings.has("workload")) {
    return VodSystem(proxy, audience_from(settings, notes), rounds);
  }
  for (const char* name : {"videos", "popularity", "arrivals", "gap", "abandon", "jump-rate"}) {
    if (settings.has(name)) {
      notes.push_back(Remedy{name} + " changes nothing, since the workload gives the viewers.");
    }
  }
  Workload workload = read_input(settings, "workload", {}, notes, read_workload);
  if (std::ranges::any_of(workload, [&](const Viewing& viewing) {
        return viewing.jumps.empty() && viewing.duration > proxy.blocks;
      })) {
    notes.push_back(format_message(
        "Some durations are longer than a video of {} blocks, and end with it. Check {}.",
        proxy.blocks, Remedy{"blocks"}));
  }
  return {proxy, std::move(workload), rounds};
}

OptionValues scenario_of(const VodSystem& system) {
  const Proxy& proxy = system.proxy();
  OptionValues scenario{{"system", "vod"},
                        {"policy", std::string(name_of(proxy.policy))},
                        {"blocks", proxy.blocks},
                        {"capacity", proxy.capacity},
                        {"bandwidth", proxy.bandwidth}};
  if (proxy.window) {
    scenario["window"] = *proxy.window;
  }
  if (proxy.policy == VodPolicy::lfu) {
    scenario["lfu-reset"] = proxy.lfu_reset;
  }
  if (const Audience* audience = system.audience()) {
    scenario.update({{"videos", audience->popularity.size()},
                     {"popularity", audience->popularity.text()},
                     {"arrivals", arrival_names()[static_cast<std::size_t>(audience->arrivals)]},
                     {"gap", item_of(audience->gap)}});
    OptionValues::Items curve;
    for (const auto& [after, watching] : audience->abandonment) {
      curve.emplace_back(fmt::format("{}:{}", after, watching));
    }
    if (!curve.empty()) {
      scenario["abandon"] = curve;
    }
    if (audience->jump_rate.value() > 0) {
      scenario.update({{"jump-rate", item_of(audience->jump_rate)},
                       {"jump-length", audience->jump_length},
                       {"jump-forward", item_of(audience->jump_forward)}});
    }
  }
  if (system.rounds()) {
    scenario["rounds"] = fmt::format("{}:{}", system.rounds()->first, system.rounds()->last);
  }
  return scenario;
}

std::string description_of(const VodSystem& system) {
  const Proxy& proxy = system.proxy();
  std::string text = fmt::format(
      "A video proxy with the policy {}{}, room for {} and a link of {} a round. Videos have {}. ",
      name_of(proxy.policy), proxy.window ? fmt::format(" (window {})", *proxy.window) : "",
      counted(proxy.capacity, "block"), counted(proxy.bandwidth, "block"),
      counted(proxy.blocks, "block"));
  if (const Audience* audience = system.audience()) {
    text += fmt::format(
        "{}; {} arrivals with a mean gap of {}.", description_of(audience->popularity, "video"),
        arrival_names()[static_cast<std::size_t>(audience->arrivals)], audience->gap.text());
  } else {
    text += fmt::format("A workload of {}.", counted(system.workload()->size(), "viewer"));
  }
  return text + (system.rounds() ? fmt::format(" Rounds {} to {} are measured.",
                                               system.rounds()->first, system.rounds()->last)
                                 : "");
}

}  // namespace cachechain
