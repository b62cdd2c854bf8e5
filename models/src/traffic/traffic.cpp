#include "models/traffic/traffic.hpp"

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"

namespace cachechain {
namespace {

double own_rate_of(const FittedModel& model) { return model.requests() / model.seconds.value(); }

void normalise_shares(std::vector<Traffic::Service>& services) {
  // A rarer service's gaps would be too long for the time of a simulation to resolve.
  constexpr double least_share = 1e-6;
  double total = 0;
  for (const Traffic::Service& service : services) {
    total += service.share;
  }
  for (Traffic::Service& service : services) {
    if (!(service.share > 0 && service.share >= least_share * total)) {
      throw BadInput(format_message("each of the {} must be above 0, and at least {} of their sum",
                                    Remedy{"traffic-shares"}, least_share));
    }
    service.share /= total;
  }
}

std::vector<TrafficClass::Size> sizes_of_class(const FittedModel::ContentClass& fitted) {
  std::vector<TrafficClass::Size> sizes;
  sizes.reserve(fitted.sizes.size());
  const double requests = fitted.requests();
  for (const FittedModel::SizeBin& bin : fitted.sizes) {
    sizes.push_back(
        {bin.requests / requests, std::max<std::uint64_t>(std::llround(bin.mean_size), 1)});
  }
  return sizes;
}

}  // namespace

// A class has contents with n to 2 n requests, whose count then has a coefficient of variation of
// about 0.2. So has a sum of 24 geometric counts. Those with up to 4 requests get exactly so many.
// With a single phase the count would vary far more, and a model refitted to its own synthetic
// trace would have different classes.
Lifetime::Lifetime(std::uint64_t requests, std::uint64_t contents)
    : phases(static_cast<int>(std::min<std::uint64_t>(requests / contents, 24))),
      phase_end(1.0 * phases * contents / requests) {}

// A service with a share s of the requests sees 1 / s requests in all for each of its own, and at
// scale K there are K times as many again. Both only stretch the gaps.
Traffic::Traffic(Setup setup) : setup_(std::move(setup)) {
  if (!(setup_.scale >= 1e-3 && setup_.scale <= 1e6)) {
    throw BadInput(Remedy{"scale"} + " must be from 0.001 to 1e6");
  }
  if (const double rate = setup_.request_rate.value_or(1); !(rate >= 1e-12 && rate <= 1e12)) {
    throw BadInput(Remedy{"request-rate"} + " must be from 1e-12 to 1e12");
  }
  normalise_shares(setup_.services);
  for (const auto& [model, share] : setup_.services) {
    const double requests = model->requests();
    for (const FittedModel::ContentClass& fitted : model->classes) {
      classes_.push_back(
          {share * fitted.requests() / requests,
           GapLaw(model->gap_edges, fitted.gaps, fitted.contents, setup_.scale / share),
           Lifetime(fitted.requests(), fitted.contents),
           has_sizes() ? sizes_of_class(fitted) : std::vector<TrafficClass::Size>(1)});
    }
  }
}

Features Traffic::features() const {
  Features all{Feature::traffic};
  if (has_sizes()) {
    all.add(Feature::sizes);
  }
  return all;
}

bool Traffic::has_sizes() const {
  return !setup_.ignores_sizes && std::ranges::all_of(setup_.services, [](const Service& service) {
    return service.model->has_sizes();
  });
}

bool Traffic::has_times() const {
  return std::ranges::all_of(
      setup_.services, [](const Service& service) { return service.model->seconds.has_value(); });
}

double Traffic::request_rate() const {
  if (setup_.request_rate || !has_times()) {
    return setup_.scale * setup_.request_rate.value_or(1);
  }
  double rate = 0;
  for (const Service& service : setup_.services) {
    rate += own_rate_of(*service.model);
  }
  return setup_.scale * rate;
}

double Traffic::new_share() const {
  double share = 0;
  for (const TrafficClass& one : classes_) {
    share += one.arrivals();
  }
  return share;
}

double Traffic::alive() const {
  double contents = 0;
  for (const TrafficClass& one : classes_) {
    contents += one.alive();
  }
  return contents;
}

double Traffic::longest_gap() const {
  double longest = 1;
  for (const TrafficClass& one : classes_) {
    longest = std::max(longest, one.gaps.longest());
  }
  return longest;
}

FittingSizes Traffic::fitting_sizes(std::uint64_t capacity) const {
  FittingSizes fitting{.unit = 1};
  double share = 0;
  double rooms = 0;
  double squares = 0;
  for (const TrafficClass& one : classes_) {
    for (const TrafficClass::Size& size : one.sizes) {
      if (const double room = room_for(size); room_for(size) <= capacity) {
        fitting.largest = std::max(fitting.largest, room_for(size));
        share += one.share * size.share;
        rooms += one.share * size.share * room;
        squares += one.share * size.share * room * room;
      }
    }
  }
  if (share > 0) {
    // New contents keep coming.
    fitting.contents = SIZE_MAX;
    fitting.total = UINT64_MAX;
    fitting.mean = rooms / share;
    fitting.mean_square = squares / share;
  }
  return fitting;
}

// A content is among those of the last t if one of its requests came at most t ago and is still its
// latest. So each request counts for the lesser of its gap and t (Denning and Schwartz, 1972).
double Traffic::working_set(double time) const {
  double contents = 0;
  for (const TrafficClass& one : classes_) {
    contents += one.share * one.gaps.at(time).waited;
  }
  return contents;
}

double Traffic::time_to_fill(std::uint64_t capacity) const {
  if (capacity == unlimited_capacity || fitting_sizes(capacity).contents == 0) {
    return HUGE_VAL;
  }
  const auto is_full_after = [&](double time) {
    double room = 0;
    for (const TrafficClass& one : classes_) {
      const double contents = one.share * one.gaps.at(time).waited;
      for (const TrafficClass::Size& size : one.sizes) {
        room += room_for(size) <= capacity ? contents * size.share * room_for(size) : 0;
      }
    }
    return room >= capacity;
  };
  // Bisection of the logarithm, to about 12 digits.
  double low = 1e-9;
  double high = 1e60;
  for (int step = 0; step < 48; ++step) {
    const double middle = std::sqrt(low * high);
    if (is_full_after(middle)) {
      high = middle;
    } else {
      low = middle;
    }
  }
  return high;
}

double Traffic::speed_of(const Service& service) const {
  return service.share * request_rate() / setup_.scale / own_rate_of(*service.model);
}

double Traffic::requests_in(double seconds) const {
  double requests = 0;
  for (const Service& service : setup_.services) {
    requests += service.model->seconds
                    ? setup_.scale * service.model->requests_in(speed_of(service) * seconds)
                    : service.share * request_rate() * seconds;
  }
  return requests;
}

Erasure Traffic::erasure_of(const Expiry& expiry) const {
  Erasure erasure = cachechain::erasure_of(0, expiry, 1);
  for (double* timer : {&erasure.ttl, &erasure.idle}) {
    if (*timer < HUGE_VAL) {
      *timer = requests_in(*timer);
    }
  }
  return erasure;
}

}  // namespace cachechain
