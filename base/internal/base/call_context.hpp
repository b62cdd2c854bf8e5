#pragma once

#include <optional>
#include <type_traits>
#include <utility>

namespace cachechain {

class Task;
class UsedFiles;
class Watch;

/// What the code deep inside a call shares with whoever made it.
struct CallContext {
  Watch* watch = nullptr;
  /// The innermost one under way.
  Task* task = nullptr;
  /// The part of the memory limit that is this call's, where several run side by side.
  double memory_share = 1;
  /// In bytes; none leaves it to the machine.
  std::optional<double> max_memory;
  /// The files that the call reads and writes; null where nobody keeps track of them.
  UsedFiles* files = nullptr;
};

inline CallContext& this_call() {
  thread_local CallContext context;
  return context;
}

/// This call's context with one member changed.
template <class Member>
CallContext this_call_with(Member CallContext::* member, std::type_identity_t<Member> value) {
  CallContext context = this_call();
  context.*member = value;
  return context;
}

/// Makes a context this thread's for a while, as when it helps another thread with its call.
class InCall {
 public:
  explicit InCall(const CallContext& context) : before_(std::exchange(this_call(), context)) {}
  ~InCall() { this_call() = before_; }
  InCall(const InCall&) = delete;
  InCall& operator=(const InCall&) = delete;

 private:
  CallContext before_;
};

}  // namespace cachechain
