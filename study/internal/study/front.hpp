#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "study/sweep/transport.hpp"
#include "study/views.hpp"

namespace cachechain {

/// The caller of a verb: the command, Python or a C++ program. A verb leaves standard output,
/// signals and MPI to its front, since they belong to the whole process.
class Front {
 public:
  virtual ~Front() = default;

  /// Whether results that have no file are to be printed, or only taken.
  virtual bool prints() const = 0;
  /// Whether a person reads what is printed as it comes, so that it should have no markup.
  virtual bool prints_to_terminal() const { return false; }
  /// Prints output for which no file was named. Throws NoAnswer if it could not be written.
  virtual void print(std::string_view text) = 0;
  /// Gets the result as soon as there is one, before any plot or report can fail.
  virtual void take(const Views& views) = 0;
  /// Held during work that must tidy up if it is interrupted, such as running other programs.
  virtual std::shared_ptr<void> guard() = 0;
  /// Refuses where there is no MPI.
  virtual std::unique_ptr<Transport> open_transport() = 0;

  /// Lets a value outlive the verb, for its views to refer to.
  template <class Value>
  Value& keep(Value value) {
    const auto kept = std::make_shared<Value>(std::move(value));
    kept_.push_back(kept);
    return *kept;
  }

  /// Each distinct note is told once. From any thread.
  void note(const Message& message) {
    const std::scoped_lock lock(noting_);
    if (noted_.insert(message.text()).second) {
      tell(message);
    }
  }
  void note(const Notes& messages) {
    for (const Message& message : messages) {
      note(message);
    }
  }

 private:
  virtual void tell(const Message& note) = 0;

  std::vector<std::shared_ptr<void>> kept_;
  std::set<std::string> noted_;
  std::mutex noting_;
};

}  // namespace cachechain
