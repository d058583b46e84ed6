// The eigenproblem P Q W = W γ² of a layer, in any basis and in the notation of modes.hpp.
#pragma once

#include "layers/modes.hpp"

namespace sheetwave {

// TE or TM modes, with γ² in place of γ, and V lacking its factor γ or 1/γ.
struct Family {
  Vector eigenvalues;
  Matrix electric, magnetic, electric_inverse, magnetic_inverse;
};

// Q⁻¹ of a TM problem and its inverse, or where it is positive definite, its Cholesky factor and
// the inverse of that.
struct Metric {
  Matrix factor, inverse;
  bool is_definite;
};
Metric definite_metric(Matrix q_inverse);
Metric metric_of(Matrix q, bool is_definite);

Modes by_decay(Modes modes);

// Where all channels are s, so that P = 1.
Family te_family(Matrix q, bool is_hermitian);
// Where all channels are p.
Family tm_family(Matrix p, const Metric& metric);
Modes modes_of(Family family, bool is_tm);
// The γ of a grating's modes out of its plane, from their planar eigenvalues β² = γ² + k_y². Where
// β² = 0 a TE and a TM mode coincide, so an eigenvalue that near 0 is moved.
Vector turned_roots(Vector& eigenvalues, double ky);

// The eigenproblem is solved for W with its rows times `scales`, if they are given.
Modes general_modes(const Matrix& p, const Matrix& q, const Vector& scales = {});
// Sorts by decay, and adds W⁻¹ and V⁻¹.
Modes modes_of(Vector gamma, Matrix electric, Matrix magnetic);

}  // namespace sheetwave
