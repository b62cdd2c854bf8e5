#pragma once

// The whole library.
#include "cachechain/eventsim/event_log.hpp"
#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/settling.hpp"
#include "cachechain/markov/solve.hpp"
#include "cachechain/models/own_rule.hpp"
#include "cachechain/validation/audit.hpp"
#include "cachechain/validation/cache_audit.hpp"
#include "cachechain/validation/replay.hpp"
#include "cachechain/validation/simulate.hpp"
#include "cachechain/validation/verify.hpp"
