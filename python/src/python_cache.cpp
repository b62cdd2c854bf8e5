#include "src/python_cache.hpp"

#include <nanobind/stl/string.h>

#include "src/conversions.hpp"

namespace nb = nanobind;

namespace cachechain {
namespace {

/// Runs `work` with the GIL held, and turns a Python exception into ProgramFailed.
template <class Work>
auto in_python(const Work& work) {
  const nb::gil_scoped_acquire locked;
  try {
    return work();
  } catch (const nb::python_error& error) {
    throw ProgramFailed(error.what());
  }
}

// Only True, False, 1 and 0 are accepted. The truth of None or of a cached value would be an
// accident.
bool is_hit(nb::handle answer) {
  if (answer.is(Py_True) || answer.is(Py_False)) {
    return answer.is(Py_True);
  }
  const bool hit = answer.equal(nb::int_(1));
  if (!hit && !answer.equal(nb::int_(0))) {
    throw ProgramFailed("it returned " + std::string(nb::repr(answer).c_str()).substr(0, 60) +
                        ", where True for a hit or False for a miss was expected");
  }
  return hit;
}

std::shared_ptr<PyObject> made_cache(nb::handle make, std::size_t capacity) {
  return in_python([&] {
    nb::object made = make(capacity);
    if (PyCallable_Check(made.ptr()) == 0) {
      throw ProgramFailed("make(capacity) must return a function from a key to whether it hit");
    }
    return shared_value(std::move(made));
  });
}

}  // namespace

MakeCache cache_maker_of(nb::handle make) {
  return [make](std::size_t capacity) -> ServeRequest {
    return [serve = made_cache(make, capacity)](std::uint64_t id) {
      return in_python([&] { return is_hit(nb::handle(serve.get())(id)); });
    };
  };
}

MakeEventCache event_cache_maker_of(nb::handle make) {
  return [make](std::size_t capacity) -> ServeEvent {
    return [serve = made_cache(make, capacity)](const StreamEvent& event) {
      return in_python([&] {
        const nb::object answer = nb::handle(serve.get())(
            event.id, nb::arg("time") = event.time,
            nb::arg("op") = stream_word_for(event.operation), nb::arg("size") = event.size);
        return event.operation == Operation::read && is_hit(answer);
      });
    };
  };
}

}  // namespace cachechain
