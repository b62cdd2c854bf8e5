#include "src/command.hpp"

#include <sstream>

#include "formats/output/json.hpp"
#include "src/calls.hpp"

namespace cachechain {
namespace {

/// A browser has no signals and no child processes to guard against.
class PageConsole : public Console {
 public:
  PageConsole(std::ostream& out, std::ostream& err)
      : Console(out, err, {.out = true, .err = false}) {}

  std::shared_ptr<void> guard() override { return nullptr; }
  std::unique_ptr<Transport> open_transport() override {
    throw Refused(format_message("the page has no MPI; leave out {}", Remedy{"mpi"}));
  }
};

}  // namespace

Json call_command(const Json& request) {
  const auto words = request.at("words").get<std::vector<std::string>>();
  if (words.size() > 1 && words[0] == "audit" && std::ranges::count(words, "--help") == 0) {
    throw Refused("audit runs your program, which a browser cannot do; use the installed command");
  }
  std::ostringstream out;
  std::ostringstream err;
  PageConsole console(out, err);
  const int status = run_command(words, console);
  return {{"status", status}, {"output", std::move(out).str()}, {"messages", std::move(err).str()}};
}

}  // namespace cachechain
