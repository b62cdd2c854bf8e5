#pragma once

#include "study/verbs/verb.hpp"

namespace cachechain {

// What the pages of `--report` share.

/// `holds` says what the verb's page has.
Option report_option(Uses used, const std::string& holds);

/// Refuses an unwritable `--report`, before the work.
void check_report_file(const Settings& settings, Front& front);

/// Returns false if gnuplot cannot be run. The page and a note then say so.
bool add_figure(const Plot& plot, const std::string& caption, Document& page, Front& front);

/// Lists the options, and the command that gives the same numbers again.
void add_scenario(const Invocation& invocation, const std::string& verb,
                  const OptionValues& scenario, Document& page);

void save_report(const Document& page, const Settings& settings);

}  // namespace cachechain
