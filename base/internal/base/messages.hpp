#pragma once

#include <fmt/format.h>

#include <concepts>
#include <exception>
#include <string_view>

#include "cachechain/base/errors.hpp"

namespace cachechain {

/// What the user should know beside a result, such as how an input was read.
using Notes = std::vector<Message>;

std::vector<std::string> texts_of(const Notes& notes);
/// Parts that are empty are left out.
Message joined_messages(const std::vector<Message>& parts, const std::string& separator);
/// Of any exception. Only our own can name options.
Message message_of(const std::exception& problem);

/// Moves the text before the next field of `form` into `message`, and returns that field, as "{}"
/// or "{:.2g}". If no field is left it moves all the text.
std::string_view take_field(std::string_view& form, Message& message);

template <class Argument>
concept MessagePart = std::convertible_to<Argument, Message>;

/// As `fmt::format`, but an argument may be a Remedy or a Message. Fields take no numbers or names.
template <class... Arguments>
Message format_message(
    fmt::format_string<std::conditional_t<MessagePart<Arguments>, std::string, Arguments>...> form,
    const Arguments&... arguments) {
  const fmt::string_view whole = form;
  std::string_view rest(whole.data(), whole.size());
  Message message;
  const auto add = [&]<class Argument>(const Argument& argument) {
    [[maybe_unused]] const std::string_view field = take_field(rest, message);
    if constexpr (MessagePart<Argument>) {
      message += argument;
    } else {
      message += fmt::format(fmt::runtime(field), argument);
    }
  };
  (add(arguments), ...);
  take_field(rest, message);
  return message;
}

}  // namespace cachechain
