#include "src/sweep/journal.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "base/memory_limit.hpp"
#include "base/platform.hpp"
#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"

namespace cachechain {

namespace {

/// Whether a file is a journal, of any sweep, that ended before it had a whole row.
bool holds_no_row(const std::string& first_line, std::istream& rest) {
  constexpr std::string_view opening = R"({"journal":1,)";
  if (!opening.starts_with(first_line.substr(0, opening.size()))) {
    return false;
  }
  const std::streampos place = rest.tellg();
  const bool ended = rest.ignore(std::numeric_limits<std::streamsize>::max(), '\n').eof();
  rest.seekg(place);
  return ended;
}

void require_same_sweep(const Json& found, const Json& heading, const std::filesystem::path& path) {
  for (const char* key : {"journal", "sweep", "results"}) {
    if (!found.contains(key) || found[key] != heading[key]) {
      throw BadInput(path.string() +
                     " is the journal of another sweep, with other options, input files or format; "
                     "repeat that command, or remove the file");
    }
  }
}

}  // namespace

Journal::Journal(std::filesystem::path path, const SweepPlan& plan)
    : path_(std::move(path)),
      plan_(plan),
      file_(path_.empty() ? std::tmpfile() : std::fopen(path_.c_str(), "a+e"), std::fclose),
      index_(std::tmpfile(), std::fclose) {
  if (!file_ || !index_) {
    throw BadInput(fmt::format("cannot write {}: {}",
                               file_ || path_.empty() ? "a temporary file" : path_.string(),
                               std::strerror(errno)));
  }
  lock();
  const Json heading{{"journal", 1},
                     {"sweep", plan.id()},
                     {"results", plan.keeps_results()},
                     {"scenario", json_of(plan.scenario())}};
  if (!path_.empty()) {
    read_existing(heading);
  }
  if (end_ == 0) {
    const std::string line = json_line(heading) + "\n";
    try {
      write_fully(fileno(file_.get()), line, path_.empty() ? "a temporary file" : path_);
    } catch (const NoAnswer&) {
      remove();
      throw;
    }
    end_ = line.size();
  }
}

// The sweep that held the lock may have removed the file since it was opened here.
void Journal::lock() {
  struct stat opened{};
  if (!try_lock(fileno(file_.get())) ||
      (!path_.empty() && fstat(fileno(file_.get()), &opened) == 0 && opened.st_nlink == 0)) {
    throw BadInput(path_.string() +
                   " is in use by a sweep that is still running; wait for it, or give another " +
                   Remedy{"output"});
  }
}

Journal::~Journal() {
  if (!has_entries_) {
    remove();
  }
}

// A kill can cut the last line short, and that point is simply done again.
void Journal::read_existing(const Json& heading) {
  std::ifstream lines(path_, std::ios::binary);
  std::size_t number = 1;
  std::error_code unknown;
  Task task("reading the journal", std::filesystem::file_size(path_, unknown));
  for (std::string line; std::getline(lines, line); ++number) {
    task.advance(line.size() + 1);
    if (number == 1 ? holds_no_row(line, lines) : lines.eof()) {
      break;
    }
    if (number == 1) {
      require_same_sweep(parse_line(line), heading, path_);
    } else if (const std::optional<Entry> entry = entry_in(line); entry && plan_.fits(*entry)) {
      note_place(entry->point, line.size() + 1);
    } else {
      throw BadInput(
          fmt::format("{}, line {}: the journal is damaged; remove that line, and resume",
                      path_.string(), number));
    }
    end_ += line.size() + 1;
  }
  std::filesystem::resize_file(path_, end_);
}

Journal::Place Journal::place_of(std::uint64_t point) const {
  Place place;
  return plan_.is_in_shard(point) && pread(fileno(index_.get()), &place, sizeof place,
                                           point / plan_.shards() * sizeof place) == sizeof place
             ? place
             : Place();
}

void Journal::note_place(std::uint64_t point, std::uint64_t length) {
  has_entries_ = true;
  if (!plan_.is_in_shard(point)) {
    return;
  }
  const bool is_new = !has(point);
  const Place place{end_, length};
  if (pwrite(fileno(index_.get()), &place, sizeof place, point / plan_.shards() * sizeof place) !=
      sizeof place) {
    throw NoAnswer(fmt::format("cannot write a temporary file: {}", std::strerror(errno)));
  }
  size_ += is_new ? 1 : 0;
}

void Journal::add(const Entry& entry) {
  const std::string line = entry.line + "\n";
  try {
    write_fully(fileno(file_.get()), line, path_.empty() ? "a temporary file" : path_);
  } catch (const NoAnswer&) {
    // Half a line would spoil the next.
    std::ignore = ftruncate(fileno(file_.get()), end_);
    throw;
  }
  note_place(entry.point, line.size());
  end_ += line.size();
}

void Journal::read_lines(const Entries::VisitLine& visit) const {
  std::string line;
  for (std::uint64_t point = plan_.first_point(), left = size_; left > 0; point += plan_.shards()) {
    if (const Place place = place_of(point); place.length > 0) {
      --left;
      line.resize(place.length - 1);
      if (pread(fileno(file_.get()), line.data(), line.size(), place.offset) != std::ssize(line)) {
        throw NoAnswer(fmt::format("cannot read {}: {}", path_.string(), std::strerror(errno)));
      }
      visit(line);
    }
  }
}

Entries Journal::entries() const {
  return {size_, [this](const Entries::VisitLine& visit) { read_lines(visit); }};
}

Entries Journal::copy_of_entries() const {
  require_memory(end_, "holding " + counted(size_, "row"),
                 "read them from the file of " + Remedy{"output"});
  const auto lines = std::make_shared<std::vector<std::string>>();
  read_lines([&](const std::string& line) { lines->push_back(line); });
  return {size_,
          [lines](const Entries::VisitLine& visit) { std::ranges::for_each(*lines, visit); }};
}

void Entries::for_each(const std::function<void(const Entry&)>& visit) const {
  Task task("going through the rows", size);
  for_each_line([&](const std::string& line) {
    task.advance();
    visit(entry_in(line).value());
  });
}

void Journal::remove() {
  std::error_code ignored;
  std::filesystem::remove(std::exchange(path_, {}), ignored);
}

}  // namespace cachechain
