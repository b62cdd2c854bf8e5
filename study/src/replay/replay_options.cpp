#include "src/replay/replay_options.hpp"

#include "base/rational.hpp"
#include "base/units.hpp"
#include "cachechain/models/cache_system.hpp"
#include "formats/spelling.hpp"
#include "models/policy_facts.hpp"
#include "src/systems/layout_options.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// A server's log is out of order by as long as a request can take.
constexpr const char* usual_slack = "60s";

bool has_time_unit(const std::string& text) {
  return !means_no_limit(text) && !has_byte_unit(text) &&
         std::ranges::any_of(split(text, ':'), [](const std::string& part) {
           return !part.empty() && std::isalpha(static_cast<unsigned char>(part.back())) != 0;
         });
}

std::optional<Number> timer_in(const Settings& settings, const std::string& name) {
  if (!settings.has(name) || means_no_limit(settings.text(name))) {
    return std::nullopt;
  }
  require_one_time(settings, name);
  return settings.parsed(name,
                         [&](const std::string& text) { return duration_of(text, settings); });
}

std::optional<BlockOptions> block_options(const Settings& settings) {
  if (!settings.has("offset-column")) {
    for (const char* name : {"length-column", "block-size", "offset-unit"}) {
      if (settings.has(name)) {
        settings.refuse(name, "this option is for traces of byte ranges, which need " +
                                  Remedy{"offset-column"});
      }
    }
    return std::nullopt;
  }
  if (!settings.has("block-size")) {
    settings.refuse("offset-column",
                    "say how large a block is, as in " + Remedy{"block-size", "4KB"});
  }
  if (settings.has("size-column")) {
    settings.refuse("size-column", format_message("a block's size is {}; a range's length is {}",
                                                  Remedy{"block-size"}, Remedy{"length-column"}));
  }
  const auto positive = [](const std::string& text) { return whole_bytes(text, 1); };
  return BlockOptions{settings.text("offset-column"), settings.given("length-column"),
                      settings.parsed("block-size", positive),
                      settings.parsed("offset-unit", positive, "1")};
}

bool has_any(const Settings& settings, std::initializer_list<const char*> names) {
  return std::ranges::any_of(names, [&](const char* name) { return settings.has(name); });
}

bool seeks_timer(const Settings& settings) {
  const std::string sought = lower_case(trimmed(settings.text("find")));
  return sought == "ttl" || sought == "idle";
}

TimeOptions time_options(const Settings& settings) {
  TimeOptions options;
  if (settings.has("time-unit")) {
    options.unit = time_unit_of(settings).value();
  }
  options.slack = settings.parsed(
      "time-slack",
      [&](const std::string& text) {
        return means_no_limit(text) ? HUGE_VAL : duration_of(text, settings).value();
      },
      usual_slack);
  // A search, a series, a plot and a report all show times in seconds.
  options.unit_matters =
      seeks_timer(settings) || has_any(settings, {"series", "plot", "report"}) ||
      std::ranges::any_of(std::array{"ttl", "idle", "time-slack", "fetch-time", "hit-time"},
                          [&](const char* name) { return has_time_unit(settings.text(name)); });
  return options;
}

std::vector<std::string> words_in(const Settings& settings, const std::string& name) {
  return settings.has(name) ? split(settings.text(name), ',') : std::vector<std::string>();
}

}  // namespace

OptionGroup replayed_cache_options() {
  using enum OptionType;
  std::vector<std::string> policies = policy_spellings();
  std::erase(policies, name_of(Policy::fixed));
  policies.front() += " (the default)";
  return {
      "The replay",
      {{"policy", text, "LIST", by::replay,
        "The policies to try, from " + joined(policies, ", ") + " and belady"},
       {"capacity", amounts, "LIST", by::replay,
        "The capacities to try with each policy: in objects (100), in bytes (64MB), as a share of "
        "the distinct ids (10%), inf, or a range such as 1MB:1GB:x2"},
       {"ttl", amounts, "TIME", by::replay,
        "The time to live: an entry expires this long after it was stored. Write it as 30s, 5m, 2h "
        "or 1d. A plain number is in the trace's unit"},
       {"idle", amounts, "TIME", by::replay,
        "An entry expires this long after it was last stored or hit"},
       {"on-write", text, "NAME", by::replay,
        "What a write does: store (the default), invalidate, or ignore, which counts stale hits"},
       {"warmup", integer, "N", by::replay, "Serve the first N requests without counting them (0)"},
       {"series", amounts, "N|TIME", by::replay,
        "Also give the miss ratio of every N requests, or of every stretch of time such as 1h"},
       {"seed", integer, "N", by::replay,
        "The seed for random policies, for the sample, and for shuffling the trace (1)"},
       {"sample", real, "SHARE", by::replay,
        "Replay only this share of the ids, such as 0.01, in caches that are smaller by the same "
        "share. That is far quicker for many capacities, and gives estimates with 95% intervals"},
       {"independent", flag, "", by::replay,
        "Show how much the order of requests matters: also give the miss ratios of the shuffled "
        "trace, and of independent requests with the same frequencies"},
       {"write-popularity", path, "FILE", by::replay,
        "Write how often each id is requested, as a file for " + Remedy{"popularity"} +
            ", and say how far that model is from the trace"}}};
}

