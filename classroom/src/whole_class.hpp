#pragma once

#include "src/course.hpp"

namespace cachechain {

/// Writes each student's sheet or solutions into the folder `--output`.
void hand_out(const Course& course, const Settings& settings, Front& front);

/// Marks the folder `--check` into a gradebook, and writes any `--feedback`.
void mark_class(const Course& course, const Settings& settings, Front& front);

}  // namespace cachechain
