#include "montecarlo/traffic/traffic_source.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/messages.hpp"
#include "base/task.hpp"

namespace cachechain {
namespace {

AliasTable table_of_weights(std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) {
    weight /= total;
  }
  return AliasTable(weights);
}

template <class Items, class Weight>
AliasTable table_by(const Items& items, Weight weight) {
  std::vector<double> weights(items.size());
  std::ranges::transform(items, weights.begin(), weight);
  return table_of_weights(std::move(weights));
}

/// A window's requests should fit in the processor's cache, and the ring should stay short.
double window_width(const Traffic& traffic) {
  constexpr double usual_width = 1024;
  constexpr double most_windows = 1 << 18;
  return std::max(usual_width,
                  std::exp2(std::ceil(std::log2(traffic.longest_gap() / most_windows))));
}

}  // namespace

TrafficSource::TrafficSource(const Traffic& traffic, const Stream& stream)
    : traffic_(traffic),
      stream_(stream),
      newcomers_(table_by(traffic.classes(), &TrafficClass::arrivals)),
      birth_gap_(1 / traffic.new_share()),
      width_(window_width(traffic)),
      windows_(std::bit_ceil(static_cast<std::size_t>(traffic.longest_gap() / width_) + 3)) {
  for (const TrafficClass& one : traffic.classes()) {
    // A class without finite gaps never draws one.
    std::vector<double> bins(std::max<std::size_t>(one.gaps.edges().size() - 1, 1), 1);
    for (std::size_t bin = 0; bin < bins.size() && one.gaps.last() < 1; ++bin) {
      bins[bin] = one.gaps.share_of(bin);
    }
    tables_.push_back({table_of_weights(bins), table_by(one.sizes, &TrafficClass::Size::share)});
    add_alive_contents(tables_.size() - 1);
  }
  const std::size_t kind = table_by(traffic.classes(), &TrafficClass::share)(stream_());
  add_content(kind, 0, 1 + static_cast<int>(stream_.below(traffic.classes()[kind].life.phases)));
  next_birth_ = birth_gap_ * stream_.exponential();
}

double TrafficSource::bytes(const Traffic& traffic) {
  // A vector may have room for twice what it holds.
  return 2 * sizeof(Pending) * (traffic.alive() + 4 * window_width(traffic));
}

// The gaps that span a typical moment are a Poisson process. Those of each bin come in proportion
// to their length, and the moment falls anywhere within them.
void TrafficSource::add_alive_contents(std::size_t kind) {
  const TrafficClass& one = traffic_.classes()[kind];
  const std::vector<double>& edges = one.gaps.edges();
  Pace pace(0);
  for (std::size_t bin = 0; bin + 1 < edges.size(); ++bin) {
    const double low = edges[bin];
    const double high = edges[bin + 1];
    double left = one.share * one.gaps.share_of(bin) * (low + high) / 2 - stream_.exponential();
    while (left > 0) {
      pace.step();
      const double gap = std::sqrt(std::lerp(low * low, high * high, stream_.uniform()));
      // The gap ends in any of a life's requests but the first. Each phase has equally many.
      const double requests_left = stream_.uniform() * (1 / one.gaps.last() - 1);
      const int phases_left = 1 + static_cast<int>(requests_left * one.life.phase_end);
      add_content(kind, gap * stream_.uniform(), std::min(phases_left, one.life.phases));
      left -= stream_.exponential();
    }
  }
}

void TrafficSource::add_content(std::size_t kind, double time, int phases_left) {
  const AliasTable& sizes = tables_[kind].sizes;
  schedule({time, unnumbered, static_cast<std::uint16_t>(kind),
            static_cast<std::uint8_t>(sizes.size() > 1 ? sizes(stream_()) : 0),
            static_cast<std::uint8_t>(phases_left)});
}

void TrafficSource::schedule(const Pending& pending) {
  windows_[static_cast<std::uint64_t>(pending.time / width_) & (windows_.size() - 1)].push_back(
      pending);
}

void TrafficSource::advance(Pending& pending) {
  const TrafficClass& one = traffic_.classes()[pending.kind];
  pending.phases_left -= stream_.chance(one.life.phase_end) ? 1 : 0;
  if (pending.phases_left == 0) {
    pending.time = HUGE_VAL;
    return;
  }
  const std::vector<double>& edges = one.gaps.edges();
  const std::size_t bin = tables_[pending.kind].gaps(stream_());
  pending.time += edges[bin] + (edges[bin + 1] - edges[bin]) * stream_.uniform();
}

void TrafficSource::draw_window() {
  const double end = (window_ + 1) * width_;
  while (next_birth_ < end) {
    const std::size_t kind = newcomers_(stream_());
    add_content(kind, next_birth_, traffic_.classes()[kind].life.phases);
    next_birth_ += birth_gap_ * stream_.exponential();
  }
  drawn_.clear();
  for (Pending pending : std::exchange(windows_[window_ & (windows_.size() - 1)], {})) {
    if (pending.content == unnumbered) {
      if (numbered_ == unnumbered) {
        throw Refused("a run would have more than 4e9 contents; ask for fewer " +
                      Remedy{"requests"});
      }
      pending.content = numbered_++;
    }
    while (pending.time < end) {
      drawn_.push_back(pending);
      advance(pending);
    }
    if (pending.time < HUGE_VAL) {
      schedule(pending);
    }
  }
}

// The times are spread evenly. So a counting sort into as many cells as there are requests leaves
// little for an insertion sort to do.
void TrafficSource::sort_window() {
  const double start = window_ * width_;
  const std::size_t cells = drawn_.size();
  const auto cell_of = [&, per_time = cells / width_](const Pending& request) {
    return std::min(static_cast<std::size_t>((request.time - start) * per_time), cells - 1);
  };
  cell_ends_.assign(cells, 0);
  for (const Pending& request : drawn_) {
    ++cell_ends_[cell_of(request)];
  }
  std::partial_sum(cell_ends_.begin(), cell_ends_.end(), cell_ends_.begin());
  sorted_.resize(cells);
  for (const Pending& request : drawn_) {
    sorted_[--cell_ends_[cell_of(request)]] = request;
  }
  for (std::size_t i = 1; i < cells; ++i) {
    for (std::size_t at = i; at > 0 && sorted_[at].time < sorted_[at - 1].time; --at) {
      std::swap(sorted_[at], sorted_[at - 1]);
    }
  }
}

RequestBatch TrafficSource::next() {
  columns_.clear();
  const bool has_sizes = traffic_.has_sizes();
  for (; columns_.contents.empty(); ++window_) {
    draw_window();
    sort_window();
    for (const Pending& request : sorted_) {
      columns_.contents.push_back(request.content);
      columns_.times.push_back(request.time);
      if (has_sizes) {
        columns_.sizes.push_back({traffic_.classes()[request.kind].sizes[request.size].bytes});
      }
    }
  }
  return columns_.batch();
}

}  // namespace cachechain
