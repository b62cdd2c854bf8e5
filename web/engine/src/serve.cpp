// The engine's one exported function. It fetches a request from the page, and hands back a reply.

#include <map>
#include <new>

#include "base/browser.hpp"
#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "src/calls.hpp"

namespace cachechain {
namespace {

Json failure_reply(const Message& message) {
  Json failure{{"message", message.text()}, {"option", ""}, {"remedies", Json::array()}};
  for (const Message::Piece& piece : message.pieces()) {
    if (const auto* culprit = std::get_if<Message::Culprit>(&piece)) {
      failure["option"] = culprit->option;
    }
    if (const auto* remedy = std::get_if<Remedy>(&piece);
        remedy != nullptr && !remedy->value.empty()) {
      failure["remedies"].push_back(Json::array({remedy->option, remedy->value}));
    }
  }
  return {{"failure", failure}};
}

Json reply_to(const Json& request) {
  static const std::map<std::string, Json (*)(const Json&)> calls{
      {"run", call_run}, {"command", call_command}, {"options", call_options}, {"walk", call_walk}};
  try {
    const Watch watch([](std::string_view line) { ask_browser("progress", line); }, {},
                      request.at("maxMemory").get<double>());
    return {{"value", calls.at(request.at("call"))(request)}};
  } catch (const std::bad_alloc&) {
    return failure_reply("the browser has too little memory for this; use a smaller system");
  } catch (const std::exception& problem) {
    return failure_reply(message_of(problem));
  }
}

}  // namespace
}  // namespace cachechain

extern "C" void serve() {
  using namespace cachechain;
  ask_browser("reply", json_line(reply_to(Json::parse(ask_browser("request")))));
}
