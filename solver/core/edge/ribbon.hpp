// The edge basis of a ribbon, with u from -1 to 1 across it: √(1-u²) U_m(u) for the current across,
// and P_m(u) for the current along. Function 2m is the former and 2m + 1 the latter.
#pragma once

#include "algebra/matrix.hpp"

namespace sheetwave {

// ∫ b_m(u) exp(-iqu) du / (-i)^m for m < count, which is real.
void across_transforms(double q, Index count, double* values);
void along_transforms(double q, Index count, double* values);

// The share of an order that meets the whole stack, from |k| / cutoff. It falls from 1 at
// kWindowStart to 0 at 1, smoothly enough that the rest of the sum over orders is short-ranged.
inline constexpr double kWindowStart = 0.5;
double window(double relative_wavenumber);

}  // namespace sheetwave
