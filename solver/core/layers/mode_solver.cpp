#include "layers/mode_solver.hpp"

#include <cmath>
#include <numeric>

#include "algebra/eigen.hpp"
#include "algebra/lapack.hpp"

namespace sheetwave {
namespace {

// Where γ² + k_y² = 0, a TE and a TM mode of a grating coincide.
constexpr double kConicalFloor = 1e-8;

std::vector<Index> by_rising_decay(const Vector& gamma) {
  std::vector<Index> order(gamma.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return gamma[a].imag() < gamma[b].imag(); });
  return order;
}

void sort_modes(Modes& modes) {
  const std::vector<Index> order = by_rising_decay(modes.gamma);
  if (std::is_sorted(order.begin(), order.end())) return;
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

Modes with_inverses(Vector gamma, Matrix electric, Matrix magnetic) {
  Matrix electric_inverse = inverse_of_vectors(electric);
  Matrix magnetic_inverse = inverse_of_vectors(magnetic);
  return {std::move(gamma), std::move(electric), std::move(magnetic), std::move(electric_inverse),
          std::move(magnetic_inverse)};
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

Modes ModeSolver::solve(const Setting& setting, const Channels& channels, Sector sector) {
  const Complex* first = setting.permittivity + layer_.first_medium;
  const Complex* last = first + 1 + layer_.pattern.indicators.cols;
  if (std::all_of(first, last, [&](Complex value) { return value == *first; })) {
    return uniform_modes(channels, *first, kLayerFloor);
  }
  update(Vector(first, last));
  Modes modes = !expansion_.is_grating ? crossed_modes(channels)
                : sector[1] == 0       ? conical_modes(setting, channels)
                                       : planar_modes(channels, sector);
  sort_modes(modes);
  return modes;
}

void ModeSolver::update(Vector permittivities) {
  if (factorization_ && factorization_->values() == permittivities) return;
  is_lossless_ = is_dielectric_ = true;
  for (Complex value : permittivities) {
    is_lossless_ &= value.imag() == 0;
    is_dielectric_ &= value.imag() == 0 && value.real() > 0;
  }
  metrics_.clear();
  factorization_.reset();
  Factorization fresh(expansion_, layer_.pattern, std::move(permittivities));
  impermittivity_ = inverse(fresh.direct());
  factorization_ = std::move(fresh);
}

Matrix ModeSolver::p_matrix(const Channels& channels) const {
  Matrix p = channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
    return -dot(u, channels.k(i)) * dot(v, channels.k(j)) * impermittivity_(i, j);
  });
  for (Index i = 0; i < p.rows; ++i) p(i, i) += 1;
  return p;
}

Matrix ModeSolver::q_matrix(const Channels& channels) const {
  Matrix q = factorization_->tensor(channels);
  for (Index i = 0; i < q.rows; ++i) q(i, i) -= channels.is_p(i) ? 0 : channels.k_squared(i);
  return q;
}

// Here P = 1, so Q φ = γ² φ.
ModeSolver::Family ModeSolver::te_family(const Channels& channels) const {
  Family family;
  if (is_lossless_) {
    family.eigenvalues =
        definite_eigensystem(q_matrix(channels), {}, {}, family.electric, family.magnetic);
    family.electric_inverse = adjoint(family.electric);
  } else {
    family.electric = q_matrix(channels);
    family.eigenvalues = general_eigensystem(family.electric);
    family.magnetic = family.electric;
    family.electric_inverse = inverse(family.electric);
  }
  family.magnetic_inverse = family.electric_inverse;
  return family;
}

// Here Q = [1/ε]⁻¹, so P ψ = γ² [1/ε] ψ for h, and E is [1/ε] ψ.
ModeSolver::Family ModeSolver::tm_family(const Channels& channels, Sector sector) {
  if (!metrics_.count(sector)) {
    Matrix factor = channels.reduce([&](Index i, Index j, const Pair& u, const Pair& v) {
      return u[0] * v[0] * factorization_->reciprocal()(i, j);
    });
    if (is_dielectric_) factor = lapack::cholesky(std::move(factor));
    Matrix inverted = is_dielectric_ ? inverse(factor) : factorization_->tensor(channels);
    metrics_[sector] = {std::move(factor), std::move(inverted)};
  }
  const Metric& metric = metrics_[sector];
  Family family;
  if (is_dielectric_) {
    family.eigenvalues = definite_eigensystem(p_matrix(channels), metric.factor, metric.inverse,
                                              family.magnetic, family.electric);
    family.electric_inverse = adjoint(family.magnetic);
    family.magnetic_inverse = adjoint(family.electric);
  } else {
    family.magnetic = multiply(metric.inverse, p_matrix(channels));
    family.eigenvalues = general_eigensystem(family.magnetic);
    family.electric = multiply(metric.factor, family.magnetic);
    family.magnetic_inverse = inverse(family.magnetic);
    family.electric_inverse = multiply(family.magnetic_inverse, metric.inverse);
  }
  return family;
}

Modes ModeSolver::planar_modes(const Channels& channels, Sector sector) {
  const bool is_tm = sector[1] > 0;
  Family family = is_tm ? tm_family(channels, sector) : te_family(channels);
  Vector gamma;
  for (Complex value : family.eigenvalues) gamma.push_back(downward_root(value, kLayerFloor));
  const Vector inverse_gamma = reciprocals(gamma);
  scale_columns(family.magnetic, (is_tm ? inverse_gamma : gamma).data());
  scale_rows(family.magnetic_inverse, (is_tm ? gamma : inverse_gamma).data());
  return {std::move(gamma), std::move(family.electric), std::move(family.magnetic),
          std::move(family.electric_inverse), std::move(family.magnetic_inverse)};
}

// The modes are those of planar incidence, turned about x. With β² = γ² + k_y²:
//   TE: E = (0, φ),                              h = (k_y k_x φ, β² φ) / γ
//   TM: E = (β² [1/ε] ψ, -k_y [ε]⁻¹ k_x ψ) / γ,  h = (ψ, 0)
Modes ModeSolver::conical_modes(const Setting& setting, const Channels& channels) {
  Setting planar = setting;
  planar.bloch[1] = 0;
  const Family tm = tm_family(Channels(expansion_, planar, {0, 1}), {0, 1});
  const Family te = te_family(Channels(expansion_, planar, {0, -1}));
  const Index count = expansion_.order_count();
  const double ky = channels.k(0)[1];
  Vector coupling(count);
  for (Index order = 0; order < count; ++order) coupling[order] = ky * channels.k(order)[0];
  Matrix tm_turned = tm.magnetic, te_turned = te.electric;
  scale_rows(tm_turned, coupling.data());
  scale_rows(te_turned, coupling.data());
  tm_turned = multiply(impermittivity_, tm_turned);

  const Matrix zero = Matrix::zeros(count, 2 * count);
  Field electric{zero, zero}, magnetic{zero, zero};
  Vector gamma(2 * count);
  for (Index mode = 0; mode < 2 * count; ++mode) {
    const Index own = mode % count;
    Complex beta_squared = (mode < count ? tm : te).eigenvalues[own];
    const double floor = std::min(kConicalFloor, 1e-8 * std::abs(ky));
    if (std::abs(beta_squared) < floor) beta_squared = -floor;
    gamma[mode] = downward_root(beta_squared - ky * ky, kLayerFloor);
    const auto set = [&](Matrix& target, const Matrix& source, Complex factor) {
      add_to(target.columns(mode, 1), source.columns(own, 1), factor);
    };
    if (mode < count) {
      set(electric[0], tm.electric, gamma[mode] + ky * ky / gamma[mode]);
      set(electric[1], tm_turned, -1.0 / gamma[mode]);
      set(magnetic[0], tm.magnetic, 1);
    } else {
      set(electric[1], te.electric, 1);
      set(magnetic[0], te_turned, 1.0 / gamma[mode]);
      set(magnetic[1], te.electric, gamma[mode] + ky * ky / gamma[mode]);
    }
  }
  return with_inverses(std::move(gamma), channels.project(electric), channels.project(magnetic));
}

Modes ModeSolver::crossed_modes(const Channels& channels) const {
  const Matrix p = p_matrix(channels), q = q_matrix(channels);
  Matrix electric = multiply(p, q);
  Vector gamma = general_eigensystem(electric);
  for (Complex& value : gamma) value = downward_root(value, kLayerFloor);
  Matrix magnetic = multiply(q, electric);
  scale_columns(magnetic, reciprocals(gamma).data());
  // Near its cut-off, Q W of a TE-like mode is all rounding error. P V = W γ holds as well.
  for (Index mode = 0; mode < length(gamma); ++mode) {
    if (std::abs(gamma[mode]) > 1e-3 || squared_norm(magnetic.columns(mode, 1)) > 1) continue;
    const Matrix exact = Lu<Complex>(p).solve(Matrix(electric.columns(mode, 1)));
    for (Index row = 0; row < exact.rows; ++row) magnetic(row, mode) = gamma[mode] * exact(row, 0);
  }
  return with_inverses(std::move(gamma), std::move(electric), std::move(magnetic));
}

}  // namespace sheetwave
