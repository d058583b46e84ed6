// The stack as high orders see it from one patch: uniform layers of the materials that lie there.
#pragma once

#include "plan.hpp"

namespace sheetwave {

// What a unit current in one plane wave makes on an interface: E, and h above and below it.
struct Response {
  Complex electric, above, below;
};

class Column {
 public:
  Column(const Expansion& expansion, const Setting& setting, const Patch& patch,
         const std::vector<double>& thickness);
  // `permittivity` runs from the cover to the substrate, and `conductance` over the interfaces.
  Column(Vector permittivity, Vector conductance, std::vector<double> thickness, Index source);

  // Fills one response for each interface.
  void respond(double k_squared, bool is_p, Response* responses);
  // Of each medium, in the last call of `respond`.
  const Vector& gamma() const { return gamma_; }

 private:
  Index source_;
  std::vector<double> thickness_;
  Vector permittivity_, conductance_;
  Vector gamma_, layer_admittance_, crossing_, outward_;
};

}  // namespace sheetwave
