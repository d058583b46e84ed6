// A matrix that knows whether it is diagonal, so that uniform layers cost O(n) in the same code.
#pragma once

#include "lu.hpp"

namespace sheetwave {

inline constexpr Index kAll = -1;

struct Operator {
  Matrix entries;  // one column if diagonal; empty for zero
  bool is_diagonal = false;

  Operator() = default;
  Operator(Matrix dense) : entries(std::move(dense)) {}
  static Operator diagonal(const Vector& values);

  bool empty() const { return entries.empty(); }
  Matrix leading(Index rows, Index cols) const;
};

// The first `rows` rows of left * right. Where `right` has fewer rows than `left` has columns, the
// rest count as zero: that is how decayed modes are left out.
Matrix act(const Operator& left, const ConstMatrix& right, Index rows = kAll);
Operator product(const Operator& left, const Operator& right, Index rows = kAll);

// target += factor * source, where a dense source may have fewer columns.
void sum_into(Operator& target, Operator source, double factor = 1);

class Factors {
 public:
  Factors() = default;
  explicit Factors(Operator square);
  Matrix solve(Matrix columns) const;
  // The inverse's first `cols` columns, or all of a diagonal one.
  Operator inverse_columns(Index cols) const;

 private:
  Vector reciprocals_;
  Lu<Complex> lu_;
};

}  // namespace sheetwave
