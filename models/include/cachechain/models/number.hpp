#pragma once

// The path by which the first release offered this header.
#include "cachechain/base/number.hpp"
