// The Galerkin system for the currents on patterned sheets, in the edge basis (docs/theory.md):
//   (M / σ + Bᴴ Z B) c = Bᴴ E⁰ + <b, j_nl> / σ.
#pragma once

#include <memory>

#include "bases/basis.hpp"
#include "edge/tail.hpp"
#include "layers/stack.hpp"

namespace sheetwave {

class EdgeSystem {
 public:
  // `transform` is the windowed B of `patches`, and must outlive this.
  EdgeSystem(const Setting& setting, const Patches& patches, const Matrix& transform, Tail tail,
             Stack& stack, double swept_thickness, Index interfaces);

  // c for each patch, from E⁰ on each interface and <b, j_nl> on each patch. Any may be empty.
  std::vector<Matrix> solve(const std::vector<Matrix>& bare_field,
                            std::vector<Matrix> sources) const;
  void add_currents(std::vector<Matrix>& currents, const std::vector<Matrix>& coefficients) const;
  const Tail& tail() const { return tail_; }

 private:
  // Static condensation. A patch's functions are coupled (c: the first few, which meet the stack's
  // orders or another patch) or interior (i). The global system takes the Schur complement
  // A_cc - A_ci A_ii⁻¹ A_ic, and afterwards x_i = A_ii⁻¹ (f_i - A_ic x_c).
  struct Interior {
    Lu<Complex> factors;
    Matrix to_coupled, from_coupled, complement;
  };
  ConstMatrix transform_of(Index patch) const;
  std::shared_ptr<const Interior> condense(Index patch, const std::vector<Matrix>& self) const;
  void add_stack(MatrixView system, Stack& stack, double swept_thickness, Index interfaces) const;

  const Patches& patches_;
  const Matrix& transform_;
  Tail tail_;
  Vector resistance_;
  std::vector<std::shared_ptr<const Interior>> interiors_;
  Lu<Complex> factors_;
};

}  // namespace sheetwave