OptionGroup replayed_layout_options() {
  OptionGroup group{
      "Shards, replicas and a slow origin",
      {{"caches", OptionType::integer, "M", by::replay,
        "How many caches share the requests, each with the whole " + Remedy{"capacity"} + " (1)"},
       routing_option(by::replay)}};
  group.options.back().help =
      "Where a request goes: hash (to the one cache, or shard, that is in charge of its id) or "
      "random (to one cache at random)";
  std::ranges::copy(slow_origin_options(by::replay, "A plain number is in the trace's unit"),
                    std::back_inserter(group.options));
  group.options.push_back({"origin-law", OptionType::text, "LAW", by::replay,
                           "The distribution of the fetch time: fixed (the default), exponential, "
                           "uniform, erlang:K or lognormal:SIGMA"});
  return group;
}

OptionGroup trace_reading_options() {
  using enum OptionType;
  return {
      "The trace (give a column by its heading, or by its number from 1)",
      {{"trace", path, "FILE", by::replay,
        "Another way to name the trace, for scenario files, which may list several. It may be "
        "compressed; - is standard input"},
       {"trace-format", text, "NAME", by::replay, "One of " + joined(trace_format_names(), ", ")},
       {"id-column", text, "COLUMN", by::replay,
        "The column of the requested ids. 1,2 makes an id of two columns"},
       {"count-column", text, "COLUMN", by::replay,
        "The column that says how many times each row's request is made"},
       {"size-column", text, "COLUMN", by::replay,
        "The column of the sizes, in bytes. With a capacity in bytes, it is found by its heading"},
       {"time-column", text, "COLUMN", by::replay,
        "The column of the times, as numbers or dates. If times are needed, it is found by its "
        "heading"},
       {"time-unit", text, "UNIT", by::replay,
        "The unit of the trace's times, if it is not seconds: ms, us, ns, 100ns and so on"},
       {"time-slack", amounts, "TIME", by::replay,
        std::string("How much earlier a row's time may be than that of a row before it (") +
            usual_slack + ")"},
       {"op-column", text, "COLUMN", by::replay,
        "The column of the operations, such as get, set and delete. Only reads then count as "
        "requests"},
       {"reads", text, "LIST", by::replay, "Further operations that count as reads"},
       {"writes", text, "LIST", by::replay, "Further operations that count as writes"},
       {"deletes", text, "LIST", by::replay, "Further operations that count as deletes"},
       {"other-ops", text, "LIST", by::replay, "Operations whose rows are skipped"},
       {"ttl-column", text, "COLUMN", by::replay,
        "The column of each stored entry's time to live. Where it is 0 or empty, the time comes "
        "from " +
            Remedy{"ttl"}},
       {"offset-column", text, "COLUMN", by::replay,
        "For a trace of byte ranges, as from a disk: the column of each range's start. A row "
        "requests every block that its range touches"},
       {"length-column", text, "COLUMN", by::replay, "The column of each range's length"},
       {"block-size", amounts, "SIZE", by::replay,
        "The size of a block, in the unit of the lengths, or as 4KB"},
       {"offset-unit", amounts, "SIZE", by::replay,
        "The unit of the offsets, such as 512 if they count sectors (1)"},
       {"skip-bad-lines", flag, "", by::replay,
        "Skip lines that cannot be read, and say how many there were"}}};
}

void add_capacity(const std::string& text, ReplayOptions& options) {
  if (has_byte_unit(text)) {
    options.byte_capacities.push_back({whole_bytes(text, 0)});
  } else {
    options.capacities.push_back(count_or_unlimited(text, INT64_MAX));
  }
}

