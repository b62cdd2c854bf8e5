#include "src/python_rule.hpp"

#include <nanobind/stl/string.h>

#include <ostream>

#include "base/text.hpp"
#include "cachechain/models/own_rule.hpp"
#include "src/conversions.hpp"

namespace nb = nanobind;

namespace cachechain {
namespace {

/// A Python value that may be copied, compared and dropped on any thread.
struct PythonMemory {
  std::shared_ptr<PyObject> value;
  std::size_t hash;

  bool operator==(const PythonMemory& other) const {
    if (value == other.value) {
      return true;
    }
    const nb::gil_scoped_acquire locked;
    return nb::handle(value.get()).equal(nb::handle(other.value.get()));
  }

  friend std::ostream& operator<<(std::ostream& out, const PythonMemory& memory) {
    const nb::gil_scoped_acquire locked;
    return out << nb::repr(memory.value.get()).c_str();
  }
};

}  // namespace
}  // namespace cachechain

template <>
struct std::hash<cachechain::PythonMemory> {
  std::size_t operator()(const cachechain::PythonMemory& memory) const { return memory.hash; }
};

namespace cachechain {
namespace {

OwnRule::Outcome outcome_of(nb::handle given, const std::string& rule) {
  const auto held = nb::cast<nb::bytes>(given[1]);
  OwnRule::Outcome outcome{.held = std::vector<Content>(held.size() / sizeof(Content))};
  std::copy_n(held.c_str(), held.size(), reinterpret_cast<char*>(outcome.held.data()));
  try {
    outcome.probability = Number::parse(nb::cast<std::string>(given[0]));
  } catch (const BadInput& problem) {
    throw BadInput("a probability from the rule " + in_quotes(rule) + ": " + problem.what());
  }
  if (nb::object memory = given[2]; !memory.is_none()) {
    outcome.memory = PythonMemory{shared_value(std::move(memory)),
                                  static_cast<std::size_t>(nb::cast<std::int64_t>(given[3]))};
  }
  return outcome;
}

}  // namespace

Policy policy_of_python(nb::handle rule) {
  const auto name = nb::cast<std::string>(rule.attr("name"));
  // Policies are never destroyed, so this weak reference is never freed either.
  const nb::handle reference = nb::weakref(rule).release();
  const auto step = [reference, name](const std::vector<Content>& held, const RuleMemory& memory,
                                      Content content, std::size_t capacity) {
    const nb::gil_scoped_acquire locked;
    const nb::handle before =
        memory.empty() ? Py_None : memory.value_or(PythonMemory()).value.get();
    std::vector<OwnRule::Outcome> outcomes;
    for (const nb::handle given : reference().attr("_outcomes")(
             nb::bytes(held.data(), held.size() * sizeof(Content)), before, content, capacity)) {
      outcomes.push_back(outcome_of(given, name));
    }
    return outcomes;
  };
  const auto promises = [&](const char* what) {
    return static_cast<bool>(nb::bool_(rule.attr(what)));
  };
  return policy_of({name, step, promises("deterministic"), promises("ignores_names")});
}

}  // namespace cachechain
