// Eigenvalues and eigenvectors.
#pragma once

#include "matrix.hpp"

namespace sheetwave {

// Replaces a Hermitian matrix by its orthonormal eigenvectors, and returns the eigenvalues, rising.
template <class T>
std::vector<double> hermitian_eigensystem(Dense<T>& matrix);

// Replaces any matrix by its eigenvectors, of length 1, and returns the eigenvalues.
Vector general_eigensystem(Matrix& matrix);

// A layer's matrix grows as k² from its first row to its last. Beyond this norm, rounding errors of
// the order of the norm would spoil the small eigenvalues, which matter most. Only a QR iteration
// that starts from the large end, and never multiplies back by the whole matrix, keeps them exact.
inline constexpr double kSteepNorm = 1e8;

// An iteration that is given a NaN may never end.
template <class T>
void require_finite(const ConstView<T>& matrix) {
  if (!std::isfinite(squared_norm(matrix))) throw NumericalFailure(Failure::kNotFinite);
}

}  // namespace sheetwave
