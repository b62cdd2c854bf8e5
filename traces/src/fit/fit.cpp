#include "traces/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/fit/content_classes.hpp"
#include "src/fit/content_lives.hpp"
#include "src/fit/gap_bins.hpp"
#include "src/fit/gap_clock.hpp"

namespace cachechain {
namespace {

/// How many rows ahead a content's record is fetched.
constexpr std::size_t fit_lookahead = 16;

/// The first pass.
class RequestCounter {
 public:
  void add(const RequestBatch& batch) {
    if (batch.size() == 0) {
      return;
    }
    allow_for(std::ranges::max(batch.contents), !batch.sizes.empty());
    const Content* contents = batch.contents.data();
    std::uint64_t* counts = totals.requests.data();
    for (std::size_t row = 0; row < batch.size(); ++row) {
      __builtin_prefetch(&counts[contents[std::min(row + fit_lookahead, batch.size() - 1)]]);
      ++counts[contents[row]];
    }
    for (std::size_t row = 0; row < batch.sizes.size(); ++row) {
      __builtin_prefetch(&totals.bytes[contents[std::min(row + fit_lookahead, batch.size() - 1)]]);
      totals.bytes[contents[row]] += batch.sizes[row].count;
    }
    requests += batch.size();
  }

  ContentTotals totals;
  std::uint64_t requests = 0;

 private:
  void allow_for(Content content, bool has_sizes) {
    // For both passes, with a vector's room to grow.
    constexpr double bytes_per_content = 64;
    if (content >= totals.requests.size()) {
      require_memory(bytes_per_content * content,
                     fmt::format("fitting more than {} distinct ids", grouped(content)),
                     "fit a part of the trace");
      totals.requests.resize(content + std::size_t{1});
      totals.bytes.resize(has_sizes ? totals.requests.size() : 0);
    }
  }
};

/// The second pass.
class GapCounter {
 public:
  GapCounter(const ContentClasses& classes, std::uint64_t requests, double time_unit)
      : bins_(requests),
        requests_(requests),
        time_unit_(time_unit),
        latest_(classes.class_of.begin(), classes.class_of.end()),
        counts_(classes.classes.size() * bins_.size()) {}

  void add(const RequestBatch& batch) {
    if (batch.size() == 0) {
      return;
    }
    if (position_ + batch.size() > requests_ ||
        std::ranges::max(batch.contents) >= latest_.size()) {
      report_change();
    }
    add_times(batch);
    const Content* contents = batch.contents.data();
    for (std::size_t row = 0; row < batch.size(); ++row) {
      __builtin_prefetch(&latest_[contents[std::min(row + fit_lookahead, batch.size() - 1)]]);
      std::uint64_t& latest = latest_[contents[row]];
      const std::uint64_t own_class = latest % class_limit;
      ++position_;
      if (const std::uint64_t before = latest / class_limit; before > 0) {
        ++counts_[own_class * bins_.size() + bins_.bin_of(position_ - before)];
      }
      latest = position_ * class_limit + own_class;
    }
  }

  /// Gives a model with classes its gaps and its clock.
  void complete(FittedModel& model) const {
    for (std::size_t j = 0; j < model.classes.size(); ++j) {
      std::vector<std::uint64_t>& gaps = model.classes[j].gaps;
      gaps.assign(counts_.begin() + j * bins_.size(), counts_.begin() + (j + 1) * bins_.size());
      while (!gaps.empty() && gaps.back() == 0) {
        gaps.pop_back();
      }
    }
    if (position_ != requests_ || model.requests() != requests_) {
      report_change();
    }
    model.gap_edges = bins_.edges();
    if (last_time_ > first_time_) {
      model.seconds = (last_time_ - first_time_) * time_unit_;
      model.clock = clock_.points(model.pooled_gaps());
    }
  }

 private:
  static constexpr std::uint64_t class_limit = 256;

  [[noreturn]] static void report_change() {
    throw BadInput("the trace changed while it was read twice; fit a copy of it");
  }

  void add_times(const RequestBatch& batch) {
    if (batch.times.empty()) {
      return;
    }
    first_time_ = std::min(first_time_, batch.times.front());
    last_time_ = batch.times.back();
    latest_times_.resize(latest_.size(), NAN);
    for (std::size_t row = 0; row < batch.size(); ++row) {
      __builtin_prefetch(
          &latest_times_[batch.contents[std::min(row + fit_lookahead, batch.size() - 1)]]);
      const double before = std::exchange(latest_times_[batch.contents[row]], batch.times[row]);
      if (!std::isnan(before)) {
        clock_.add((batch.times[row] - before) * time_unit_);
      }
    }
  }

  GapBins bins_;
  std::uint64_t requests_;
  double time_unit_;
  /// By content, its latest request's position from 1 times `class_limit`, plus its class. One word
  /// takes one access to memory.
  std::vector<std::uint64_t> latest_;
  std::uint64_t position_ = 0;
  /// By class and then by bin.
  std::vector<std::uint64_t> counts_;
  std::vector<double> latest_times_;
  double first_time_ = HUGE_VAL;
  double last_time_ = -HUGE_VAL;
  GapClock clock_;
};

/// The counts by id. Those by content differ where ids are removed and come again.
void describe_ids(const ContentTotals& ids, TraceFit& fit) {
  for (std::size_t id = 0; id < ids.requests.size(); ++id) {
    if (ids.requests[id] > 0) {
      ++fit.model.distinct;
      fit.model.total_size += ids.bytes.empty() ? 0 : std::max(std::round(ids.mean_size(id)), 1.0);
    }
  }
  fit.requested_once = std::ranges::count(ids.requests, 1);
  fit.zipf_exponent = zipf_exponent_of(ids.requests);
}

ContentClasses first_pass(const RereadTrace& trace, TraceFit& fit, std::uint64_t& requests) {
  RequestCounter contents;
  RequestCounter ids;
  ContentLives lives(trace.on_write);
  trace.pass([&](const RequestBatch& batch) {
    contents.add(lives.reads_of(batch));
    fit.has_operations = !batch.operations.empty();
    fit.has_own_ttls = !batch.ttls.empty();
    for (std::size_t row = 0; row < batch.operations.size(); ++row) {
      if (batch.is_read(row)) {
        ids.add(batch.part(row, 1));
      }
    }
  });
  requests = contents.requests;
  if (requests < fewest_fitted_requests) {
    throw BadInput(fmt::format(
        "the trace has {}, and a model needs at least {}; record a longer one, or use replay",
        counted(requests, "request"), grouped(fewest_fitted_requests)));
  }
  describe_ids(fit.has_operations ? ids.totals : contents.totals, fit);
  return classes_of(contents.totals);
}

}  // namespace

TraceFit fit_trace(const RereadTrace& trace) {
  TraceFit fit;
  std::uint64_t requests = 0;
  ContentClasses classes = first_pass(trace, fit, requests);
  GapCounter gaps(classes, requests, trace.time_unit);
  ContentLives lives(trace.on_write);
  trace.pass([&](const RequestBatch& batch) { gaps.add(lives.reads_of(batch)); });
  fit.model.classes = std::move(classes.classes);
  gaps.complete(fit.model);
  return fit;
}

}  // namespace cachechain
