#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"

namespace cachechain {
namespace {

/// Whether a member of a zip is one that Office, OpenDocument or Apple's Numbers keep in a
/// document.
bool is_part_of_workbook(std::string_view path) {
  constexpr std::array folders{"_rels/", "docProps/", "xl/", "Index/"};
  constexpr std::array endings{".xml", ".rels", ".bin", ".iwa"};
  return path == "[Content_Types].xml" || path == "mimetype" ||
         (std::ranges::any_of(folders, [&](auto folder) { return path.starts_with(folder); }) &&
          std::ranges::any_of(endings, [&](auto ending) { return path.ends_with(ending); }));
}

/// The one file in an archive or a packed stream.
class OnlyMember {
 public:
  using Support = int (*)(archive*);

  OnlyMember(Pieces packed, std::string name, std::initializer_list<Support> formats)
      : packed_(std::move(packed)), name_(std::move(name)) {
    for (const Support support : formats) {
      support(archive_.get());
    }
    check(archive_read_open(archive_.get(), this, nullptr, supply, nullptr));
    member_ = next_member().value_or("");
  }

  std::size_t fill(std::span<char> buffer) {
    const la_ssize_t count =
        member_.empty() ? 0 : archive_read_data(archive_.get(), buffer.data(), buffer.size());
    check(count);
    if (const auto second = count == 0 && !member_.empty() ? next_member() : std::nullopt) {
      throw BadInput(fmt::format("{} holds several files, such as {} and {}; unpack the right one",
                                 name_, in_quotes(member_), in_quotes(*second)));
    }
    return count;
  }

 private:
  // An exception must not pass through the library, so it waits for `check`.
  static la_ssize_t supply(archive* /*archive*/, void* self, const void** bytes) {
    auto& member = *static_cast<OnlyMember*>(self);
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

  /// Folders, and what macOS adds to a zip, are no members.
  std::optional<std::string> next_member() {
    archive_entry* entry = nullptr;
    for (int status = 0;
         (status = archive_read_next_header(archive_.get(), &entry)) != ARCHIVE_EOF;) {
      // The warning is about a name that the locale cannot spell.
      check(status == ARCHIVE_WARN ? 0 : status);
      const char* spelled = archive_entry_pathname(entry);
      std::string path = spelled != nullptr && *spelled != 0 ? spelled : "?";
      if (is_part_of_workbook(path)) {
        throw BadInput(name_ + " is a workbook or office document; save its table as CSV");
      }
      if (archive_entry_filetype(entry) != AE_IFDIR && !path.starts_with("__MACOSX/") &&
          !path.ends_with(".DS_Store")) {
        return path;
      }
    }
    return std::nullopt;
  }

  Pieces packed_;
  std::string name_;
  std::string piece_;
  std::string member_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, Support> archive_{archive_read_new(), archive_read_free};
};

Pieces only_member(Pieces packed, const std::string& name,
                   std::initializer_list<OnlyMember::Support> formats) {
  return pieces_from([member = std::make_shared<OnlyMember>(std::move(packed), name, formats)](
                         std::span<char> buffer) { return member->fill(buffer); });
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

}  // namespace cachechain
