#pragma once

#include <nanobind/nanobind.h>

#include <string>
#include <string_view>

#include "formats/output/json.hpp"

namespace cachechain {

// Texts come in as bytes, since a file's name need not be UTF-8. Long conversions heed Ctrl-C.

std::string string_of(const nanobind::bytes& bytes);
/// The parts of a list that was sent as one text, with a zero byte after each.
std::vector<std::string> parts_of(const nanobind::bytes& bytes);

/// Bytes that are not UTF-8 become U+FFFD.
nanobind::str python_text(std::string_view text);
/// As `json.loads` would give it: what is not finite is None.
nanobind::object python_value(const Json& json);
/// The message's text, with each option spelled by the package's `Wording`.
nanobind::str spelled(const Message& message, nanobind::handle wording);
nanobind::list python_column(const Table& table, std::size_t column);

/// Raises BadInput, Refused, NoAnswer and Stopped as the classes in `cachechain._errors`.
void translate_errors();

/// A reference that may be copied and dropped on any thread.
std::shared_ptr<PyObject> shared_value(nanobind::object value);

}  // namespace cachechain
