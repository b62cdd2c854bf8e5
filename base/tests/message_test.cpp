#include "base/messages.hpp"
#include "checking.hpp"

namespace cachechain {

TEST_CASE("a message keeps its options as values, and users' text as text") {
  const Message inner = "raise " + Remedy{"max-states"};
  const Message message = format_message("{{{}}} is {:.1f}; {}, or use {}", "--method {}", 0.25 + 1,
                                         inner, Remedy{"method", "chain"});
  CHECK(message.text() == "{--method {}} is 1.2; raise --max-states, or use --method chain");
  std::vector<std::string> named;
  const Message thrown = message_of(Refused(message));
  for (const Message::Piece& piece : thrown.pieces()) {
    if (const auto* remedy = std::get_if<Remedy>(&piece)) {
      named.push_back(remedy->option + "=" + remedy->value);
    }
  }
  CHECK(named == std::vector<std::string>{"max-states=", "method=chain"});
  CHECK(NoAnswer(message).what() == message.text());
}

}  // namespace cachechain
