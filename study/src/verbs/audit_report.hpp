#pragma once

#include <filesystem>
#include <functional>

#include "base/messages.hpp"
#include "cachechain/validation/audit.hpp"
#include "formats/output/document.hpp"
#include "formats/output/json_fwd.hpp"
#include "src/verbs/audit_closeness.hpp"

namespace cachechain {

/// An audit's result as users get it, with the files that hold its long inputs.
class AuditReport {
 public:
  /// Writes requests to a file whose name starts with `name`. Gives its path; empty if that failed.
  using Keep = std::function<std::string(const std::string& name, std::span<const std::uint64_t>,
                                         std::span<const StreamEvent>)>;

  AuditReport(Audit result, bool of_stream, const Keep& keep);

  /// Replaces the early result with the final one, which has the diagnosis.
  void complete(Audit result, std::optional<Closeness> closeness) {
    result_ = std::move(result);
    closeness_ = std::move(closeness);
  }
  const Audit& result() const { return result_; }

  /// The checks, the counterexample and the verdict.
  Document findings() const;
  Document diagnosis() const;
  /// For each of the first crashes, what happened and where its input is.
  Notes crash_notes() const;
  Json json() const;

 private:
  void add_checks(Document& document) const;
  std::string counterexample_text() const;

  Audit result_;
  std::optional<Closeness> closeness_;
  bool of_stream_;
  std::string counterexample_file_;
  std::vector<std::string> crash_files_;
};

}  // namespace cachechain
