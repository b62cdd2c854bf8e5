#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "models/traffic/fitted_model.hpp"
#include "models/traffic/gap_law.hpp"
#include "models/workload.hpp"

namespace cachechain {

/// How many requests a content gets. Its life has some phases, and each request ends its phase with
/// one probability. The count so varies about as little as it does among a class of the trace.
struct Lifetime {
  int phases = 1;
  double phase_end = 1;

  Lifetime(std::uint64_t requests, std::uint64_t contents);
};

/// Contents that are alike. New ones arrive as a Poisson process, and each one's gaps are
/// independent.
struct TrafficClass {
  struct Size {
    /// Of the class's contents.
    double share = 1;
    std::uint64_t bytes = 1;
  };

  /// Of all the requests.
  double share = 0;
  GapLaw gaps;
  Lifetime life;
  /// Without sizes there is one, of 1 byte.
  std::vector<Size> sizes;

  /// New contents per request.
  double arrivals() const { return share * gaps.last(); }
  /// The mean number of contents that have been requested, and will be again.
  double alive() const { return share * gaps.mean_finite(); }
};

/// The requests of one or more services, each of which follows a fitted model. It is stationary and
/// has no fixed catalogue. Its unit of time is the mean time between two requests.
class Traffic {
 public:
  struct Service {
    std::shared_ptr<const FittedModel> model;
    /// Its weight among the requests.
    double share = 1;
  };

  struct Setup {
    std::vector<Service> services;
    /// So many times as many contents, with the same habits.
    double scale = 1;
    /// Requests per second at scale 1. By default the sum of the traces' own, or 1 without times.
    std::optional<double> request_rate;
    /// Whether the caches' capacities count bytes. If not, each content takes one place.
    bool counts_bytes = false;
    /// Leaves out the sizes, for a cache that cannot take them.
    bool ignores_sizes = false;
  };

  /// Throws BadInput for a scale, a share or a rate outside its range.
  explicit Traffic(Setup setup);

  /// Its shares add up to 1.
  const Setup& setup() const { return setup_; }
  const std::vector<TrafficClass>& classes() const { return classes_; }
  Features features() const;
  /// Each holds only if it does for every service.
  bool has_sizes() const;
  bool has_times() const;
  /// Requests per second, at the scale.
  double request_rate() const;
  /// The share of the requests that are their content's first.
  double new_share() const;
  /// Of all the classes.
  double alive() const;
  double longest_gap() const;

  /// The room that a content of this size takes in a cache.
  std::uint64_t room_for(const TrafficClass::Size& size) const {
    return setup_.counts_bytes ? size.bytes : 1;
  }
  /// Of the contents that fit in a cache of this capacity, in the unit of that capacity.
  FittingSizes fitting_sizes(std::uint64_t capacity) const;

  /// The mean number of different contents that are requested in this time.
  double working_set(double time) const;
  /// The time in which different contents that fit in the cache are requested, until they fill it.
  /// It is infinite for a cache that never evicts or never stores.
  double time_to_fill(std::uint64_t capacity) const;

  /// How many times faster than its trace a service must run, to send its share of the requests.
  /// Its model must have times.
  double speed_of(const Service& service) const;
  /// A fixed timer's seconds, in this traffic's unit of time.
  double requests_in(double seconds) const;
  Erasure erasure_of(const Expiry& expiry) const;

 private:
  Setup setup_;
  std::vector<TrafficClass> classes_;
};

}  // namespace cachechain
