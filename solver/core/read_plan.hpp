#pragma once

#include <nanobind/nanobind.h>

#include "plan.hpp"

namespace sheetwave {

// Reads the dataclasses of sheetwave/optics/plan.py by their members' names, without copying
// arrays. A wrong type, shape or index raises ValueError, so the solver itself need check none.
Plan read_plan(nanobind::handle plan);

}  // namespace sheetwave
