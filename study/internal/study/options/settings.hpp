#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "cachechain/models/cache.hpp"
#include "study/options/input_files.hpp"
#include "study/options/option.hpp"

namespace cachechain {

/// The options of one command as text, from a scenario file and the command line. Numbers are read
/// from that text in one place, so that both accept and refuse the same things.
class Settings {
 public:
  /// Overrides what was there. `file` is the scenario file that gave the value, if one did.
  void set(const Option& option, std::vector<std::string> values,
           const std::filesystem::path& file = {});
  void set(const std::string& name, std::string value);
  void erase(const std::string& name) { entries_.erase(name); }
  Settings without(const std::string& name) const {
    Settings rest = *this;
    rest.erase(name);
    return rest;
  }

  bool has(const std::string& name) const { return entries_.contains(name); }
  std::vector<std::string> names() const;
  std::string text(const std::string& name, const std::string& otherwise = "") const;
  std::optional<std::string> given(const std::string& name) const {
    return has(name) ? std::optional(text(name)) : std::nullopt;
  }
  /// Every value of a repeatable option.
  std::vector<std::string> all(const std::string& name) const;
  /// The scenario file that gave the value; empty if none did.
  std::filesystem::path file_of(const std::string& name) const;
  /// Whether it was given, and not by a scenario file.
  bool is_direct(const std::string& name) const { return has(name) && file_of(name).empty(); }
  /// A path in a scenario file is taken from that file's folder.
  std::filesystem::path path(const std::string& name) const;
  /// The same for an option that has a file in each of its values.
  std::vector<std::filesystem::path> paths(const std::string& name) const;

  /// Shared by all copies.
  InputFiles& files() const { return *files_; }
  /// The user's own policies.
  const std::vector<Policy>& rules() const { return rules_; }
  void set_rules(std::vector<Policy> rules) { rules_ = std::move(rules); }
  /// The user's own policy of this name, or else the built-in one.
  Policy policy(const std::string& name) const;
  /// What the user should know about how the values were read.
  Notes notes() const;
  void add_notes(const Notes& notes) { notes_.insert(notes_.end(), notes.begin(), notes.end()); }

  /// `parse(text)`, with the option's name in front of any complaint.
  template <class Parse>
  auto parsed(const std::string& name, Parse parse, const std::string& otherwise = "") const {
    try {
      return parse(text(name, otherwise));
    } catch (const Refused& problem) {
      throw Refused(complaint(name, problem.message()));
    } catch (const BadInput& problem) {
      refuse(name, problem.message());
    }
  }

  /// The same for each value between commas.
  template <class Parse>
  auto list(const std::string& name, Parse parse, const std::string& otherwise) const {
    return parsed(
        name,
        [&](const std::string& whole) {
          std::vector<decltype(parse(whole))> values;
          for (const std::string& part : split(whole, ',')) {
            values.push_back(parse(part));
          }
          return values;
        },
        otherwise);
  }

  bool flag(const std::string& name) const;
  std::optional<double> number(const std::string& name) const;
  std::optional<std::uint64_t> count(
      const std::string& name, std::uint64_t least = 0,
      std::uint64_t most = std::numeric_limits<std::uint64_t>::max()) const;
  /// The same for a number of things in memory. In a browser a `size_t` has only 32 bits.
  std::optional<std::size_t> size(
      const std::string& name, std::size_t least = 0,
      std::size_t most = std::numeric_limits<std::size_t>::max()) const {
    return count(name, least, most);
  }
  /// The place of the value among `choices`; the first is the default.
  std::size_t choice(const std::string& name, const std::vector<std::string>& choices) const;

  [[noreturn]] void refuse(const std::string& name, const Message& cause) const;

 private:
  struct Entry {
    std::vector<std::string> values;
    std::filesystem::path file;
    bool may_be_thousands = false;
  };

  Message complaint(const std::string& name, const Message& cause) const;

  std::map<std::string, Entry> entries_;
  Notes notes_;
  std::vector<Policy> rules_;
  std::shared_ptr<InputFiles> files_ = std::make_shared<InputFiles>();
};

/// Reads "512MB", "2GB" or a number of bytes. A unit is 1024 of the one before.
double parse_bytes(const std::string& text);

}  // namespace cachechain
