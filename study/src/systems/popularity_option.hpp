#pragma once

#include <string>
#include <vector>

#include "cachechain/models/demand.hpp"
#include "cachechain/models/popularity.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

Option popularity_option(const std::string& usual);
Option weight_column_option();

/// `--popularity` as a law, a list or a file. The option `size_name` gives the catalogue's size; a
/// list or a file must agree with it, or sets it where it is absent.
Popularity popularity_from(const Settings& settings, const std::string& size_name,
                           std::size_t usual_size, const std::string& usual_law, Notes& notes);

/// The same, with the sizes that `--size-column` names in a file.
Demand popularity_and_sizes(const Settings& settings, const std::string& size_name,
                            std::size_t usual_size, const std::string& usual_law, Notes& notes);
bool popularity_is_file(const Settings& settings);

}  // namespace cachechain
