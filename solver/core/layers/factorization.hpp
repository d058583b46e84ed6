// The Fourier factorisation of a patterned permittivity or conductance f.
#pragma once

#include "layers/channels.hpp"

namespace sheetwave {

// The product rule holds along an edge, and Li's inverse rule across it:
//   tensor = [f] + ½ ([N Nᵀ] Δ + Δ [N Nᵀ]),   Δ = [1/f]⁻¹ - [f],
// with N the normal-vector field, which is x̂ where the pattern has no `normals`.
class Factorization {
 public:
  // `values` holds f in the background, then in each region of the pattern.
  Factorization(const Expansion& expansion, const Pattern& pattern, Vector values);

  const Vector& values() const { return values_; }
  const Matrix& direct() const { return direct_; }          // [f]
  const Matrix& reciprocal() const { return reciprocal_; }  // [1/f]

  Matrix tensor(const Channels& channels) const;
  Field apply_tensor(const Field& field) const;
  // On a sheet: the tangential field plus the normal current over σ, both of them continuous.
  Field smooth_field(const Field& field, Complex conductance) const;

 private:
  Vector values_;
  Matrix direct_, reciprocal_, inverse_rule_;
  std::array<Matrix, 3> normals_, tensor_;  // xx, xy, yy
};

}  // namespace sheetwave
