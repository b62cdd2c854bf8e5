#pragma once

#include "study/front.hpp"
#include "study/invocation.hpp"

namespace cachechain {

/// The front for callers that want a result kept rather than printed. It runs the verb when it is
/// built, and throws only if that gave no result.
class Answer final : public Front {
 public:
  /// `on_note` stands in for `options.note`, so that the caller gets each note as a Message.
  Answer(const Verbs& verbs, std::string_view verb, const Scenario& scenario,
         const RunOptions& options, std::function<void(const Message&)> on_note);

  Status status() const { return status_; }
  const Notes& notes() const { return notes_; }
  const Views& views() const { return views_; }
  /// What went wrong or stopped the work after there was a result, or a part of one.
  const std::exception_ptr& failure() const { return failure_; }

  /// Refuses a format that the verb does not have.
  std::string text(std::string_view format) const;
  /// With these options of plots. Refuses if the verb has no plot.
  Plot plot(const std::vector<Setting>& options) const;
  /// The bytes of a picture with this file name, drawn with these options of plots. The name
  /// must not be that of an input.
  std::string picture(const std::filesystem::path& name, const std::vector<Setting>& options) const;

  bool prints() const override { return false; }
  void print(std::string_view /*text*/) override {}
  void take(const Views& views) override { views_ = views; }
  std::shared_ptr<void> guard() override { return nullptr; }
  std::unique_ptr<Transport> open_transport() override;

 private:
  void tell(const Message& note) override;

  const Verb& verb_;
  std::function<void(const Message&)> on_note_;
  Invocation invocation_;
  Notes notes_;
  Views views_;
  Status status_ = Status::no_answer;
  std::exception_ptr failure_;
};

}  // namespace cachechain
