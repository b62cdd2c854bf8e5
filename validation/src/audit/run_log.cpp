#include "src/audit/run_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <condition_variable>
#include <thread>
#include <tuple>

#include "base/messages.hpp"
#include "base/parallel.hpp"
#include "base/task.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::size_t most_kept_inputs = 5;
/// After so many small runs have hung, the rest would most likely only cost their time too.
constexpr int most_hangs = 3;

void widen(Audit::Range& range, std::uint64_t value, bool is_first) {
  range = {is_first ? value : std::min(range.least, value), std::max(range.most, value)};
}

std::string coverage_text(const Audit::Coverage& covered) {
  std::string text = fmt::format(
      " Covered: capacity {}, {} contents, {} requests per run", range_text(covered.capacity),
      range_text(covered.contents),
      covered.requests.most > 0 ? range_text(covered.requests) : "an unknown number of");
  text += covered.caches.most > 1 ? fmt::format(", {} caches", range_text(covered.caches)) : "";
  text += covered.id_bits > 0 ? fmt::format(", ids of up to {} bits.", covered.id_bits) : ".";
  return covered.not_covered.empty()
             ? text
             : text + fmt::format(" Not covered: {}.",
                                  counted(covered.not_covered.size(), "scenario"));
}

/// Whether `work` ended before its time was up.
bool ends_within(Seconds time, const std::function<void()>& work) {
  std::stop_source alarm;
  const std::jthread timer([&](const std::stop_token& done) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, done, time, [] { return false; });
    if (!done.stop_requested()) {
      alarm.request_stop();
    }
  });
  try {
    const Watch watch({}, alarm.get_token());
    work();
    return true;
  } catch (const Stopped&) {
    if (is_stopping() || !alarm.stop_requested()) {
      throw;
    }
    return false;
  }
}

}  // namespace

std::string range_text(const Audit::Range& range) {
  return range.least == range.most ? grouped(range.most)
                                   : grouped(range.least) + " to " + grouped(range.most);
}

bool RunLog::is_hopeless(const RunSize& size) {
  const std::scoped_lock lock(mutex_);
  // One timeout may be a hang, which the next larger run then shows.
  return std::ranges::count_if(
             out_of_reach_, [](const Entry& one) { return !one.size.is_large(); }) >= most_hangs ||
         std::ranges::count_if(out_of_reach_, [&](const Entry& one) {
           return one.size.is_large() && size.is_at_least(one.size);
         }) >= 2;
}

bool RunLog::attempt(const RunSize& size, const std::function<void()>& run, const Input& input) {
  if (is_hopeless(size)) {
    leave_out(size, "smaller scenarios were out of reach");
    return false;
  }
  const auto start = std::chrono::steady_clock::now();
  const auto record = [&](std::vector<Entry>& entries, Entry entry) {
    entry.seconds = Seconds(std::chrono::steady_clock::now() - start).count();
    const std::scoped_lock lock(mutex_);
    entries.push_back(std::move(entry));
    return !answered_.empty();
  };
  try {
    run();
    return record(answered_, {size});
  } catch (const OutOfReach& problem) {
    if (!record(out_of_reach_, {size, problem.what(), input()})) {
      throw;
    }
  } catch (const ProgramFailed& problem) {
    record(crashes_, {size, problem.what(), input()});
  }
  return false;
}

// A program that is merely slow does not finish a run that is no smaller in a fraction of the time.
void RunLog::sort_out_timeouts() {
  for (Entry& late : out_of_reach_) {
    if (!late.size.is_large() || std::ranges::any_of(answered_, [&](const Entry& other) {
          return other.size.is_at_least(late.size) && other.seconds < late.seconds / 5;
        })) {
      crashes_.push_back(std::move(late));
    } else {
      leave_out(late.size, split(late.message, '\n').front());
    }
  }
}

void RunLog::cover(const RunSize& size) {
  const std::scoped_lock lock(mutex_);
  const bool is_first = covered_.caches.most == 0;
  widen(covered_.capacity, size.capacity, is_first);
  widen(covered_.contents, size.contents, is_first);
  widen(covered_.requests, size.requests, is_first);
  widen(covered_.caches, size.caches, is_first);
  covered_.id_bits = std::max<int>(covered_.id_bits, std::bit_width(size.largest_id));
}

void RunLog::leave_out(const RunSize& size, std::string why) {
  const std::scoped_lock lock(mutex_);
  gaps_.push_back({size, std::move(why)});
}

void RunLog::put_in_order(std::vector<Entry>& entries) {
  const auto key = [](const Entry& one) {
    return std::tie(one.size.capacity, one.size.requests, one.size.scenario);
  };
  std::ranges::sort(entries, {}, key);
  entries.erase(std::ranges::unique(entries, {}, key).begin(), entries.end());
}

void RunLog::report_crashes(Audit& result) {
  put_in_order(crashes_);
  for (Entry& crash : crashes_) {
    crash.ids.resize(result.crashes.size() < most_kept_inputs ? crash.ids.size() : 0);
    result.crashes.push_back({crash.size.scenario, crash.message, std::move(crash.ids)});
  }
  const std::string crashed = fmt::format(
      "The program crashed in {}{}.",
      result.crashes.size() > 1 ? counted(result.crashes.size(), "scenario") + ", first in " : "",
      result.crashes.front().scenario);
  if (result.verdict == Verdict::fail) {
    result.explanation += " " + crashed;
  } else {
    result.verdict = Verdict::inconclusive;
    result.explanation = crashed + " In the others: " + result.explanation;
  }
}

void RunLog::conclude(Audit& result, const AuditScope& scope,
                      const std::function<void()>& diagnose) {
  sort_out_timeouts();
  if (!crashes_.empty()) {
    report_crashes(result);
  }
  if (covered_.caches.most == 0) {
    throw ProgramFailed(result.crashes.empty() ? "no scenario was within the program's reach"
                                               : result.crashes.front().message);
  }
  put_in_order(gaps_);
  for (const Entry& gap : gaps_) {
    covered_.not_covered.push_back({gap.size.scenario, gap.message});
  }
  result.covered = covered_;
  result.explanation += coverage_text(covered_);
  result.reason = result.explanation.text();
  result.notes = texts_of(result.messages);
  if (result.verdict != Verdict::fail) {
    return;
  }
  const double spent = Seconds(std::chrono::steady_clock::now() - start_).count();
  const double allowed = std::min(scope.diagnosis_time.value_or(std::max(spent, 1.0)), 1e8);
  if (scope.on_failure) {
    scope.on_failure(result);
  }
  if (!result.diagnosis && (allowed == 0 || !ends_within(Seconds(allowed), diagnose))) {
    result.search_was_cut_short = true;
    result.messages.emplace_back(
        "The search for the fault ran out of time before it had tried all known faults. " +
        Remedy{"diagnosis-time"} + " gives it more time.");
  }
  // The diagnosis may have added notes too.
  result.notes = texts_of(result.messages);
}

void run_in_order(const std::string& name, std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& work) {
  Task task(name, count);
  std::atomic<std::size_t> next = 0;
  const auto take_one = [&](std::size_t /*any*/) {
    work(next++);
    task.advance();
  };
  if (count > 0) {
    take_one(0);
    parallel_for(count - 1, threads, take_one);
  }
}

}  // namespace cachechain
