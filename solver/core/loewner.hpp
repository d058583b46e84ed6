// One step of the rational fit in sheetwave/rational.py. A spectrum takes a hundred, each too small
// for NumPy.
#pragma once

#include "algebra/matrix.hpp"

namespace sheetwave {

// `values` has a column for each sample, and a row for each function.
struct FitSamples {
  const double *x, *importance;
  ConstMatrix values;
};

// Fills the weights of unit norm that minimise |L w|, and the misfit at every sample. L is the
// Loewner matrix (f_i - f_j) / (x_i - x_j), with a row for each other sample i and function, and a
// column for each node j.
void fit_weights(const FitSamples& samples, const std::vector<Index>& nodes, MatrixView weights,
                 double* misfit);

}  // namespace sheetwave
