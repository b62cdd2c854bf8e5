#include "study/options/input_files.hpp"

#include <algorithm>

#include "cachechain/base/errors.hpp"

namespace cachechain {

Source InputFiles::source(const std::filesystem::path& path) {
  const std::scoped_lock lock(mutex_);
  if (const Source source{path}; !pipes_.contains(path) && source.is_pipe()) {
    pipes_[path] = source.held();
  }
  return pipes_.contains(path) ? pipes_[path] : Source{path};
}

std::any InputFiles::recall(const std::filesystem::path& path, const std::string& how, Notes& notes,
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
    std::ranges::copy_if(reading.notes, std::back_inserter(notes_), [&](const std::string& note) {
      return std::ranges::count(notes_, note) == 0;
    });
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
