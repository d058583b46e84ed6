// Schur's form by the QR iteration with one complex shift, then back substitution.
#include <limits>

#include "eigen.hpp"
#include "hessenberg.hpp"
#include "lapack.hpp"
#include "rotation.hpp"

namespace sheetwave {
namespace {

// LAPACK takes over sooner for a real matrix, where it stays in real arithmetic.
constexpr Index kLargestOwnComplex = 200, kLargestOwnReal = 64;
constexpr double kRounding = std::numeric_limits<double>::epsilon();

// The rotation that takes (x, y) to (r, 0). Sets x to r.
Rotation<Complex> clearing(Complex& x, Complex y) {
  const double first = squared(x), both = first + squared(y);
  if (first < 1e-140) {
    x = y;
    return {0, 1};
  }
  const double reciprocal = 1 / std::sqrt(first * both);
  const Rotation<Complex> rotation{first * reciprocal, x * std::conj(y) * reciprocal};
  x *= both * reciprocal;
  return rotation;
}

// The eigenvalue of the last two rows and columns that is nearer to the last entry.
Complex wilkinson_shift(const ConstMatrix& block) {
  const Index last = block.rows - 1;
  const Complex half_gap = (block(last - 1, last - 1) - block(last, last)) / 2.0;
  const Complex coupling = block(last - 1, last) * block(last, last - 1);
  const Complex root = std::sqrt(half_gap * half_gap + coupling);
  const Complex sum = (std::conj(half_gap) * root).real() < 0 ? half_gap - root : half_gap + root;
  return block(last, last) - (sum == 0.0 ? 0 : coupling / sum);
}

void chase_bulge(MatrixView block, Complex shift, MatrixView basis) {
  const Index size = block.rows;
  Complex start = block(0, 0) - shift;
  for (Index k = 0; k + 1 < size; ++k) {
    const Rotation<Complex> rotation =
        k == 0 ? clearing(start, block(1, 0))
               : clearing(block(k, k - 1), std::exchange(block(k + 1, k - 1), 0));
    rotation.turn_rows(block.columns(k, size - k), k);
    rotation.turn_columns(block.leading(std::min(k + 3, size), size), k);
    rotation.turn_columns(basis, k);
  }
  operation_count += Rotation<Complex>::kOperations * (size - 1) * (size + 3 + basis.rows);
}

// Turns `basis` into Schur vectors. Of `matrix`, only the diagonal is right afterwards.
void iterate_to_schur(MatrixView matrix, MatrixView basis, double negligible) {
  const auto splits_before = [&](Index i) {
    const double near = taxicab(matrix(i - 1, i - 1)) + taxicab(matrix(i, i));
    return taxicab(matrix(i, i - 1)) <= 0.5 * kRounding * near + negligible;
  };
  int steps = 0;
  for (Index last = matrix.rows - 1; last > 0;) {
    Index first = last;
    while (first > 0 && !splits_before(first)) --first;
    if (first > 0) matrix(first, first - 1) = 0;
    if (first == last) {
      --last;
      steps = 0;
      continue;
    }
    if (++steps > 100) throw NumericalFailure(Failure::kNoConvergence);
    const Index size = last - first + 1;
    MatrixView block = matrix.block(first, first, size, size);
    // Now and then another shift, in case the usual one has run into a cycle.
    const Complex shift = steps % 10 == 0
                              ? matrix(last, last) + Complex(0.6, 0.4) * matrix(last, last - 1)
                              : wilkinson_shift(block);
    chase_bulge(block, shift, basis.columns(first, size));
  }
}

Matrix triangular_eigenvectors(const ConstMatrix& triangle, const Vector& values, double noise) {
  Matrix vectors = Matrix::identity(triangle.rows, triangle.cols);
  for (Index col = 1; col < vectors.cols; ++col) {
    Complex* vector = vectors.column(col);
    std::copy_n(triangle.column(col), col, vector);
    for (Index row = col - 1; row >= 0; --row) {
      // Equal eigenvalues are coupled by rounding error alone, which must not decide the vector.
      const Complex gap = values[col] - values[row];
      vector[row] /= taxicab(gap) < noise ? noise : gap;
      add_multiple(vector, triangle.column(row), vector[row], row);
    }
    tally<Complex>(col * col / 2.0);
  }
  return vectors;
}

}  // namespace

Vector general_eigensystem(Matrix& matrix) {
  require_finite(matrix);
  const Index size = matrix.rows;
  const bool has_real_entries = is_real(matrix);
  const double norm = std::sqrt(squared_norm(matrix)) + 1e-100;
  if (norm > kSteepNorm || size > (has_real_entries ? kLargestOwnReal : kLargestOwnComplex)) {
    (has_real_entries ? tally<double> : tally<Complex>)(13.0 * size * size * size);
    std::reverse(matrix.begin(), matrix.begin() + size * size);
    Vector values = lapack::general_eigensystem(matrix);
    for (Index i = 0; i < size; ++i) std::reverse(matrix.column(i), matrix.column(i) + size);
    return values;
  }
  // Entries grow with the order. Starting from the large end keeps the small eigenvalues exact.
  Matrix reduced = matrix;
  std::reverse(reduced.begin(), reduced.begin() + size * size);
  Matrix basis = reduce_to_hessenberg(reduced, false);
  iterate_to_schur(reduced, basis, 1e-6 * kRounding * norm);
  Vector values(size);
  for (Index i = 0; i < size; ++i) {
    values[i] = reduced(i, i);
    std::reverse(basis.column(i), basis.column(i) + size);
  }
  // Two products are faster than carrying every rotation through the whole triangle.
  const Matrix triangle = multiply(basis, multiply(matrix, basis), Form::kAdjoint);
  matrix = multiply(basis, triangular_eigenvectors(triangle, values, kRounding * norm / size));
  for (Index col = 0; col < size; ++col) {
    scale(matrix.columns(col, 1), 1 / std::sqrt(squared_norm(matrix.columns(col, 1))));
  }
  return values;
}

}  // namespace sheetwave
