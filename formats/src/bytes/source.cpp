#include "formats/source.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/used_files.hpp"
#include "src/bytes/pieces.hpp"

namespace cachechain {
namespace {

constexpr double largest_held_file = 1 << 30;

class OpenFile {
 public:
  explicit OpenFile(const Source& source)
      : name_(source.name()),
        descriptor_(source.path == "-" ? dup(STDIN_FILENO)
                                       : open(source.path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) {
      fail();
    }
  }
  ~OpenFile() { close(descriptor_); }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  std::size_t fill(std::span<char> buffer) const {
    while (true) {
      if (const ssize_t count = read(descriptor_, buffer.data(), buffer.size()); count >= 0) {
        advance_task(count);
        return count;
      }
      if (errno != EINTR) {
        fail();
      }
    }
  }

 private:
  [[noreturn]] void fail() const {
    throw BadInput(fmt::format("cannot read {}: {}", name_,
                               errno == EISDIR ? "it is a folder" : std::strerror(errno)));
  }

  std::string name_;
  int descriptor_;
};

}  // namespace

std::string Source::name() const { return path == "-" ? "standard input" : path.string(); }

std::string Source::short_name() const { return is_pipe() ? name() : path.filename().string(); }

bool Source::is_pipe() const {
  std::error_code unknown;
  return path == "-" || std::filesystem::is_other(path, unknown);
}

Task Source::reading() const {
  std::error_code unknown;
  const double size = std::filesystem::file_size(path, unknown);
  return {"reading " + one_line(short_name()) + (unknown ? ", in bytes" : ""), unknown ? 0 : size};
}

Source Source::held() const {
  auto all = std::make_shared<std::string>();
  const Task task = reading();
  for (const Pieces more = stored_bytes(*this); more(*all);) {
    require_room(name(), all->size(), all->size());
  }
  return {path, std::move(all)};
}

void require_room(const std::string& name, double size, double memory) {
  if (size > largest_held_file) {
    throw Refused(name + " is larger than 1 GB, the limit for a table or scenario");
  }
  require_memory(memory, "reading " + name, "use a smaller file, or raise " + Remedy{"max-memory"});
}

Pieces pieces_from(std::function<std::size_t(std::span<char>)> read) {
  return [read = std::move(read), ended = false, started = false](std::string& bytes) mutable {
    const std::size_t before = bytes.size();
    std::size_t size = before;
    while (!ended && size < before + piece_bytes) {
      // A small file does not pay for clearing a whole piece.
      bytes.resize(before + (std::exchange(started, true) ? piece_bytes : 4096));
      const std::size_t count = read(std::span(bytes).subspan(size));
      ended = count == 0;
      size += count;
    }
    bytes.resize(size);
    return size > before;
  };
}

std::string peek(Pieces& pieces) {
  std::string first;
  pieces(first);
  pieces = [first, rest = std::move(pieces)](std::string& bytes) mutable {
    if (first.empty()) {
      return rest(bytes);
    }
    bytes += std::exchange(first, {});
    return true;
  };
  return first;
}

std::string whole_of(const Pieces& pieces, std::size_t most, const std::string& name) {
  std::string bytes;
  while (pieces(bytes)) {
    if (bytes.size() > most) {
      throw Refused(
          fmt::format("{} is too large to read, with over {} MB", name, most / 1'000'000));
    }
  }
  return bytes;
}

Pieces stored_bytes(const Source& source) {
  if (!source.bytes) {
    note_input(source.path);
    return pieces_from([file = std::make_shared<OpenFile>(source)](std::span<char> buffer) {
      return file->fill(buffer);
    });
  }
  return [all = source.bytes, at = std::size_t{0}](std::string& bytes) mutable {
    const std::string_view piece = std::string_view(*all).substr(at, piece_bytes);
    bytes += piece;
    at += piece.size();
    return !piece.empty();
  };
}

}  // namespace cachechain
