#include "montecarlo/vod/hardware_view.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <cstring>
#include <numeric>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/platform.hpp"
#include "base/text.hpp"
#include "montecarlo/vod/vod_experiment.hpp"

namespace cachechain {
namespace {

/// The cache's memory, between a buffer for the origin's link and one for the viewers'.
class BlockMemory {
 public:
  BlockMemory(std::size_t slots, std::size_t block_bytes)
      : size_(block_bytes),
        cache_(slots * block_bytes, 1),
        incoming_(block_bytes, 2),
        outgoing_(block_bytes),
        free_(slots) {
    std::iota(free_.begin(), free_.end(), 0);
  }

  /// Outside the measured rounds only the slots are kept track of.
  void move(const Transfers& transfers, bool copy) {
    send(transfers.hits, copy);
    for (const BlockId block : transfers.evicted) {
      free_.push_back(slot_of_[block]);
    }
    for (const BlockId block : transfers.fetched) {
      slot_of_.resize(std::max<std::size_t>(slot_of_.size(), block + 1));
      slot_of_[block] = free_.back();
      free_.pop_back();
      std::memcpy(&cache_[slot_of_[block] * size_], incoming_.data(), copy ? size_ : 0);
    }
    send(transfers.served, copy);
  }

 private:
  void send(const std::vector<BlockId>& blocks, bool copy) {
    for (const BlockId block : blocks) {
      std::memcpy(outgoing_.data(), &cache_[slot_of_[block] * size_], copy ? size_ : 0);
      // Nothing reads the buffer, so the compiler must be kept from dropping the copy.
      asm volatile("" : : "r"(outgoing_.data()) : "memory");
    }
  }

  std::size_t size_;
  std::vector<char> cache_, incoming_, outgoing_;
  std::vector<std::uint32_t> free_;
  std::vector<std::uint32_t> slot_of_;
};

/// Seconds, cycles and instructions.
using Cost = std::array<double, 3>;

struct PartCost {
  Cost total{};
  double longest = 0;
  std::int64_t late = 0;

  void add(const Cost& before, const Cost& after) {
    for (std::size_t i = 0; i < total.size(); ++i) {
      total.at(i) += after.at(i) - before.at(i);
    }
    longest = std::max(longest, after[0] - before[0]);
    late += after[0] - before[0] > 1 ? 1 : 0;
  }
};

}  // namespace

Table measure_hardware(const VodSystem& system, Rounds rounds, std::uint64_t seed,
                       std::size_t block_bytes, Estimate& estimate) {
  const double videos = system.workload() != nullptr ? system.workload()->size()
                                                     : system.audience()->popularity.size();
  const double slots = std::min<double>(system.proxy().capacity, videos * system.proxy().blocks);
  require_memory(
      (slots + 2) * (block_bytes + 4.0),
      fmt::format("a cache of {} blocks of {} bytes", grouped(slots), grouped(block_bytes)),
      format_message("give a smaller {} or {}", Remedy{"block-bytes"}, Remedy{"capacity"}));
  BlockMemory memory(slots, block_bytes);
  const auto cycles = hardware_counter(HardwareEvent::cycles);
  const auto instructions = hardware_counter(HardwareEvent::instructions);
  const auto now = [&] {
    return Cost{
        std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(),
        cycles(), instructions()};
  };
  const auto table = video_table(system);
  VodRun run(system, table.get(), {seed, 0, StreamFamily::proxy});
  Transfers transfers;
  std::array<PartCost, 3> parts;
  std::int64_t played = 0;
  Task task("timing the rounds", 0);
  for (std::uint64_t round = run.next_round(); round <= rounds.last; round = run.next_round()) {
    task.reach(round, rounds.last == last_possible_round ? 0 : rounds.last);
    const Cost start = now();
    run.play(&transfers);
    const Cost decided = now();
    memory.move(transfers, round >= rounds.first);
    if (const Cost copied = now(); round >= rounds.first) {
      parts[0].add(start, decided);
      parts[1].add(decided, copied);
      parts[2].add(start, copied);
      ++played;
    }
  }
  Table result{.name = "hardware",
               .columns = {"part", "rounds", "mean_ms", "longest_ms", "rounds_over_1_s",
                           "cycles_per_round", "instructions_per_round"}};
  for (const char* name : {"deciding", "copying", "both"}) {
    const PartCost& part = parts.at(result.rows.size());
    result.rows.push_back({std::string(name), played, 1000 * part.total[0] / played,
                           1000 * part.longest, part.late, part.total[1] / played,
                           part.total[2] / played});
  }
  if (std::isnan(cycles()) || std::isnan(instructions())) {
    estimate.add_note(
        "The kernel offers no hardware counters here, so cycles and instructions are left blank.");
  }
  return result;
}

}  // namespace cachechain
