#include "src/systems/traffic_options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/model_file.hpp"
#include "models/policy_facts.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "models/traffic/traffic.hpp"
#include "src/options/amounts.hpp"
#include "src/replay/replay_options.hpp"
#include "src/systems/trace_option.hpp"
#include "src/systems/workload_options.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// More would take long to solve, and have more classes than a simulation can number.
constexpr std::size_t most_services = 64;

using SharedModel = std::shared_ptr<const FittedModel>;

void refuse_catalogue_options(const Settings& settings, Notes& notes) {
  const Remedy source{settings.has("traffic") ? "traffic" : "trace"};
  std::vector<std::string> names{"popularity", "contents", "weight-column", "sizes",
                                 "invalidations"};
  names.emplace_back(settings.has("traffic") ? "size-column" : "request-rate");
  if (settings.has("traffic")) {
    names.emplace_back("trace");
  }
  for (const std::string& name : names) {
    if (settings.is_direct(name) || (settings.has(name) && !settings.is_direct(source.option))) {
      settings.refuse(
          name, format_message("{} already gives the requests, with any sizes and times; leave "
                               "out one of the two",
                               source));
    }
    if (settings.has(name)) {
      notes.push_back(format_message("{} takes the place of the scenario's {}.", source, name));
    }
  }
}

std::vector<Traffic::Service> services_from(const Settings& settings, Notes& notes) {
  std::vector<Traffic::Service> services;
  const std::vector<std::filesystem::path> paths = settings.paths("traffic");
  if (paths.size() > most_services) {
    settings.refuse("traffic",
                    fmt::format("at most {} services can share the caches", most_services));
  }
  services.reserve(paths.size());
  for (const std::filesystem::path& path : paths) {
    services.push_back({std::any_cast<SharedModel>(settings.files().read(
        path, {{"option", "traffic"}}, notes, [](const Source& source, Notes& /*own*/) {
          return std::make_shared<const FittedModel>(read_model(source));
        }))});
  }
  const bool have_times = std::ranges::all_of(
      services, [](const Traffic::Service& service) { return service.model->seconds.has_value(); });
  if (settings.has("traffic-shares")) {
    const std::vector<Number> shares = settings.list("traffic-shares", Number::parse, "");
    if (shares.size() != services.size()) {
      settings.refuse("traffic-shares", fmt::format("this has {} for {}; give one for each",
                                                    counted(shares.size(), "share"),
                                                    counted(services.size(), "model")));
    }
    for (std::size_t s = 0; s < services.size(); ++s) {
      services[s].share = shares[s].value();
    }
  } else if (services.size() > 1) {
    for (Traffic::Service& service : services) {
      service.share = have_times ? service.model->requests() / *service.model->seconds : 1;
    }
    notes.push_back(format_message(
        "The services share the requests {}. {} gives other shares.",
        have_times ? "as their traces' rates do" : "equally, since not every trace had times",
        Remedy{"traffic-shares"}));
  }
  return services;
}

bool names_own_rule(const Settings& settings) {
  return std::ranges::any_of(split(settings.text("policy"), ','), [&](const std::string& name) {
    return rule_named(name, settings.rules()).has_value();
  });
}

/// Shares or a rate that differ from the traces' own make a timer act as a longer or shorter one.
void note_changed_speeds(const Traffic& traffic, Notes& notes) {
  std::vector<std::string> speeds;
  bool is_changed = false;
  for (const Traffic::Service& service : traffic.setup().services) {
    if (service.model->seconds) {
      speeds.push_back(fmt::format("{:.3g}", traffic.speed_of(service)));
      is_changed |= speeds.back() != "1";
    }
  }
  if (is_changed) {
    notes.emplace_back(fmt::format(
        "To give this rate and these shares, the traffic is played {} times as fast as {} "
        "recorded. So the times between requests differ from the recorded ones, which changes what "
        "a timer does.",
        listed_with_and(speeds), speeds.size() > 1 ? "its traces were" : "its trace was"));
  }
}

std::shared_ptr<const Traffic> traffic_from(const Settings& settings, Notes& notes) {
  const bool counts_bytes = capacity_counts_bytes(settings);
  const auto traffic = std::make_shared<const Traffic>(
      Traffic::Setup{.services = services_from(settings, notes),
                     .scale = settings.number("scale").value_or(1),
                     .request_rate = settings.number("request-rate"),
                     .counts_bytes = counts_bytes,
                     .ignores_sizes = names_own_rule(settings) && !counts_bytes});
  if (counts_bytes && !traffic->has_sizes()) {
    throw BadInput(
        format_message("a capacity in bytes needs sizes, but a fitted model given here has none; "
                       "count objects, or fit the trace with {}",
                       Remedy{"size-column"}));
  }
  if (needs_times(settings) && !traffic->has_times() && !settings.has("request-rate")) {
    throw BadInput(format_message(
        "a timer or a fetch time needs to know how fast the requests come, but a model has no "
        "times; give {} per second, or fit a trace whose times vary, with {}",
        Remedy{"request-rate"}, Remedy{"time-column"}));
  }
  if (needs_times(settings)) {
    note_changed_speeds(*traffic, notes);
  }
  if (!needs_times(settings) && settings.has("request-rate") && !settings.has("write-trace")) {
    notes.push_back(
        format_message("{} changes nothing without a timer, such as a time to live. To model more "
                       "traffic, use {}, which adds contents and their requests.",
                       Remedy{"request-rate"}, Remedy{"scale"}));
  }
  return traffic;
}

