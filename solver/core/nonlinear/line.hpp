// A Grid along one axis. Orders ±m and positions ±x are taken together, which leaves real products
// of half the size: one with cosines, and one with sines.
#pragma once

#include "plan.hpp"

namespace sheetwave {

class Line {
 public:
  Line(const Orders& orders, Index samples);

  Matrix synthesize(const ConstMatrix& coefficients) const;
  Matrix analyze(const ConstMatrix& samples) const;

 private:
  Orders orders_;
  Index samples_;
  // Of the positions from 0 to half a period, by |m|, and their transposes.
  std::array<Dense<double>, 2> waves_, transposes_;
};

}  // namespace sheetwave
