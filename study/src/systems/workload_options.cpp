#include "src/systems/workload_options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/messages.hpp"
#include "base/units.hpp"
#include "formats/spelling.hpp"
#include "models/workload.hpp"
#include "src/options/amounts.hpp"
#include "src/replay/replay_options.hpp"
#include "src/systems/cache_options.hpp"
#include "src/systems/popularity_option.hpp"

namespace cachechain {
namespace {

const std::vector<std::string>& ttl_law_names() {
  static const std::vector<std::string> names{"fixed", "exponential"};
  return names;
}

Probability share_of_events(const std::string& text) {
  const Number share = Number::parse(text);
  if (share.value() < 0 || share.value() >= 1) {
    throw BadInput(in_quotes(text) + " must be a share from 0 to below 1");
  }
  return Probability(share);
}

void note_oversized(const Demand& demand, std::span<const Cache> caches, Notes& notes) {
  const std::uint64_t largest = std::ranges::max(caches, {}, &Cache::capacity).capacity;
  const std::size_t oversized =
      demand.popularity.requested() - fitting_sizes(demand, largest).contents;
  if (!demand.sizes.empty() && largest > 0 && oversized > 0) {
    notes.push_back(format_message(
        "With sizes, {} is in the same unit as the sizes. So {} larger than any cache, and never "
        "stored.",
        Remedy{"capacity"}, counted(oversized, "content") + (oversized == 1 ? " is" : " are")));
  }
}

}  // namespace

OptionGroup workload_options(Uses used, const Message& rate) {
  using enum OptionType;
  return {"Sizes, expiry and invalidation",
          {{.name = "sizes",
            .type = amounts,
            .placeholder = "LIST",
            .used = used,
            .help = "The contents' sizes, as 1,10,100 or 4KB,1MB. A list with fewer sizes than "
                    "contents is repeated. " +
                    Remedy{"capacity"} + " is then in the same unit",
            .rival = "size-column"},
           {.name = "size-column",
            .type = text,
            .placeholder = "COLUMN",
            .used = used,
            .help = "The column that holds the sizes, in the file of " + Remedy{"popularity"} +
                    ", or in a trace",
            .rival = "sizes"},
           {"ttl", amounts, "TIME", used,
            "The time to live: an entry expires this long after it was stored. Write it as 60, "
            "30s, 5m or 2h. " +
                rate},
           {"idle", amounts, "TIME", used,
            "An entry expires this long after it was last stored or hit"},
           {"ttl-law", text, "LAW", used,
            "Whether the time to live and the idle time are fixed (the default), or exponential "
            "with the given means"},
           {"invalidations", probability, "W", used,
            "The share of all events that are invalidations instead of requests. An invalidation "
            "removes a content from every cache (0)"}}};
}

bool has_sizes(const Settings& settings) {
  if (lacks_catalogue(settings)) {
    return capacity_counts_bytes(settings);
  }
  return settings.has("sizes") || (settings.has("size-column") && popularity_is_file(settings));
}

bool has_timers(const Settings& settings) { return settings.has("ttl") || settings.has("idle"); }

bool needs_times(const Settings& settings) {
  return has_timers(settings) || settings.has("fetch-time");
}

Demand demand_from(const Settings& settings, std::size_t usual_contents, Notes& notes) {
  refuse_options_without_source(settings);
  if (lacks_catalogue(settings)) {
    return demand_without_catalogue(settings, notes);
  }
  Demand demand = popularity_and_sizes(settings, "contents", usual_contents, "uniform", notes);
  if (settings.has("sizes")) {
    demand.sizes = settings.list(
        "sizes", [](const std::string& text) { return Bytes{whole_bytes(text, 1)}; }, "");
  }
  demand.invalidations = settings.parsed("invalidations", share_of_events, "0");
  return demand;
}

Number timer_of(const std::string& text, const Settings& settings) {
  return settings.has("trace") ? duration_of(text, settings) : length_of_time(text);
}

std::vector<std::optional<Number>> timers_from(const Settings& settings, const std::string& name) {
  return settings.list(
      name,
      [&](const std::string& text) {
        return means_no_limit(text) ? std::nullopt : std::optional(timer_of(text, settings));
      },
      "inf");
}

Expiry expiry_of(std::optional<Number> ttl, std::optional<Number> idle, const Settings& settings) {
  Expiry expiry{std::move(ttl), std::move(idle)};
  if (const std::size_t law = settings.choice("ttl-law", ttl_law_names()); expiry.any()) {
    expiry.law = static_cast<Expiry::Law>(law);
  }
  return expiry;
}

std::uint64_t capacity_of(const std::string& text, const Settings& settings, std::uint64_t most) {
  if (!has_byte_unit(text) || !std::ranges::any_of(text, is_digit)) {
    return count_or_unlimited(text, has_sizes(settings) ? UINT64_MAX : most);
  }
  const std::uint64_t bytes = whole_bytes(text, 0);
  if (!has_sizes(settings)) {
    throw BadInput(format_message("{} is in bytes, so the contents need sizes; add them, as in {}",
                                  in_quotes(text), Remedy{"sizes", "4KB"}));
  }
  return bytes;
}

void note_workload(const Settings& settings, const Demand& demand, std::span<const Cache> caches,
                   Notes& notes) {
  if (settings.has("ttl-law") && !has_timers(settings)) {
    notes.push_back(format_message("{} changes nothing without {} or {}.", Remedy{"ttl-law"},
                                   Remedy{"ttl"}, Remedy{"idle"}));
  }
  note_oversized(demand, caches, notes);
  if (std::ranges::any_of(caches, [&](const Cache& cache) {
        return cache.policy == Policy::fixed &&
               (cache.expiry.any() || demand.invalidations.value() > 0);
      })) {
    notes.emplace_back(
        "A static cache never stores a content again once it has expired or been invalidated, so "
        "in the long run it is empty.");
  }
}

OptionValues::Item capacity_item(std::uint64_t capacity, const RequestOrigin& origin) {
  if (capacity == unlimited_capacity) {
    return "inf";
  }
  return origin.counts_bytes ? OptionValues::Item(exact_bytes(capacity)) : capacity;
}

OptionValues requests_record(const Demand& demand, const RequestOrigin& origin) {
  if (!demand.has_catalogue()) {
    return origin.options;
  }
  return {{"contents", demand.popularity.size()}, {"popularity", demand.popularity.text()}};
}

void record_workload(const Demand& demand, std::span<const Cache> caches, OptionValues& scenario) {
  if (!demand.sizes.empty()) {
    OptionValues::Items sizes;
    for (const Bytes size : demand.sizes) {
      sizes.emplace_back(size.count);
    }
    scenario["sizes"] = one_or_each(std::move(sizes));
  }
  if (demand.invalidations.value() > 0) {
    scenario["invalidations"] = item_of(demand.invalidations);
  }
  for (const auto& [name, timer] : {std::pair{"ttl", &Expiry::ttl}, {"idle", &Expiry::idle}}) {
    OptionValues::Items times;
    std::optional<Expiry::Law> law;
    for (const Cache& cache : caches) {
      const std::optional<Number>& time = cache.expiry.*timer;
      times.push_back(time ? item_of(*time) : "inf");
      law = time ? cache.expiry.law : law;
    }
    if (law) {
      scenario[name] = one_or_each(std::move(times));
      scenario["ttl-law"] = ttl_law_names()[static_cast<std::size_t>(*law)];
    }
  }
}

std::string capacity_text(std::uint64_t capacity, const RequestOrigin& origin) {
  if (capacity == unlimited_capacity) {
    return "inf";
  }
  return origin.counts_bytes ? shown_bytes(capacity) : grouped(capacity);
}

std::string expiry_text(const Expiry& expiry, const RequestOrigin& origin) {
  std::vector<std::string> timers;
  const char* mean = expiry.law == Expiry::Law::exponential ? "an exponential time of mean " : "";
  if (expiry.ttl) {
    timers.push_back(
        fmt::format("{}{} {} after they were stored", mean, expiry.ttl->text(), origin.time_unit));
  }
  if (expiry.idle) {
    timers.push_back(
        fmt::format("{}{} {} after their last use", mean, expiry.idle->text(), origin.time_unit));
  }
  return timers.empty() ? "" : ", whose entries leave " + joined(timers, " or ");
}

std::string demand_text(const Demand& demand, const RequestOrigin& origin) {
  constexpr std::size_t most_shown = 12;
  std::string text =
      (demand.has_catalogue() ? description_of(demand.popularity, "content") : origin.text) + ".";
  if (!demand.sizes.empty()) {
    std::vector<std::string> shown;
    for (const Bytes size :
         std::span(demand.sizes).first(std::min(demand.sizes.size(), most_shown))) {
      shown.push_back(std::to_string(size.count));
    }
    text += fmt::format(" Sizes: {}{}{}.", joined(shown, ", "),
                        demand.sizes.size() > most_shown ? " and so on" : "",
                        demand.sizes.size() < demand.popularity.size() ? ", repeated" : "");
  }
  if (demand.invalidations.value() > 0) {
    text +=
        fmt::format(" A share {} of all events are invalidations.", demand.invalidations.text());
  }
  return text;
}

}  // namespace cachechain
