#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include <clocale>
#include <optional>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"

namespace cachechain {
namespace {

/// While it lasts, this thread's locale is UTF-8. libarchive gives a member's name in the locale's
/// encoding, and the default locale has no accents.
class Utf8Locale {
 public:
  Utf8Locale() : before_(uselocale(utf8())) {}
  ~Utf8Locale() { uselocale(before_); }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;

 private:
  /// Null if the system lacks it, and `uselocale` then changes nothing.
  static locale_t utf8() {
    static locale_t made = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return made;
  }

  locale_t before_;
};

/// The files in an archive, or the one in a packed stream.
class ArchiveMembers {
 public:
  using Support = int (*)(archive*);

  ArchiveMembers(Pieces packed, std::string name, std::initializer_list<Support> formats)
      : packed_(std::move(packed)), name_(std::move(name)) {
    for (const Support support : formats) {
      support(archive_.get());
    }
    check(archive_read_open(archive_.get(), this, nullptr, supply, nullptr));
  }

  /// Moves on to the next file and gives its path. Folders, and what macOS adds to a zip, are
  /// passed over.
  std::optional<std::string> next() {
    const Utf8Locale locale;
    archive_entry* entry = nullptr;
    for (int status = 0;
         (status = archive_read_next_header(archive_.get(), &entry)) != ARCHIVE_EOF;) {
      // The warning is about a name that the locale cannot spell.
      check(status == ARCHIVE_WARN ? 0 : status);
      const char* spelled = archive_entry_pathname(entry);
      std::string path = spelled != nullptr && *spelled != 0 ? spelled : "?";
      if (archive_entry_filetype(entry) != AE_IFDIR && !path.starts_with("__MACOSX/") &&
          !path.ends_with(".DS_Store")) {
        return path;
      }
    }
    return std::nullopt;
  }

  /// Fills the buffer with more of the current file. Returns how many bytes, which is 0 at its end.
  std::size_t fill(std::span<char> buffer) {
    const la_ssize_t count = archive_read_data(archive_.get(), buffer.data(), buffer.size());
    check(count);
    return count;
  }

 private:
  // An exception must not pass through the library, so it waits for `check`.
  static la_ssize_t supply(archive* /*archive*/, void* self, const void** bytes) {
    auto& member = *static_cast<ArchiveMembers*>(self);
    try {
      member.piece_.clear();
      member.packed_(member.piece_);
    } catch (...) {
      member.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
    *bytes = member.piece_.data();
    return std::ssize(member.piece_);
  }

  void check(la_ssize_t status) const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    if (status < 0) {
      const char* cause = archive_error_string(archive_.get());
      throw BadInput(fmt::format("{} is truncated or damaged, and cannot be unpacked: {}", name_,
                                 one_line(trimmed(cause != nullptr ? cause : "it ends early"))));
    }
  }

  Pieces packed_;
  std::string name_;
  std::string piece_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, Support> archive_{archive_read_new(), archive_read_free};
};

Pieces only_member(Pieces packed, const std::string& name,
                   std::initializer_list<ArchiveMembers::Support> formats) {
  const auto members = std::make_shared<ArchiveMembers>(std::move(packed), name, formats);
  const auto next = [members, name] {
    std::optional<std::string> path = members->next();
    if (path && is_part_of_document(*path)) {
      throw BadInput(name + " is a workbook or office document; save its table as CSV");
    }
    return path;
  };
  return pieces_from([members, name, next, first = next()](std::span<char> buffer) {
    const std::size_t count = first ? members->fill(buffer) : 0;
    if (const auto second = count == 0 && first ? next() : std::nullopt) {
      throw BadInput(fmt::format("{} holds several files, such as {} and {}; unpack the right one",
                                 name, in_quotes(*first), in_quotes(*second)));
    }
    return count;
  });
}

}  // namespace

Pieces from_xz(Pieces packed, const std::string& name) {
  return only_member(std::move(packed), name,
                     {archive_read_support_filter_xz, archive_read_support_format_raw,
                      archive_read_support_format_empty});
}

Pieces from_zip(Pieces packed, const std::string& name) {
  return only_member(std::move(packed), name, {archive_read_support_format_zip_streamable});
}

void for_each_member(Pieces packed, const std::string& name,
                     const std::function<bool(const std::string&, const Pieces&)>& visit) {
  ArchiveMembers members(std::move(packed), name, {archive_read_support_format_zip_streamable});
  const auto fill = [&](std::span<char> buffer) { return members.fill(buffer); };
  std::optional<std::string> path = members.next();
  while (path && visit(*path, pieces_from(fill))) {
    path = members.next();
  }
}

}  // namespace cachechain
