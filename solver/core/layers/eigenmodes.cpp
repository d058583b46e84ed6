#include "layers/eigenmodes.hpp"

#include <numeric>

#include "algebra/eigen.hpp"
#include "algebra/lapack.hpp"

namespace sheetwave {
namespace {

// Below this |γ|, Q W of a TE-like mode is mostly rounding error.
constexpr double kNearCutOff = 1e-3;
constexpr double kConicalFloor = 1e-8;

std::vector<Index> by_rising_decay(const Vector& gamma) {
  std::vector<Index> order(gamma.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return gamma[a].imag() < gamma[b].imag(); });
  return order;
}

// Inverts in real arithmetic where each column is a real vector times a number.
Matrix inverse_of_vectors(Matrix vectors) {
  Vector phases(vectors.cols);
  for (Index col = 0; col < vectors.cols; ++col) {
    const Complex* column = vectors.column(col);
    const bool is_imaginary =
        std::all_of(column, column + vectors.rows, [](Complex entry) { return entry.real() == 0; });
    phases[col] = is_imaginary ? -kI : 1;
  }
  scale_columns(vectors, phases.data());
  Matrix result =
      is_real(vectors) ? Matrix(inverse(Dense<double>(vectors))) : inverse(std::move(vectors));
  scale_rows(result, phases.data());
  return result;
}

// Solves matrix ψ = λ L Lᴴ ψ. Returns λ, falling, and sets `vectors` to ψ and `duals` to L Lᴴ ψ.
// Without L, both are the eigenvectors.
template <class T>
Vector definite_eigensystem(Dense<T> matrix, const Dense<T>& factor, const Dense<T>& inverse,
                            Matrix& vectors, Matrix& duals) {
  if (!factor.empty()) {
    matrix = multiply(multiply(inverse, matrix), inverse, Form::kPlain, Form::kAdjoint);
  }
  scale(matrix, -1.0);
  Vector values;
  for (double value : hermitian_eigensystem(matrix)) values.push_back(-value);
  vectors = Matrix(factor.empty() ? matrix : multiply(inverse, matrix, Form::kAdjoint));
  duals = factor.empty() ? vectors : Matrix(multiply(factor, matrix));
  return values;
}

Vector definite_eigensystem(Matrix matrix, const Matrix& factor, const Matrix& inverse,
                            Matrix& vectors, Matrix& duals) {
  if (!is_real(matrix) || !is_real(factor)) {
    return definite_eigensystem<Complex>(std::move(matrix), factor, inverse, vectors, duals);
  }
  using Real = Dense<double>;
  return definite_eigensystem<double>(Real(matrix), Real(factor), Real(inverse), vectors, duals);
}

}  // namespace

Modes by_decay(Modes modes) {
  const std::vector<Index> order = by_rising_decay(modes.gamma);
  if (std::is_sorted(order.begin(), order.end())) return modes;
  const Index size = length(order);
  const Vector gamma = modes.gamma;
  for (Index i = 0; i < size; ++i) modes.gamma[i] = gamma[order[i]];
  for (Operator* vectors : {&modes.electric, &modes.magnetic}) {
    Matrix sorted(size, size);
    for (Index i = 0; i < size; ++i) {
      std::copy_n(vectors->entries.column(order[i]), size, sorted.column(i));
    }
    *vectors = std::move(sorted);
  }
  for (Operator* duals : {&modes.electric_inverse, &modes.magnetic_inverse}) {
    Matrix sorted(size, size);
    for (Index col = 0; col < size; ++col) {
      for (Index i = 0; i < size; ++i) sorted(i, col) = duals->entries(order[i], col);
    }
    *duals = std::move(sorted);
  }
  return modes;
}

Metric definite_metric(Matrix q_inverse) {
  Matrix factor = lapack::cholesky(std::move(q_inverse));
  Matrix inverted = inverse(factor);
  return {std::move(factor), std::move(inverted), true};
}

Metric metric_of(Matrix q, bool is_definite) {
  Matrix q_inverse = inverse(q);
  if (is_definite) return definite_metric(std::move(q_inverse));
  return {std::move(q_inverse), std::move(q), false};
}

