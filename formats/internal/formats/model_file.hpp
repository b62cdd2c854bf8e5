#pragma once

#include <string>

#include "formats/output/json_fwd.hpp"
#include "formats/source.hpp"
#include "models/traffic/fitted_model.hpp"

namespace cachechain {

// A fitted model's file. docs/fitting.md describes the format.

inline constexpr const char* model_format_name = "cachechain traffic model";
constexpr int model_format_version = 1;

Json json_of(const FittedModel& model);
/// That JSON with a line for each class and each curve.
std::string model_file_text(const FittedModel& model);

/// Takes a model's file, or the JSON result of `fit`. Throws BadInput for any other file, and for
/// one that is damaged or of a later version.
FittedModel read_model(const Source& source);

}  // namespace cachechain
