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

  // Fills one response for each interface.
  void respond(double k_squared, bool is_p, Response* responses);

 private:
  Index source_;
  std::vector<double> thickness_;
  Vector permittivity_, conductance_;
  Vector layer_admittance_, crossing_, outward_;
};

}  // namespace sheetwave
