#include "formats/used_files.hpp"

#include <sys/stat.h>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {

std::optional<UsedFiles::Identity> UsedFiles::identity_of(const std::filesystem::path& path) {
  struct stat file{};
  if (stat(path.c_str(), &file) != 0) {
    std::error_code unknown;
    const std::filesystem::path name = weakly_canonical(path, unknown);
    return Identity{0, 0, unknown ? path : name};
  }
  if (!S_ISREG(file.st_mode)) {
    return std::nullopt;
  }
  return Identity{file.st_dev, file.st_ino, ""};
}

void UsedFiles::add_input(const std::filesystem::path& path) {
  std::error_code unknown;
  if (const std::filesystem::path file = path == "-" ? "/dev/stdin" : path;
      is_regular_file(file, unknown)) {
    add({.path = absolute(file, unknown), .is_read = true});
  }
}

void UsedFiles::add_output(const std::filesystem::path& path, const std::string& option) {
  std::error_code unknown;
  add({.path = absolute(path, unknown), .is_written = true, .option = option});
}

void UsedFiles::add(const Use& use) {
  const std::optional<Identity> identity = identity_of(use.path);
  if (!identity) {
    return;
  }
  const std::scoped_lock lock(mutex_);
  Use& known = uses_[*identity];
  // A new file may get the inode of one that has been removed since it was entered.
  if (known.path.empty() || identity_of(known.path) != identity) {
    known = use;
  }
  const std::string name = in_quotes(use.path.filename().string());
  if (!use.option.empty() && !known.option.empty() && use.option != known.option) {
    throw BadInput(format_message("{} and {} would both write {}; give each a file of its own",
                                  Remedy{known.option}, Remedy{use.option}, name));
  }
  // The use is entered before it is refused, so that the file stays safe if the refusal is caught.
  known.is_read |= use.is_read;
  known.is_written |= use.is_written;
  known.option = use.option.empty() ? known.option : use.option;
  if (known.is_read && known.is_written) {
    throw BadInput(
        format_message("{} would replace {}, which is an input; choose another file",
                       known.option.empty() ? Message("an output") : Remedy{known.option}, name));
  }
}

void note_input(const std::filesystem::path& path) {
  if (UsedFiles* files = this_call().files) {
    files->add_input(path);
  }
}

void note_output(const std::filesystem::path& path, const std::string& option) {
  if (UsedFiles* files = this_call().files) {
    files->add_output(path, option);
  }
}

}  // namespace cachechain
