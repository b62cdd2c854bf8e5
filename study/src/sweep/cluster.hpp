#pragma once

#include <memory>

#include "src/sweep/dispatcher.hpp"
#include "study/sweep/transport.hpp"

namespace cachechain {

/// The processes of one `mpirun`. The first keeps the journal and hands out points. A helper sends
/// the sweep's id, then an entry for each point that it gets, until it gets an empty message. For a
/// point that it leaves out it sends the id again.
class Cluster {
 public:
  Cluster(const SweepPlan& plan, std::unique_ptr<Transport> transport);
  /// The first process dismisses any helpers that still wait, as they do after an early refusal.
  ~Cluster();
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;

  bool is_first() const { return transport_->rank() == 0; }
  /// The first process also does points itself.
  void lead(Dispatcher& dispatcher, std::size_t threads);
  void help(std::size_t threads);

 private:
  Transport::Message receive();
  double memory_share() const { return 1.0 / transport_->size_on_this_machine(); }

  const SweepPlan& plan_;
  std::unique_ptr<Transport> transport_;
  int helpers_ = 0;
};

}  // namespace cachechain
