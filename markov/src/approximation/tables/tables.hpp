#pragma once

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

// Each policy's table of stages, with its times. Each has a file of its own.

FittedTable lru_table(const TableRequest& request);
FittedTable fifo_table(const TableRequest& request);
FittedTable random_table(const TableRequest& request);
FittedTable qlru_table(const TableRequest& request);
FittedTable sampled_lru_table(const TableRequest& request);
FittedTable clock_table(const TableRequest& request);
FittedTable sieve_table(const TableRequest& request);
FittedTable slru_table(const TableRequest& request);
FittedTable two_queues_table(const TableRequest& request);
FittedTable s3fifo_table(const TableRequest& request);
FittedTable arc_table(const TableRequest& request);

}  // namespace cachechain