// Q φ = γ² φ.
Family te_family(Matrix q, bool is_hermitian) {
  Family family;
  if (is_hermitian) {
    family.eigenvalues =
        definite_eigensystem(std::move(q), {}, {}, family.electric, family.magnetic);
    family.electric_inverse = adjoint(family.electric);
  } else {
    family.electric = std::move(q);
    family.eigenvalues = general_eigensystem(family.electric);
    family.magnetic = family.electric;
    family.electric_inverse = inverse(family.electric);
  }
  family.magnetic_inverse = family.electric_inverse;
  return family;
}

// P ψ = γ² Q⁻¹ ψ for h, and E is Q⁻¹ ψ.
Family tm_family(Matrix p, const Metric& metric) {
  Family family;
  if (metric.is_definite) {
    family.eigenvalues = definite_eigensystem(std::move(p), metric.factor, metric.inverse,
                                              family.magnetic, family.electric);
    family.electric_inverse = adjoint(family.magnetic);
    family.magnetic_inverse = adjoint(family.electric);
  } else {
    family.magnetic = multiply(metric.inverse, p);
    family.eigenvalues = general_eigensystem(family.magnetic);
    family.electric = multiply(metric.factor, family.magnetic);
    family.magnetic_inverse = inverse(family.magnetic);
    family.electric_inverse = multiply(family.magnetic_inverse, metric.inverse);
  }
  return family;
}

Modes modes_of(Family family, bool is_tm) {
  Vector gamma;
  for (Complex value : family.eigenvalues) gamma.push_back(downward_root(value, kLayerFloor));
  const Vector inverse_gamma = reciprocals(gamma);
  scale_columns(family.magnetic, (is_tm ? inverse_gamma : gamma).data());
  scale_rows(family.magnetic_inverse, (is_tm ? gamma : inverse_gamma).data());
  return by_decay({std::move(gamma), std::move(family.electric), std::move(family.magnetic),
                   std::move(family.electric_inverse), std::move(family.magnetic_inverse)});
}

Vector turned_roots(Vector& eigenvalues, double ky) {
  const double floor = kConicalFloor * std::min(1.0, std::abs(ky));
  Vector gamma;
  for (Complex& value : eigenvalues) {
    if (std::abs(value) < floor) value = -floor;
    gamma.push_back(downward_root(value - ky * ky, kLayerFloor));
  }
  return gamma;
}

Modes modes_of(Vector gamma, Matrix electric, Matrix magnetic) {
  Matrix electric_inverse = inverse_of_vectors(electric);
  Matrix magnetic_inverse = inverse_of_vectors(magnetic);
  return by_decay({std::move(gamma), std::move(electric), std::move(magnetic),
                   std::move(electric_inverse), std::move(magnetic_inverse)});
}

// V = Q W / γ, or near a cut-off, from P V = W γ.
Modes general_modes(const Matrix& p, const Matrix& q, const Vector& scales) {
  Matrix electric = multiply(p, q);
  const Vector inverse_scales = reciprocals(scales);
  if (!scales.empty()) {
    scale_rows(electric, scales.data());
    scale_columns(electric, inverse_scales.data());
  }
  Vector gamma = general_eigensystem(electric);
  if (!scales.empty()) scale_rows(electric, inverse_scales.data());
  for (Complex& value : gamma) value = downward_root(value, kLayerFloor);
  Matrix magnetic = multiply(q, electric);
  scale_columns(magnetic, reciprocals(gamma).data());
  for (Index mode = 0; mode < length(gamma); ++mode) {
    if (std::abs(gamma[mode]) > kNearCutOff || squared_norm(magnetic.columns(mode, 1)) > 1)
      continue;
    const Matrix exact = Lu<Complex>(p).solve(Matrix(electric.columns(mode, 1)));
    for (Index row = 0; row < exact.rows; ++row) magnetic(row, mode) = gamma[mode] * exact(row, 0);
  }
  return modes_of(std::move(gamma), std::move(electric), std::move(magnetic));
}

}  // namespace sheetwave
