#include "study/options/input_files.hpp"

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {

void InputFiles::hold(const std::filesystem::path& path, std::string bytes,
                      std::optional<TableOptions> dialect) {
  const std::scoped_lock lock(mutex_);
  held_[path] = {path, std::make_shared<const std::string>(std::move(bytes))};
  dialects_[path] = dialect;
}

std::optional<TableOptions> InputFiles::dialect_of(const std::filesystem::path& path) const {
  const std::scoped_lock lock(mutex_);
  return dialects_.contains(path) ? dialects_.at(path) : std::nullopt;
}

bool InputFiles::holds(const std::filesystem::path& path) const {
  const std::scoped_lock lock(mutex_);
  return held_.contains(path);
}

Source InputFiles::streamed(const std::filesystem::path& path) const {
  const std::scoped_lock lock(mutex_);
  return held_.contains(path) ? held_.at(path) : Source{path};
}

Source InputFiles::source(const std::filesystem::path& path) {
  const std::scoped_lock lock(mutex_);
  if (const Source source{path}; !held_.contains(path) && source.is_pipe()) {
    held_[path] = source.held();
  }
  return streamed(path);
}

std::any InputFiles::read(const std::filesystem::path& path, const OptionValues& how, Notes& notes,
                          const std::function<std::any(const Source&, Notes&)>& reader) {
  struct Outcome {
    std::any value;
    std::exception_ptr failure;
    Notes notes;
  };
  std::string key = path.string();
  for (const auto& [name, value] : how) {
    key += '\0' + name + '=' + shown_value(value);
  }
  const std::scoped_lock lock(mutex_);
  auto known = std::any_cast<Outcome>(readings_.recall(key, [&] {
    Outcome outcome;
    try {
      outcome.value = reader(source(path), outcome.notes);
    } catch (const BadInput&) {
      outcome.failure = std::current_exception();
    }
    for (const Message& note : outcome.notes) {
      add_once(notes_, note);
    }
    return outcome;
  }));
  if (known.failure) {
    std::rethrow_exception(known.failure);
  }
  notes.insert(notes.end(), known.notes.begin(), known.notes.end());
  return std::move(known.value);
}

Notes InputFiles::notes() const {
  const std::scoped_lock lock(mutex_);
  return notes_;
}

}  // namespace cachechain
