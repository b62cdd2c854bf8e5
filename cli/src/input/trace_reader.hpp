#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

enum class TraceFormat { automatic, text, csv, oracle_general };

TraceFormat trace_format_named(const std::string& name);

struct TraceLayout {
  TraceFormat format = TraceFormat::automatic;
  /// A column's name, or its number from 1.
  std::optional<std::string> id_column;
  /// Whether the first line is a header; by default that is worked out.
  std::optional<bool> header;
};

struct TraceSummary {
  std::size_t distinct = 0;
  std::vector<std::string> notes;
};

/// Streams a trace to `take`, with its ids numbered from 0 in order of first appearance.
TraceSummary read_trace(const std::filesystem::path& path, const TraceLayout& layout,
                        const std::function<void(std::span<const Content>)>& take);

}  // namespace cachechain