OptionValues::Items capacity_items(const ReplayOptions& options) {
  OptionValues::Items items;
  for (const std::uint64_t capacity : options.capacities) {
    items.push_back(capacity == unlimited_capacity ? OptionValues::Item("inf") : capacity);
  }
  for (const Bytes capacity : options.byte_capacities) {
    items.emplace_back(exact_bytes(capacity.count));
  }
  return items;
}

Number time_unit_of(const Settings& settings) {
  return settings.parsed(
      "time-unit",
      [](const std::string& text) {
        const bool has_number = !text.empty() && std::ranges::any_of(text, is_digit);
        const std::optional<Number> seconds = seconds_with_unit(has_number ? text : "1" + text);
        if (!seconds || !(seconds->value() >= 1e-15 && seconds->value() <= 1e9)) {
          throw BadInput(in_quotes(text) + " is not a unit of time; write it like ms or 100ns");
        }
        return *seconds;
      },
      "s");
}

Number duration_of(const std::string& text, const Settings& settings) {
  return length_of_time(text, time_unit_of(settings));
}

void require_one_time(const Settings& settings, const std::string& name) {
  if (settings.text(name).find_first_of(",:") != std::string::npos) {
    settings.refuse(name, "this takes one time; to try several, write " +
                              Remedy{"vary", name + "=" + one_line(settings.text(name))});
  }
}

OnWrite on_write_of(const Settings& settings) {
  return static_cast<OnWrite>(settings.choice("on-write", {"store", "invalidate", "ignore"}));
}

ReplayOptions replay_options(const Settings& settings) {
  time_unit_of(settings);
  ReplayOptions options{.policies = split(settings.text("policy", "lru"), ','),
                        .warmup = settings.count("warmup").value_or(0),
                        .seed = settings.count("seed").value_or(1),
                        .independent = settings.flag("independent"),
                        .rules = settings.rules(),
                        .expiry = {timer_in(settings, "ttl"), timer_in(settings, "idle")},
                        .on_write = on_write_of(settings),
                        .caches = settings.size("caches", 1, CacheSystem::max_caches).value_or(1),
                        .routing = routing_from(settings),
                        .slow_origin = slow_origin_from(settings, true)};
  if (settings.has("origin-law") && !options.slow_origin) {
    settings.refuse("origin-law", "this option sets the distribution of the fetch time; add " +
                                      Remedy{"fetch-time"});
  }
  if (has_time_unit(settings.text("series"))) {
    options.window_time = settings.parsed(
        "series", [&](const std::string& text) { return duration_of(text, settings).value(); });
  } else {
    options.window_requests = settings.count("series", 1);
  }
  return options;
}

std::optional<double> sample_rate(const Settings& settings) {
  const std::optional<double> rate = settings.number("sample");
  if (rate && !(*rate >= 1e-6 && *rate <= 1)) {
    settings.refuse("sample", "this is a share of the ids, from 1e-6 to 1; write it like 0.01");
  }
  return rate;
}

TraceOptions trace_options(const Settings& settings) {
  const std::string goal =
      settings.text("target") + settings.text("minimize") + settings.text("maximize");
  const bool needs_sizes = has_byte_unit(settings.text("capacity") + settings.text("between")) ||
                           lower_case(trimmed(goal)).starts_with("byte_");
  const bool needs_times =
      has_any(settings, {"ttl", "idle", "ttl-column", "time-unit", "fetch-time"}) ||
      seeks_timer(settings) || has_time_unit(settings.text("series"));
  return {
      .format = settings.parsed("trace-format", trace_format_named, "auto"),
      .table = table_options(settings, "trace"),
      .id_column = settings.given("id-column"),
      .count_column = settings.given("count-column"),
      .sizes = {settings.given("size-column"), needs_sizes},
      .times = {settings.given("time-column"), needs_times},
      .operations = {settings.given("op-column"),
                     has_any(settings, {"on-write", "reads", "writes", "deletes", "other-ops"})},
      .ttl_column = settings.given("ttl-column"),
      .clock = time_options(settings),
      .words = {words_in(settings, "reads"), words_in(settings, "writes"),
                words_in(settings, "deletes"), words_in(settings, "other-ops")},
      .blocks = block_options(settings),
      .skip_bad_lines = settings.flag("skip-bad-lines"),
      .stores_writes = on_write_of(settings) == OnWrite::store};
}

OptionValues trace_record(const Settings& settings) {
  std::vector<std::string> names = names_in(trace_reading_options().options);
  std::erase(names, "trace");
  return reading_record(settings, names);
}

}  // namespace cachechain
