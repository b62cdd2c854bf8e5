#include "src/conversions.hpp"

#include <cmath>

#include "base/messages.hpp"
#include "base/overloaded.hpp"
#include "formats/output/json.hpp"

namespace nb = nanobind;

namespace cachechain {
namespace {

void heed_signals() {
  if (PyErr_CheckSignals() != 0) {
    throw nb::python_error();
  }
}

void raise_as(const char* name, const std::exception& problem) {
  const nb::object kind = nb::module_::import_("cachechain._errors").attr(name);
  const nb::object error = kind(python_text(problem.what()));
  error.attr("_message") = message_of(problem);
  PyErr_SetObject(kind.ptr(), error.ptr());
}

}  // namespace

std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

std::vector<std::string> parts_of(const nb::bytes& bytes) {
  std::vector<std::string> parts;
  for (std::size_t at = 0; at < bytes.size(); at += parts.back().size() + 1) {
    parts.emplace_back(bytes.c_str() + at);
  }
  return parts;
}

nb::str python_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) {
    throw nb::python_error();
  }
  return nb::steal<nb::str>(decoded);
}

nb::object python_value(const Json& json) {
  if (json.is_object()) {
    nb::dict members;
    for (const auto& [name, member] : json.items()) {
      members[python_text(name)] = python_value(member);
    }
    return members;
  }
  if (json.is_array()) {
    nb::list items;
    for (const Json& item : json) {
      heed_signals();
      items.append(python_value(item));
    }
    return items;
  }
  if (json.is_string()) {
    return python_text(json.get_ref<const std::string&>());
  }
  if (json.is_boolean()) {
    return nb::bool_(json.get<bool>());
  }
  if (json.is_number_integer()) {
    return json.is_number_unsigned() ? nb::int_(json.get<std::uint64_t>())
                                     : nb::int_(json.get<std::int64_t>());
  }
  if (json.is_number() && std::isfinite(json.get<double>())) {
    return nb::float_(json.get<double>());
  }
  return nb::none();
}

nb::str spelled(const Message& message, nb::handle wording) {
  nb::list parts;
  for (const Message::Piece& piece : message.pieces()) {
    parts.append(std::visit(
        Overloaded{[](const std::string& text) -> nb::object { return python_text(text); },
                   [&](const Remedy& remedy) {
                     return wording.attr("remedy")(python_text(remedy.option),
                                                   python_text(remedy.value));
                   },
                   [&](const Message::Culprit& culprit) {
                     return wording.attr("culprit")(python_text(culprit.option));
                   },
                   [&](const Message::Typed& typed) {
                     return wording.attr("typed")(python_text(typed.word));
                   },
                   [&](const Message::Help& help) {
                     return wording.attr("help")(python_text(help.verb));
                   }},
        piece));
  }
  return nb::str(nb::str("").attr("join")(parts));
}

nb::list python_column(const Table& table, std::size_t column) {
  nb::list cells;
  for (const auto& row : table.rows) {
    heed_signals();
    cells.append(std::visit(
        Overloaded{[](std::monostate) -> nb::object { return nb::none(); },
                   [](const std::string& text) -> nb::object { return python_text(text); },
                   [](auto number) { return nb::cast(number); }},
        column < row.size() ? row[column] : Table::Cell()));
  }
  return cells;
}

void translate_errors() {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Refused& problem) {
      raise_as("Refused", problem);
    } catch (const BadInput& problem) {
      raise_as("BadInput", problem);
    } catch (const Stopped& problem) {
      raise_as("Stopped", problem);
    } catch (const std::runtime_error& problem) {
      raise_as("NoAnswer", problem);
    }
  });
}

std::shared_ptr<PyObject> shared_value(nb::object value) {
  return {value.release().ptr(), [](PyObject* dropped) {
            if (nb::is_alive()) {
              const nb::gil_scoped_acquire locked;
              Py_DECREF(dropped);
            }
          }};
}

}  // namespace cachechain
