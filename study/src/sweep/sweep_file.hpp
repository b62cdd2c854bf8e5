#pragma once

#include <functional>
#include <string_view>

#include "src/sweep/journal.hpp"
#include "study/views.hpp"

namespace cachechain {

/// In a document, which is for reading.
constexpr std::size_t most_rows_shown = 2000;

/// Writes the rows in order, piece by piece, as "csv", "json" or a format of documents.
void write_sweep(const SweepPlan& plan, const Entries& entries, const std::string& format,
                 const std::function<void(std::string_view)>& write);

/// The same rows as views, but for the plot.
Views sweep_views(const SweepPlan& plan, const Entries& entries);

/// Adds what a finished CSV or JSON file holds to the journal. Refuses a file of another sweep.
void read_sweep(const std::filesystem::path& path, const SweepPlan& plan, Journal& journal);

}  // namespace cachechain
