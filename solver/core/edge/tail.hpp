// The rest of the sum over orders in Bᴴ Z B, beyond the window that meets the stack.
//
// Up to the far cutoff, which only thin layers or metals push beyond the stack's orders, the orders
// are summed one by one. Beyond it the kernel is smooth, and is sampled at a few wave numbers that
// weight tabulated moments.
#pragma once

#include <functional>

#include "edge/column.hpp"
#include "edge/patches.hpp"

namespace sheetwave {

class Tail {
 public:
  // The responses, on every interface, to currents on the patches of the row and of the column.
  struct Source {
    const Response* responses;
    Index interface;
  };
  using Kernel = std::function<Complex(const Source& row, const Source& col)>;
  // Each patch with itself, in all its functions; and all pairs, in their coupled functions.
  struct Sum {
    std::vector<Matrix> self;
    Matrix mutual;
  };

  Tail(const Expansion& expansion, const Setting& setting, Sector sector, const Patches& patches,
       const std::vector<double>& thickness);

  Sum sum(const Kernel& kernel) const;
  // Re Σ cᴴ (kernel) c: a power that the tail carries.
  double power(const Kernel& kernel, const std::vector<Matrix>& coefficients) const;

 private:
  // The kernel at p and s of each node, then at each far channel.
  Vector sample(const Kernel& kernel, Index row_site, Index col_site) const;
  Matrix entries_of(const TailTerm& term, const Vector& samples) const;
  void add_block(Sum& sum, const TailBlock& block, const Matrix& entries) const;

  const Expansion& expansion_;
  const Setting& setting_;
  const Patches& patches_;
  Matrix far_transform_;
  // Patches on one interface with equal surroundings share a site.
  struct Site {
    Index patch;
    std::vector<Response> responses;
  };
  std::vector<Site> sites_;
  std::vector<Index> site_of_;
};

}  // namespace sheetwave
