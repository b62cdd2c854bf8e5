#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "cachechain/markov/chain.hpp"
#include "cachechain/models/cache.hpp"
#include "cachechain/validation/cache_audit.hpp"

namespace cachechain {

/// One of the command's options, without its dashes, as {"delivery", 0.9} or {"policy",
/// "lru,fifo"}.
struct Setting {
  /// The parts of a list, or each use of an option that may be repeated, such as "vary".
  Setting(std::string option, std::vector<std::string> texts)
      : name(std::move(option)), values(std::move(texts)) {}
  Setting(std::string option, std::initializer_list<std::string> texts)
      : name(std::move(option)), values(texts) {}
  Setting(std::string option, const std::string& text) : name(std::move(option)), values{text} {}
  Setting(std::string option, const Number& number) : Setting(std::move(option), number.text()) {}
  template <std::integral Whole>
  Setting(std::string option, Whole whole) : name(std::move(option)) {
    if constexpr (std::same_as<Whole, bool>) {
      values = {whole ? "true" : "false"};
    } else {
      values = {std::to_string(whole)};
    }
  }

  std::string name;
  std::vector<std::string> values;
};

/// Lines with tabs between their cells and points as decimal marks, so that neither is guessed.
struct TabbedRows {
  std::string text;
  /// If unset, it is worked out as for a file.
  std::optional<bool> header;
};

/// All that a verb is told.
struct Scenario {
  /// "caches", "vod" or "network". Empty takes the file's, or else "caches".
  std::string system;
  /// A scenario file or a saved result, which `options` override.
  std::filesystem::path file;
  std::vector<Setting> options;
  /// For "audit": the program and its words, with their placeholders.
  std::vector<std::string> program;

  /// For "chain", in place of the option "matrix".
  std::optional<Matrix> matrix;
  /// In place of the option "trace": any ids. "replay" and "fit" do not copy them.
  std::variant<std::monostate, std::span<const std::uint32_t>, std::span<const std::uint64_t>>
      trace;
  /// Bytes, and tables, that are read in place of the files of these names.
  std::map<std::filesystem::path, std::string> files;
  std::map<std::filesystem::path, TabbedRows> tables;
  /// From `policy_of`. The option "policy" may then name them.
  std::vector<Policy> rules;
  /// For "audit", in place of a program.
  MakeCache cache;
  /// In place of that, for the options "features", "ttl" and "idle".
  MakeEventCache event_cache;
};

}  // namespace cachechain
