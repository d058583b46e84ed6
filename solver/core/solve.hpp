#pragma once

#include "plan.hpp"

namespace sheetwave {

// Fills the results of every wave of the plan. A point that cannot be solved gets NaN, and its
// reason in `failures`.
void solve(const Plan& plan);

}  // namespace sheetwave
