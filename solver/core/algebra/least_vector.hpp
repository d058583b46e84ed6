// The last right singular vector, without the others.
#pragma once

#include "matrix.hpp"

namespace sheetwave {

// The column w of unit norm that minimises |A w|, in units in which A's columns are equally long.
// It is real if A is.
Matrix least_vector(Matrix matrix);

}  // namespace sheetwave
