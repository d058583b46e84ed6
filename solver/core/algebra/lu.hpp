// Linear systems, by Gaussian elimination with row exchanges.
#pragma once

#include "product.hpp"

namespace sheetwave {

template <class T>
class Lu {
 public:
  Lu() = default;
  explicit Lu(Dense<T> matrix);
  void solve_in_place(View<T> columns) const;
  Dense<T> solve(Dense<T> columns) const {
    solve_in_place(columns);
    return columns;
  }
  Index size() const { return factors_.rows; }

 private:
  void eliminate_panel(Index first, Index end);
  void solve_column(T* column) const;
  void solve_rows(View<T> rows) const;

  Dense<T> factors_;  // a small matrix keeps the reciprocals of U's diagonal
  Dense<int> pivots_;
};

template <class T>
Dense<T> inverse(Dense<T> matrix) {
  const Index size = matrix.rows;
  return Lu<T>(std::move(matrix)).solve(Dense<T>::identity(size, size));
}

}  // namespace sheetwave
