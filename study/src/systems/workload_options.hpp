#pragma once

#include <span>
#include <string>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/demand.hpp"
#include "src/systems/traffic_options.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

// The options for sizes, expiry and invalidations, which parallel caches and networks share.

/// `rate` is the help's sentence on what sets the pace of the requests.
OptionGroup workload_options(Uses used, const Message& rate);

/// Whether a capacity is in the unit of the sizes.
bool has_sizes(const Settings& settings);
bool has_timers(const Settings& settings);
/// Whether a timer or a slow origin makes the times of the requests matter.
bool needs_times(const Settings& settings);

/// The popularity, sizes and invalidations. `usual_contents` is the catalogue's default size.
Demand demand_from(const Settings& settings, std::size_t usual_contents, Notes& notes);
/// In seconds or, with a trace, in that trace's unit of time.
Number timer_of(const std::string& text, const Settings& settings);
/// The values of `--ttl` or `--idle`, with none for inf.
std::vector<std::optional<Number>> timers_from(const Settings& settings, const std::string& name);
Expiry expiry_of(std::optional<Number> ttl, std::optional<Number> idle, const Settings& settings);
/// Reads one capacity: a count of at most `most`, "inf", or with sizes also bytes such as "64MB".
std::uint64_t capacity_of(const std::string& text, const Settings& settings, std::uint64_t most);

/// What the user should know about caches with this demand.
void note_workload(const Settings& settings, const Demand& demand, std::span<const Cache> caches,
                   Notes& notes);

OptionValues::Item capacity_item(std::uint64_t capacity, const RequestOrigin& origin);
/// The options that give the catalogue and its popularity again, or what takes their place.
OptionValues requests_record(const Demand& demand, const RequestOrigin& origin);
/// Adds the options that give this demand and these caches' expiry again, but not the request rate.
void record_workload(const Demand& demand, std::span<const Cache> caches, OptionValues& scenario);

std::string capacity_text(std::uint64_t capacity, const RequestOrigin& origin);
/// As ", whose entries leave 60 after they were stored". Empty without timers.
std::string expiry_text(const Expiry& expiry, const RequestOrigin& origin);
/// As "3 contents with popularity uniform. Sizes: 1, 10, 100."
std::string demand_text(const Demand& demand, const RequestOrigin& origin);

}  // namespace cachechain
