#include "formats/output/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "base/platform.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/used_files.hpp"

namespace cachechain {
namespace {

std::string cannot_write(const std::filesystem::path& path) {
  return fmt::format("cannot write {}: {}", path.string(), std::strerror(errno));
}

/// Follows symbolic links, also to a file that is still to be made, but not through a descriptor.
std::filesystem::path end_of_links(std::filesystem::path path) {
  constexpr int most_links = 40;
  std::error_code unknown;
  for (int link = 0; link < most_links; ++link) {
    const std::filesystem::path folder = canonical(absolute(path, unknown).parent_path(), unknown);
    path = unknown ? path : folder / path.filename();
    if (is_open_descriptor(path) || !is_symlink(path, unknown)) {
      break;
    }
    path = folder / read_symlink(path, unknown);
  }
  return path;
}

}  // namespace

bool is_stream(const std::filesystem::path& path) {
  std::error_code unknown;
  return is_open_descriptor(end_of_links(path)) ||
         (exists(path, unknown) && !is_regular_file(path, unknown));
}

OutputFile::OutputFile(const std::filesystem::path& path)
    : name_(path), place_(end_of_links(path)) {
  note_output(path);
  if (is_stream(path)) {
    descriptor_ = open_stream(place_);
  } else if (access(place_.c_str(), W_OK) == 0 || errno == ENOENT) {
    open_draft();
  }
  if (descriptor_ < 0) {
    throw BadInput(cannot_write(name_));
  }
}

void OutputFile::open_draft() {
  // The draft's name has a hash of the path, since machines that share a folder may share a process
  // id, and the file's own name may be too long to extend.
  const std::string name = fmt::format(".cachechain-{:x}-{}.part", hash_value(place_), getpid());
  struct stat old{};
  const bool replaces = stat(place_.c_str(), &old) == 0;
  const auto open_in = [&](const std::filesystem::path& folder) {
    draft_ = folder / name;
    unlink(draft_.c_str());
    descriptor_ =
        open(draft_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, replaces ? 0600 : 0666);
  };
  open_in(place_.parent_path());
  if (descriptor_ < 0 && replaces) {
    std::error_code unknown;
    open_in(std::filesystem::temp_directory_path(unknown));
    must_copy_ = true;
  } else if (replaces) {
    must_copy_ = old.st_nlink > 1 || fchown(descriptor_, old.st_uid, old.st_gid) != 0 ||
                 fchmod(descriptor_, old.st_mode & ~S_IFMT) != 0;
  }
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (!draft_.empty()) {
    unlink(draft_.c_str());
  }
}

void OutputFile::write(std::string_view text) { write_fully(descriptor_, text, name_); }

void OutputFile::commit() {
  if (draft_.empty()) {
    return;
  }
  if (fsync(descriptor_) != 0) {
    throw NoAnswer(cannot_write(name_));
  }
  // A file that is mounted by itself, as containers do, cannot be renamed over.
  if (!must_copy_ && rename(draft_.c_str(), place_.c_str()) == 0) {
    draft_.clear();
  } else if ((!must_copy_ && errno != EBUSY) || !copy_bytes(descriptor_, place_)) {
    throw NoAnswer(cannot_write(name_));
  }
}

void require_writable(const std::filesystem::path& path, const std::string& option) {
  // Two options may write to one descriptor, as to /dev/stdout, one after the other.
  note_output(path, is_stream(path) ? "" : option);
  // Opening a pipe and closing it again would end its reader.
  if (std::error_code unknown; !std::filesystem::is_fifo(path, unknown)) {
    const OutputFile probe(path);
  }
}

void note_ending(const std::filesystem::path& path, std::string_view holds,
                 const std::vector<std::string>& endings, Notes& notes) {
  if (const std::string ending = lower_case(path.extension().string());
      !ending.empty() && std::ranges::count(endings, ending) == 0) {
    notes.emplace_back(fmt::format("{} gets {}, since {} cannot be written here; {} can.",
                                   in_quotes(path.filename().string()), holds, one_line(ending),
                                   joined(endings, ", ")));
  }
}

void write_file(const std::filesystem::path& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

void write_fully(int descriptor, std::string_view text, const std::filesystem::path& path) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) {
      throw NoAnswer(cannot_write(path));
    }
    text.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

}  // namespace cachechain
