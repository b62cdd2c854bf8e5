#include "base/child_process.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/program_errors.hpp"
#include "src/platform/child.hpp"

namespace cachechain {
namespace {

std::string last_lines(std::string_view title, std::string_view text) {
  text = trimmed(text);
  std::vector<std::string> lines =
      split(text.substr(text.size() - std::min<std::size_t>(text.size(), 600)), '\n');
  lines.erase(lines.begin(), lines.end() - std::min<std::size_t>(lines.size(), 8));
  std::ranges::transform(lines, lines.begin(), one_line);
  return text.empty() ? ""
                      : fmt::format("\n  end of its {}:\n    {}", title, joined(lines, "\n    "));
}

Message complaint(const std::vector<std::string>& words, const Message& what,
                  const ChildOutput& output) {
  return format_message("the program {}\n  command: {}{}{}", what,
                        one_line(shell_line(words).substr(0, 2000)),
                        last_lines("output", output.out), last_lines("error output", output.err));
}

}  // namespace

std::string shell_line(const std::vector<std::string>& words) {
  std::vector<std::string> quoted;
  for (const std::string& word : words) {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 ||
             std::string_view("_-+=.,:/%@").find(c) != std::string_view::npos;
    };
    std::string inner;
    std::ranges::for_each(word, [&](char c) { inner += c == '\'' ? "'\\''" : std::string(1, c); });
    quoted.push_back(!word.empty() && std::ranges::all_of(word, is_plain) ? word
                                                                          : "'" + inner + "'");
  }
  return joined(quoted, " ");
}

void complain_of(const std::vector<std::string>& words, const Message& what,
                 const ChildOutput& output) {
  throw ProgramFailed(complaint(words, what, output));
}

ChildOutput run_child(const std::vector<std::string>& words, double seconds,
                      const std::filesystem::path& input) {
  ChildOutput output;
  const std::optional<ChildTrouble> trouble = follow_child(words, seconds, input, output);
  if (!trouble) {
    return output;
  }
  if (trouble->kind == ChildTrouble::Kind::no_start) {
    throw NoAnswer(complaint(words, trouble->what, output));
  }
  if (trouble->kind == ChildTrouble::Kind::out_of_reach) {
    throw OutOfReach(complaint(words, trouble->what, output));
  }
  complain_of(words, trouble->what, output);
}

std::filesystem::path new_private_folder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "cachechain-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) {
    throw NoAnswer(fmt::format("cannot make the folder {}: {}", pattern, std::strerror(errno)));
  }
  return pattern;
}

ChildWorkspace::~ChildWorkspace() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

}  // namespace cachechain
