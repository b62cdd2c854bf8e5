#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>

#include "base/call_context.hpp"

namespace cachechain {

/// The files that one command reads and writes. It refuses an output that is also an input, or that
/// two options name, under whatever names or links. Every file that is opened for reading or for
/// writing is entered here, in either order, so a clash shows as soon as both are known.
class UsedFiles {
 public:
  /// These throw BadInput on a clash. `option` is the one that names the output, as "plot", and is
  /// empty if that is not known.
  void add_input(const std::filesystem::path& path);
  void add_output(const std::filesystem::path& path, const std::string& option);

 private:
  /// A file's device and inode, or the full name of one that is still to be made.
  using Identity = std::tuple<std::uint64_t, std::uint64_t, std::filesystem::path>;

  struct Use {
    std::filesystem::path path;
    bool is_read = false;
    bool is_written = false;
    std::string option;
  };

  /// None for a pipe, a device or a folder, which writing does not replace.
  static std::optional<Identity> identity_of(const std::filesystem::path& path);
  void add(const Use& use);

  std::mutex mutex_;
  std::map<Identity, Use> uses_;
};

// These enter a file in the UsedFiles of the call under way, if it has any.
void note_input(const std::filesystem::path& path);
void note_output(const std::filesystem::path& path, const std::string& option = "");

/// While the result lasts, files are entered in `files`. Null is for looking into an output's
/// earlier version, which the command is meant to replace.
inline InCall entering_files_in(UsedFiles* files) {
  return InCall(this_call_with(&CallContext::files, files));
}

}  // namespace cachechain
