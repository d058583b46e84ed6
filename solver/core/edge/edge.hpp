// The currents on patterned sheets, in the edge basis, at one set of thicknesses:
//   (M / σ + Bᴴ Z B) c = Bᴴ E⁰ + <b, j_nl> / σ.
#pragma once

#include "edge/tail.hpp"
#include "layers/stack.hpp"

namespace sheetwave {

// The conductance by which a sheet's current is divided. A floor gives the limit at σ = 0.
inline Complex nonzero(Complex conductance) { return conductance == 0.0 ? 1e-30 : conductance; }

class EdgeSystem {
 public:
  // `transform` is the windowed B of `patches`, and must outlive this.
  EdgeSystem(const Setting& setting, const Patches& patches, const Matrix& transform, Tail tail,
             Stack& stack, double pivot_thickness, Index interfaces);

  // c for each patch, from E⁰ on each interface and <b, j_nl> on each patch. Any may be empty.
  std::vector<Matrix> solve(const std::vector<Matrix>& bare_field,
                            std::vector<Matrix> sources) const;
  void add_currents(std::vector<Matrix>& currents, const std::vector<Matrix>& coefficients) const;
  const Tail& tail() const { return tail_; }

 private:
  // The functions that reach nothing outside their patch, eliminated there.
  struct Interior {
    Lu<Complex> factors;
    Matrix to_reaching, from_reaching;
  };
  MatrixView transform_of(Index patch) const;
  void eliminate_interior(Index patch, Matrix own, const MatrixView& system);
  void add_stack(const MatrixView& system, Stack& stack, double pivot_thickness,
                 Index interfaces) const;

  const Patches& patches_;
  const Matrix& transform_;
  Tail tail_;
  Vector resistance_;
  std::vector<Interior> interiors_;
  Lu<Complex> factors_;
};

}  // namespace sheetwave