/// The files of an option, as a result records them and as a sentence names them.
std::pair<OptionValues::Items, std::string> files_of(const Settings& settings,
                                                     const std::string& name) {
  OptionValues::Items paths;
  std::vector<std::string> names;
  for (const std::filesystem::path& path : settings.paths(name)) {
    paths.emplace_back(recorded_path(settings.files(), path));
    names.push_back(Source{path}.short_name());
  }
  return {paths, listed_with_and(names)};
}

RequestOrigin origin_of_traffic(const Settings& settings, const Traffic& traffic) {
  const auto [paths, names] = files_of(settings, "traffic");
  RequestOrigin origin{.options = {{"traffic", paths}},
                       .text = (paths.size() > 1 ? "Requests by the fitted models "
                                                 : "Requests by the fitted model ") +
                               names,
                       .counts_bytes = traffic.setup().counts_bytes};
  if (settings.has("traffic-shares")) {
    origin.options["traffic-shares"] = settings.text("traffic-shares");
  }
  if (paths.size() > 1) {
    std::vector<std::string> shares;
    for (const Traffic::Service& service : traffic.setup().services) {
      shares.push_back(fmt::format("{:.3g}%", 100 * service.share));
    }
    origin.text += ", with shares of " + listed_with_and(shares);
  }
  origin.options["scale"] = traffic.setup().scale;
  if (traffic.setup().scale != 1) {
    origin.text += fmt::format(", with {} times as many contents", traffic.setup().scale);
  }
  if (traffic.setup().request_rate) {
    origin.options["request-rate"] = *traffic.setup().request_rate;
  }
  if (needs_times(settings)) {
    origin.text += fmt::format(", at {:.4g} a second", traffic.request_rate());
  }
  return origin;
}

RequestOrigin origin_of_trace(const Settings& settings, const RecordedTrace& trace) {
  const auto [paths, names] = files_of(settings, "trace");
  RequestOrigin origin{
      .options = {{"trace", paths.size() == 1 ? OptionValues::Value(paths.front()) : paths}},
      .text = fmt::format("The {} of {}, for {}", counted(trace.reads, "request"), names,
                          counted(trace.distinct, "distinct id")),
      .counts_bytes = trace.counts_bytes,
      .time_unit = time_unit_of(settings) == 1 ? "s" : "of the trace's units of time"};
  origin.options.update(trace_record(settings));
  if (settings.has("on-write")) {
    origin.options["on-write"] = settings.text("on-write");
  }
  return origin;
}

}  // namespace

OptionGroup traffic_options() {
  using enum OptionType;
  constexpr Uses used = by::solve | by::simulate | by::verify | by::sweep;
  return {
      "Traffic fitted to a trace (in place of a popularity; a capacity such as 2GB then counts "
      "bytes)",
      {{.name = "traffic",
        .type = table,
        .placeholder = "FILE",
        .used = used,
        .help = "A model file from the verb fit. Repeat the option for several services that share "
                "the caches",
        .rival = "popularity",
        .repeatable = true},
       {"traffic-shares", amounts, "LIST", used,
        "Each service's share of the requests. By default the shares follow the traces' request "
        "rates, or are equal if a trace has no times"},
       {"scale", real, "K", used,
        "Grow the traffic to K times as many contents, requested in the same way, and so K times "
        "as many requests (1)"},
       incidental({"write-trace", path, "FILE", by::simulate,
                   "With simulate: write one run's measured requests, as a synthetic trace"})}};
}

bool lacks_catalogue(const Settings& settings) {
  return settings.has("traffic") || settings.has("trace");
}

bool capacity_counts_bytes(const Settings& settings) {
  bool has_unit = false;
  bool has_count = false;
  for (const std::string& part : split(settings.text("capacity"), ',')) {
    const std::string value = part.substr(part.rfind('=') + 1);
    has_unit |= has_byte_unit(value);
    has_count |= !has_byte_unit(value) && !means_no_limit(value) && trimmed(value) != "0";
  }
  if (has_unit && has_count) {
    settings.refuse("capacity",
                    "some of these count bytes and others objects; give all a unit, or none");
  }
  return has_unit;
}

void refuse_options_without_source(const Settings& settings) {
  for (const char* name : {"traffic-shares", "scale"}) {
    if (settings.has(name) && !settings.has("traffic")) {
      settings.refuse(name, "this option needs a fitted model; add " + Remedy{"traffic"});
    }
  }
  static const std::vector<std::string> of_trace = names_in(simulated_trace_options().options);
  for (const std::string& name : of_trace) {
    if (settings.has(name) && !settings.has("trace")) {
      settings.refuse(name, "this option needs a recorded trace; add " + Remedy{"trace"});
    }
  }
}

Demand demand_without_catalogue(const Settings& settings, Notes& notes) {
  refuse_catalogue_options(settings, notes);
  Demand demand{Popularity::uniform(1)};
  if (settings.has("traffic")) {
    demand.traffic = traffic_from(settings, notes);
  } else {
    demand.trace = trace_from(settings, capacity_counts_bytes(settings), notes);
  }
  return demand;
}

RequestOrigin origin_of(const Settings& settings, const Demand& demand) {
  if (demand.traffic) {
    return origin_of_traffic(settings, *demand.traffic);
  }
  return demand.trace ? origin_of_trace(settings, *demand.trace) : RequestOrigin();
}

}  // namespace cachechain
