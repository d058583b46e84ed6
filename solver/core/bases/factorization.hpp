// The Fourier factorisation of a permittivity or conductance f. [g] is the Toeplitz matrix of g.
#pragma once

#include "layers/channels.hpp"

namespace sheetwave {

// The product rule holds along an edge, and the inverse rule across it (L. Li, J. Opt. Soc. Am. A
// 13, 1870, 1996). With N the normal-vector field, and g the mean of f_xx and f_yy,
//   tensor = [f] + ½ ([N Nᵀ] Δ + Δ [N Nᵀ]),   Δ = [1/g]⁻¹ - [g].
// Where the pattern has no `normals`, N is x̂, and with A = [1/f_xx]⁻¹ the rule is exact for
// tensors:
//   xx = A,   xy = A [f_xy/f_xx],   yx = [f_yx/f_xx] A,   yy = [f_yy - f_yx f_xy/f_xx] + yx
//   [f_xy/f_xx].
class Factorization {
 public:
  // `values` holds f in the background, then in each region of the pattern.
  Factorization(const Expansion& expansion, const Pattern& pattern, std::vector<Tensor> values);

  const std::vector<Tensor>& values() const { return values_; }
  bool is_scalar() const;
  Matrix normal() const;                                    // [f_zz]
  const Matrix& reciprocal() const { return reciprocal_; }  // [1/g]

  Matrix tensor(const Channels& channels) const;
  // For a scalar f: leaves the part of E along the edges in `electric`, and returns f E across
  // them. Both are continuous.
  Field split(Field& electric) const;

 private:
  template <class Function>
  Matrix toeplitz_of(Function function) const;
  void factorize_across_x();
  void factorize_along_normals();

  const Expansion* expansion_;
  const Pattern* pattern_;
  std::vector<Tensor> values_;
  Matrix reciprocal_, inverse_rule_;
  std::array<Matrix, 3> normals_;  // xx, xy, yy
  Matrix xx_, xy_, yx_, yy_;       // yx is empty where it equals xy
};

}  // namespace sheetwave
