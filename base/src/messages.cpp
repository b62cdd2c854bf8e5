#include "base/messages.hpp"

#include "base/overloaded.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

std::string as_on_command_line(const Message::Piece& piece) {
  return std::visit(
      Overloaded{[](const std::string& text) { return text; },
                 [](const Remedy& remedy) {
                   return "--" + remedy.option + (remedy.value.empty() ? "" : " " + remedy.value);
                 },
                 [](const Message::Culprit& culprit) { return "--" + culprit.option; },
                 [](const Message::Typed& typed) { return in_quotes(typed.word); },
                 [](const Message::Help& help) {
                   return fmt::format("'cachechain {}{} --help'", help.verb,
                                      help.system.empty() ? "" : " " + help.system);
                 }},
      piece);
}

}  // namespace

Message::Message(std::string text) {
  if (!text.empty()) {
    pieces_.emplace_back(std::move(text));
  }
}

std::string Message::text() const {
  std::string text;
  for (const Piece& piece : pieces_) {
    text += as_on_command_line(piece);
  }
  return text;
}

Message& Message::operator+=(const Message& more) {
  pieces_.insert(pieces_.end(), more.pieces_.begin(), more.pieces_.end());
  return *this;
}

Message operator+(Message first, const Message& second) {
  first += second;
  return first;
}

std::vector<std::string> texts_of(const Notes& notes) {
  std::vector<std::string> texts(notes.size());
  std::ranges::transform(notes, texts.begin(), &Message::text);
  return texts;
}

Message joined_messages(const std::vector<Message>& parts, const std::string& separator) {
  Message all;
  for (const Message& part : parts) {
    all += all.empty() || part.empty() ? part : separator + part;
  }
  return all;
}

Message message_of(const std::exception& problem) {
  if (const auto* bad_input = dynamic_cast<const BadInput*>(&problem)) {
    return bad_input->message();
  }
  if (const auto* failure = dynamic_cast<const WithMessage<std::runtime_error>*>(&problem)) {
    return failure->message();
  }
  return problem.what();
}

std::string_view take_field(std::string_view& form, Message& message) {
  std::size_t open = form.find('{');
  while (open != std::string_view::npos && form[open + 1] == '{') {
    open = form.find('{', open + 2);
  }
  // Formatting the text turns its doubled braces into single ones.
  message += fmt::format(fmt::runtime(form.substr(0, open)));
  form.remove_prefix(std::min(open, form.size()));
  const std::string_view field = form.substr(0, form.find('}') + 1);
  form.remove_prefix(field.size());
  return field;
}

}  // namespace cachechain
