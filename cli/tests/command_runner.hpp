#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iomanip>
#include <sstream>

#include "formats/output/json.hpp"
#include "src/command.hpp"
#include "testing.hpp"

namespace cachechain {

struct Ran {
  int status;
  std::string out;
  std::string err;
};

/// Runs a command line, in which single quotes keep words together.
inline Ran run(const std::string& line) {
  std::vector<std::string> words;
  std::istringstream stream(line);
  for (std::string word; stream >> std::quoted(word, '\'', '\0');) {
    words.push_back(word);
  }
  std::ostringstream out;
  std::ostringstream err;
  Console console(out, err, {});
  const int status = run_command(words, console);
  return {status, out.str(), err.str()};
}

inline std::string output_of(const std::string& line) {
  const Ran ran = run(line);
  INFO(line + "\n" + ran.err);
  REQUIRE(ran.status == 0);
  return ran.out;
}

inline Json json_from(const std::string& line) {
  return Json::parse(output_of(line + " --format json"));
}

/// Requires exit status 2, no result, and after any notes one line that says `cause`.
inline void check_refused(const std::string& line, const std::string& cause) {
  const Ran ran = run(line);
  INFO(line);
  CHECK(ran.status == 2);
  CHECK(ran.out.empty());
  std::string complaint = ran.err;
  while (complaint.starts_with("note: ") && complaint.find('\n') != std::string::npos) {
    complaint.erase(0, complaint.find('\n') + 1);
  }
  CHECK_THAT(complaint, mentions(cause));
  CHECK(std::ranges::count(complaint, '\n') == 1);
}

/// A folder that is removed afterwards.
class Scratch {
 public:
  Scratch() {
    std::string pattern =
        (std::filesystem::temp_directory_path() / "cachechain-test-XXXXXX").string();
    folder_ = mkdtemp(pattern.data());
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string path(const std::string& name) const { return (folder_ / name).string(); }

  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }

  std::string read(const std::string& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(path(name), std::ios::binary).rdbuf();
    return bytes.str();
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace cachechain
