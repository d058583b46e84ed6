// Reduction to a real tridiagonal matrix, then the QR iteration with Wilkinson's shift.
#include <limits>
#include <numeric>

#include "eigen.hpp"
#include "hessenberg.hpp"
#include "lapack.hpp"
#include "rotation.hpp"

namespace sheetwave {
namespace {

constexpr Index kLargestOwnHermitian = 110;

struct Tridiagonal {
  std::vector<double> diagonal, beside;  // beside[i] joins i and i + 1
  double negligible;

  bool splits_after(Index i) const {
    const double near = std::abs(diagonal[i]) + std::abs(diagonal[i + 1]);
    return std::abs(beside[i]) <= 0.5 * std::numeric_limits<double>::epsilon() * near + negligible;
  }

  // One implicit step on the block from `first` to `last`, which drives beside[last - 1] to zero.
  void step(Index first, Index last, View<double> vectors) {
    const double half_gap = (diagonal[last - 1] - diagonal[last]) / 2;
    const double coupling = squared(beside[last - 1]);
    const double root = std::copysign(std::sqrt(squared(half_gap) + coupling), half_gap);
    double lead = diagonal[first] - diagonal[last] + coupling / (half_gap + root);
    double bulge = beside[first], upper = diagonal[first], joint = beside[first];
    for (Index k = first; k < last; ++k) {
      const double size = std::sqrt(squared(lead) + squared(bulge));
      const double c = size == 0 ? 1 : lead / size, s = size == 0 ? 0 : bulge / size;
      if (k > first) beside[k - 1] = size;
      const double mixed = s * (diagonal[k + 1] - upper) + 2 * c * joint;
      diagonal[k] = upper + s * mixed;
      upper = diagonal[k + 1] - s * mixed;
      lead = c * mixed - joint;
      bulge = s * beside[k + 1];
      joint = c * beside[k + 1];
      Rotation<double>{c, s}.turn_columns(vectors, k);
    }
    diagonal[last] = upper;
    beside[last - 1] = lead;
    operation_count += Rotation<double>::kOperations * vectors.rows * (last - first);
  }

  void diagonalize(View<double> vectors) {
    Index steps_left = 30 * length(diagonal);
    for (Index last = length(diagonal) - 1; last > 0;) {
      Index first = last;
      while (first > 0 && !splits_after(first - 1)) --first;
      if (first > 0) beside[first - 1] = 0;
      if (first == last) {
        --last;
        continue;
      }
      if (--steps_left < 0) throw NumericalFailure(Failure::kNoConvergence);
      step(first, last, vectors);
    }
  }
};

}  // namespace

template <class T>
std::vector<double> hermitian_eigensystem(Dense<T>& matrix) {
  require_finite(matrix);
  const Index size = matrix.rows;
  if (size > kLargestOwnHermitian && squared_norm(matrix) <= squared(kSteepNorm)) {
    tally<T>(7.0 / 3 * size * size * size);
    return lapack::hermitian_eigensystem(matrix);
  }
  // Entries grow with the order. Starting from the large end keeps the small eigenvalues exact.
  std::reverse(matrix.begin(), matrix.begin() + size * size);
  Tridiagonal reduced{{}, {}, 1e-40 * std::sqrt(squared_norm(matrix))};
  const Dense<T> basis = reduce_to_hessenberg(matrix, true);
  for (Index i = 0; i < size; ++i) {
    reduced.diagonal.push_back(std::real(matrix(i, i)));
    reduced.beside.push_back(i + 1 < size ? std::real(matrix(i + 1, i)) : 0);
  }
  // Real rotations treat real and imaginary parts alike. Whole registers make them fastest.
  const Index height = kParts<T> * size;
  auto vectors = Dense<double>::zeros((height + kWidest - 1) / kWidest * kWidest, size);
  for (Index col = 0; col < size; ++col) {
    std::reverse_copy(basis.column(col), basis.column(col) + size,
                      reinterpret_cast<T*>(vectors.column(col)));
  }
  reduced.diagonalize(vectors);

  const std::vector<double>& found = reduced.diagonal;
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return found[a] < found[b]; });
  std::vector<double> values(size);
  for (Index i = 0; i < size; ++i) {
    values[i] = found[order[i]];
    std::copy_n(vectors.column(order[i]), height, reinterpret_cast<double*>(matrix.column(i)));
  }
  return values;
}
template std::vector<double> hermitian_eigensystem(Dense<double>&);
template std::vector<double> hermitian_eigensystem(Matrix&);

}  // namespace sheetwave
