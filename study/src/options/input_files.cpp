#include "study/options/input_files.hpp"

#include <algorithm>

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

std::any InputFiles::recall(const std::filesystem::path& path, const OptionValues& how,
                            Notes& notes,
                            const std::function<std::any(const Source&, Notes&)>& reader) {
  // A sweep over thousands of files must not hold them all.
  constexpr std::size_t most_readings = 32;
  const std::scoped_lock lock(mutex_);
  auto known = std::ranges::find_if(readings_, [&](const Reading& reading) {
    return reading.path == path && reading.how == how;
  });
  if (known == readings_.end()) {
    Reading reading{path, how};
    try {
      reading.value = reader(source(path), reading.notes);
    } catch (const BadInput&) {
      reading.failure = std::current_exception();
    }
    for (const Message& note : reading.notes) {
      add_once(notes_, note);
    }
    readings_.resize(std::min(readings_.size(), most_readings - 1));
    known = readings_.insert(readings_.begin(), std::move(reading));
  }
  if (known->failure) {
    std::rethrow_exception(known->failure);
  }
  notes.insert(notes.end(), known->notes.begin(), known->notes.end());
  return known->value;
}

Notes InputFiles::notes() const {
  const std::scoped_lock lock(mutex_);
  return notes_;
}

}  // namespace cachechain
