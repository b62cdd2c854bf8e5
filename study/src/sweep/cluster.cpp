#include "src/sweep/cluster.hpp"

#include <fmt/format.h>

#include <future>
#include <thread>

namespace cachechain {

Cluster::Cluster(const SweepPlan& plan, std::unique_ptr<Transport> transport)
    : plan_(plan),
      transport_(std::move(transport)),
      helpers_(is_first() ? transport_->size() - 1 : 0) {}

Cluster::~Cluster() {
  for (; helpers_ > 0; --helpers_) {
    transport_->send(receive().sender, "");
  }
}

// MPI's blocking receive spins, and would take the core from the work.
Transport::Message Cluster::receive() {
  while (true) {
    // A first look often only makes MPI notice the message.
    for (int look = 0; look < 4; ++look) {
      if (std::optional<Transport::Message> message = transport_->poll()) {
        return std::move(*message);
      }
    }
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

void Cluster::lead(Dispatcher& dispatcher, std::size_t threads) {
  std::future<void> own_share = std::async(std::launch::async, [&, context = this_call()] {
    const InCall call(context);
    dispatcher.work(threads, memory_share());
  });
  while (helpers_ > 0) {
    const auto [sender, text] = receive();
    const bool is_entry = text.starts_with('{');
    if (is_entry) {
      dispatcher.finish(entry_in(text).value());
    }
    // A helper that sees other input files would send wrong rows, so it gets no points.
    const std::optional<std::uint64_t> point =
        is_entry || text == plan_.id() ? dispatcher.next() : std::nullopt;
    transport_->send(sender, point ? std::to_string(*point) : "");
    helpers_ -= point ? 0 : 1;
  }
  own_share.get();
}

void Cluster::help(std::size_t threads) {
  transport_->send(0, plan_.id());
  for (std::string point = receive().text; !point.empty(); point = receive().text) {
    const std::optional<Entry> entry = plan_.run(parse_count(point), threads, memory_share());
    transport_->send(0, entry ? entry->line : plan_.id());
  }
}

}  // namespace cachechain
