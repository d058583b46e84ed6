// They are the modes of planar incidence, turned about x, so two eigenproblems of half the size
// give them. The full one would lose all digits on a deep mesh.
//
// The p waves are (D, ik_y) v / k and the s waves (ik_y, Dᴴ) u / k, where D is d/dx from the v to
// the u. With β² = γ² + k_y², and each part written so that nothing cancels:
//   TM: h = (ψ, 0),  k E_p = (β² Dᴴ ε_u⁻¹ - k_y² ε_v⁻¹ Dᴴ) ψ / γ,  E_s = h_s / γ
//   TE: E = (0, φ),  k h_p = -ik_y ε_v φ / γ,                      h_s = γ E_s
#include "bases/fitted_conical.hpp"

#include "layers/eigenmodes.hpp"

namespace sheetwave {
namespace {

// Below this |β²| a TE and a TM mode are too alike for the closed form of the inverses.
constexpr double kNearlyAlike = 1e-2;

// Fields in the channels, from their p and s parts times k.
class Assembly {
 public:
  Assembly(const FittedSector& sector, const Channels& channels)
      : p_channels(sector.normal_size), inverse_k_(channels.size()) {
    for (Index i = 0; i < channels.size(); ++i) {
      inverse_k_[i] = 1 / std::sqrt(channels.k_squared(i));
      if (channels.is_p(i)) {
        p_channels[sector.normal_index(i, 0)] = i;
      } else {
        s_channels.push_back(i);
      }
    }
  }

  void place(MatrixView target, const Matrix& p, const Matrix& s) const {
    for (Index col = 0; col < target.cols; ++col) {
      for (Index i = 0; i < p.rows; ++i) target(p_channels[i], col) = p(i, col);
      for (Index i = 0; i < s.rows; ++i) target(s_channels[i], col) = s(i, col);
    }
    scale_rows(target, inverse_k_.data());
  }

  std::vector<Index> p_channels, s_channels;

 private:
  Vector inverse_k_;
};

Matrix times(Matrix matrix, Complex factor) {
  scale(matrix, factor);
  return matrix;
}

Matrix by_column(Matrix matrix, const Vector& factors) {
  scale_columns(matrix, factors.data());
  return matrix;
}

// The planar modes of both families, or the adjoints of their duals.
struct Planar {
  Matrix psi, psi_over_epsilon, phi;
  Vector tm_eigenvalues, tm_gamma, te_gamma;
};

// W and V, with the TM modes first.
std::array<Matrix, 2> turned(const Planar& modes, const Assembly& assembly, const Matrix& d,
                             double ky, const Matrix& normal, const Matrix& normal_inverse) {
  const Index tm = d.rows, te = d.cols;
  Matrix electric(tm + te, tm + te), magnetic(tm + te, tm + te);
  const Matrix h_p = multiply(d, modes.psi, Form::kAdjoint), h_s = times(modes.psi, -kI * ky);
  Matrix e_p = by_column(multiply(d, modes.psi_over_epsilon, Form::kAdjoint), modes.tm_eigenvalues);
  multiply_into(e_p, normal_inverse, h_p, -ky * ky, 1);
  assembly.place(magnetic.columns(0, tm), h_p, h_s);
  assembly.place(electric.columns(0, tm), e_p, h_s);
  scale_columns(electric.columns(0, tm), reciprocals(modes.tm_gamma).data());

  const Matrix e_s = multiply(d, modes.phi), along_k = times(modes.phi, -kI * ky);
  assembly.place(electric.columns(tm, te), along_k, e_s);
  assembly.place(magnetic.columns(tm, te),
                 by_column(multiply(normal, along_k), reciprocals(modes.te_gamma)),
                 by_column(e_s, modes.te_gamma));
  return {std::move(electric), std::move(magnetic)};
}

Vector conjugates(Vector values) {
  for (Complex& value : values) value = std::conj(value);
  return values;
}

Vector joined(Vector first, const Vector& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

Modes conical_modes(const FittedSector& sector, const Setting& setting, const Channels& channels,
                    const FittedMedium& medium) {
  const Assembly assembly(sector, channels);
  const double ky = setting.bloch[1] / setting.wavenumber;
  const Matrix d = times(Matrix(sector.derivative), 1 / setting.wavenumber), d_adjoint = adjoint(d);

  Matrix along_x(channels.size(), d.rows);
  assembly.place(along_x, d_adjoint, times(Matrix::identity(d.rows, d.rows), -kI * ky));
  Matrix across = multiply(along_x, multiply(medium.tangential, along_x), Form::kAdjoint);
  Matrix p = Matrix::identity(d.rows, d.rows), q = medium.normal;
  multiply_into(p, d, multiply(medium.normal_inverse, d_adjoint), -1, 1);
  for (Index i = 0; i < d.cols; ++i) q(i, i) -= squared_norm(d.columns(i, 1));
  Family tm = tm_family(std::move(p), metric_of(std::move(across), medium.is_dielectric));
  Family te = te_family(std::move(q), medium.is_lossless);

  const Vector tm_gamma = turned_roots(tm.eigenvalues, ky);
  const Vector te_gamma = turned_roots(te.eigenvalues, ky);
  auto [electric, magnetic] =
      turned({tm.magnetic, tm.electric, te.electric, tm.eigenvalues, tm_gamma, te_gamma}, assembly,
             d, ky, medium.normal, medium.normal_inverse);
  Vector gamma = joined(tm_gamma, te_gamma), norms = joined(tm.eigenvalues, te.eigenvalues);
  const auto is_small = [](Complex value) { return std::abs(value) < kNearlyAlike; };
  if (std::any_of(norms.begin(), norms.end(), is_small)) {
    return modes_of(std::move(gamma), std::move(electric), std::move(magnetic));
  }
  // The adjoint medium's h is orthogonal to every E but its own, and its E to every such h.
  auto [dual_electric, dual_magnetic] = turned(
      {adjoint(tm.electric_inverse), adjoint(tm.magnetic_inverse), adjoint(te.electric_inverse),
       conjugates(tm.eigenvalues), conjugates(tm_gamma), conjugates(te_gamma)},
      assembly, d, ky, adjoint(medium.normal), adjoint(medium.normal_inverse));
  for (Index mode = 0; mode < length(norms); ++mode)
    norms[mode] = std::conj(gamma[mode] / norms[mode]);
  return by_decay({std::move(gamma), std::move(electric), std::move(magnetic),
                   adjoint(by_column(std::move(dual_magnetic), norms)),
                   adjoint(by_column(std::move(dual_electric), norms))});
}

}  // namespace sheetwave
