#include "montecarlo/demand_source.hpp"

#include <algorithm>
#include <bit>

#include "models/traffic/recorded_trace.hpp"
#include "montecarlo/popularity_source.hpp"
#include "montecarlo/traffic/traffic_source.hpp"

namespace cachechain {
namespace {

/// A trace's rows. An engine may ask for a request after the last that it measures, so the last
/// read is repeated without end.
class RecordedSource final : public RequestSource {
 public:
  explicit RecordedSource(const RecordedTrace& trace) : rows_(trace.rows.batch()) {}

  RequestBatch next() override {
    const std::size_t count = std::min(PopularitySource::batch, rows_.size() - taken_);
    if (count > 0) {
      return rows_.part(std::exchange(taken_, taken_ + count), count);
    }
    std::size_t last = rows_.size() - 1;
    while (!rows_.is_read(last)) {
      --last;
    }
    RequestBatch again = rows_.part(last, 1);
    again.times = rows_.part(rows_.size() - 1, 1).times;
    return again;
  }

 private:
  RequestBatch rows_;
  std::size_t taken_ = 0;
};

/// Turns rows with any columns into plain requests. With a workload it hands them out one at a
/// time, so that the stores know of each just when the engine comes to it.
class RowFeeder final : public RequestSource {
 public:
  RowFeeder(std::unique_ptr<RequestSource> rows, const Streams& streams, FedCaches caches,
            std::uint32_t clients)
      : rows_(std::move(rows)),
        caches_(std::move(caches)),
        client_draws_(streams(Purpose::requests, 1)),
        client_count_(clients) {}

  RequestBatch next() override {
    const bool goes_by_rows = caches_.workload != nullptr || caches_.before_row;
    const RequestBatch taken = goes_by_rows ? next_read() : take(PopularitySource::batch);
    clients_.resize(client_count_ > 0 ? taken.size() : 0);
    for (std::uint32_t& client : clients_) {
      client = client_draws_.below(client_count_);
    }
    return {.contents = taken.contents, .clients = clients_};
  }

 private:
  /// Carries out the writes and deletes that come before it.
  RequestBatch next_read() {
    while (true) {
      const RequestBatch row = take(1);
      if (caches_.before_row) {
        caches_.before_row(row);
      }
      if (caches_.workload != nullptr) {
        caches_.workload->meet(row);
      }
      if (row.is_read(0)) {
        return row;
      }
    }
  }

  RequestBatch take(std::size_t most) {
    if (taken_ == batch_.size()) {
      batch_ = rows_->next();
      taken_ = 0;
      if (const std::size_t needed = std::ranges::max(batch_.contents) + std::size_t{1};
          needed > catalogue_) {
        catalogue_ = std::bit_ceil(needed);
        caches_.allow_for(catalogue_);
      }
    }
    const std::size_t count = std::min(most, batch_.size() - taken_);
    return batch_.part(std::exchange(taken_, taken_ + count), count);
  }

  std::unique_ptr<RequestSource> rows_;
  FedCaches caches_;
  Stream client_draws_;
  std::uint32_t client_count_;
  RequestBatch batch_;
  std::size_t taken_ = 0;
  std::size_t catalogue_ = 0;
  std::vector<std::uint32_t> clients_;
};

}  // namespace

std::unique_ptr<RequestSource> source_for(const Demand& demand, const AliasTable& popularity,
                                          const Streams& streams, FedCaches caches,
                                          std::uint32_t clients) {
  if (demand.has_catalogue()) {
    return std::make_unique<PopularitySource>(popularity, streams, clients);
  }
  std::unique_ptr<RequestSource> rows;
  if (demand.traffic) {
    rows = std::make_unique<TrafficSource>(*demand.traffic, streams(Purpose::requests));
  } else {
    rows = std::make_unique<RecordedSource>(*demand.trace);
  }
  return std::make_unique<RowFeeder>(std::move(rows), streams, std::move(caches), clients);
}

}  // namespace cachechain
