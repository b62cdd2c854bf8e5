#pragma once

#include <chrono>
#include <mutex>

#include "cachechain/validation/audit.hpp"

namespace cachechain {

/// How much a run asks of the program.
struct RunSize {
  std::string scenario;
  std::size_t capacity = 0;
  std::size_t contents = 0;
  std::uint64_t requests = 0;
  std::size_t caches = 1;
  /// 0 for a program that is not handed its requests.
  std::uint64_t largest_id = 0;
  /// Whether a slow program may outlast the time limit without that being a finding.
  bool is_large() const { return capacity > 70 || requests > 100'000; }
  bool is_at_least(const RunSize& other) const {
    return capacity >= other.capacity && contents >= other.contents && requests >= other.requests;
  }
};

/// What became of an audit's runs: which were judged, which crashed, and which were out of reach.
/// All but `conclude` may be called from any thread.
class RunLog {
 public:
  using Input = std::function<std::vector<std::uint64_t>()>;

  /// Whether `run` got an answer. It is skipped where smaller ones have outlasted the time limit.
  bool attempt(const RunSize& size, const std::function<void()>& run, const Input& input);
  void cover(const RunSize& size);
  void leave_out(const RunSize& size, std::string why);

  /// Adds the coverage and the crashes to the result. After a failure it announces the verdict and
  /// calls `diagnose`, which is stopped when its time is up. If nothing was covered, it throws the
  /// first crash.
  void conclude(Audit& result, const AuditScope& scope, const std::function<void()>& diagnose);

 private:
  struct Entry {
    RunSize size;
    std::string message;
    std::vector<std::uint64_t> ids;
    double seconds = 0;
  };

  /// The smallest first, and one for each scenario.
  static void put_in_order(std::vector<Entry>& entries);
  bool is_hopeless(const RunSize& size);
  void sort_out_timeouts();
  void report_crashes(Audit& result);

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  Audit::Coverage covered_;
  std::vector<Entry> crashes_;
  std::vector<Entry> gaps_;
  std::vector<Entry> out_of_reach_;
  std::vector<Entry> answered_;
};

/// As "1 to 10,000".
std::string range_text(const Audit::Range& range);

/// Calls `work(i)` for each i below `count`, starting them in order. The first goes alone, so that
/// a program that cannot run at all is started only once.
void run_in_order(const std::string& name, std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& work);

}  // namespace cachechain
