#include "study/answer.hpp"

#include "base/task.hpp"
#include "src/plots/plot_options.hpp"

namespace cachechain {

Answer::Answer(const Verbs& verbs, std::string_view verb, const Scenario& scenario,
               const RunOptions& options, std::function<void(const Message&)> on_note)
    : verb_(named_in(verbs, "verb", verb)), on_note_(std::move(on_note)) {
  Watch watch = Watch::of(options);
  try {
    invocation_ = invocation_of(verbs, verb_, scenario);
    status_ = perform(verb_, invocation_, *this);
  } catch (const Stopped&) {
    failure_ = std::current_exception();
  } catch (...) {
    // If the work was stopped, report why. Code in between may have turned that exception into
    // another.
    failure_ = watch.cause_of_stop() ? watch.cause_of_stop() : std::current_exception();
  }
  invocation_.given = nullptr;
  on_note_ = [](const Message& /*note*/) {};
  if (!views_.json) {
    std::rethrow_exception(failure_);
  }
}

std::string Answer::text(std::string_view format) const {
  std::vector<std::string> formats = common_formats();
  for (const auto& [name, make] : views_.exports) {
    add_once(formats, name);
  }
  return views_.text(formats[choose("format", format, formats)]);
}

Plot Answer::plot(const std::vector<Setting>& options) const {
  OptionGroups known{plot_options()};
  std::erase_if(known[0].options, [](const Option& option) { return option.name == "plot"; });
  Settings settings = invocation_.settings;
  for (const auto& [option, values] : options) {
    settings.set(require_option(known, "--" + option, "option"), values);
  }
  if (!views_.plot) {
    throw Refused(verb_.name + " gives no plot");
  }
  return titled(views_.plot(settings), settings);
}

std::string Answer::picture(const std::filesystem::path& name,
                            const std::vector<Setting>& options) const {
  const std::string ending = plot_ending(name);
  invocation_.settings.files().used().add_output(name, "");
  if (views_.plot || !views_.exports.contains("svg")) {
    return plot_file(plot(options), name);
  }
  if (ending != ".svg" || !options.empty()) {
    throw Refused("a chain's diagram is drawn only as .svg, and takes no options");
  }
  return views_.text("svg");
}

std::unique_ptr<Transport> Answer::open_transport() {
  throw BadInput(format_message("{} is for the command under mpirun; from a program, use {}",
                                Remedy{"mpi"}, Remedy{"shard"}));
}

void Answer::tell(const Message& note) {
  notes_.push_back(note);
  on_note_(note);
}

}  // namespace cachechain
