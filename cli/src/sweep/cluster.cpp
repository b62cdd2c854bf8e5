#include "cli/src/sweep/cluster.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <future>
#include <thread>

namespace cachechain {
namespace {

Transport* open_transport() {
  const std::filesystem::path home = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const std::filesystem::path& folder : {home, home / CACHECHAIN_MODULES_FROM_BIN}) {
    if (const std::filesystem::path path = folder / "libcachechain_mpi.so"; exists(path)) {
      // Open MPI's own plug-ins need its symbols to be global.
      void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
      void* entry = module != nullptr ? dlsym(module, "cachechain_open_transport") : nullptr;
      if (entry == nullptr) {
        throw NoAnswer(fmt::format("cannot load MPI: {}", dlerror()));
      }
      return reinterpret_cast<decltype(&cachechain_open_transport)>(entry)();
    }
  }
  throw BadInput(
      "this cachechain was built without MPI; install libopenmpi-dev and build it again, or use "
      "--shard");
}

}  // namespace

Cluster::Cluster(const SweepPlan& plan)
    : plan_(plan),
      transport_(open_transport()),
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
      dispatcher.finish(Json::parse(text));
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
    const std::optional<Json> entry = plan_.run(parse_count(point), threads, memory_share());
    transport_->send(0, entry ? json_line(*entry) : plan_.id());
  }
}

}  // namespace cachechain
