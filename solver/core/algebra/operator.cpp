#include "operator.hpp"

namespace sheetwave {

Operator Operator::diagonal(const Vector& values) {
  Operator result(Matrix(length(values), 1));
  std::copy(values.begin(), values.end(), result.entries.begin());
  result.is_diagonal = true;
  return result;
}

Matrix Operator::leading(Index rows, Index cols) const {
  if (!is_diagonal) return Matrix(entries.leading(rows, cols));
  Matrix dense = Matrix::zeros(rows, cols);
  for (Index i = 0; i < std::min(rows, cols); ++i) dense(i, i) = entries(i, 0);
  return dense;
}

Matrix act(const Operator& left, const ConstMatrix& right, Index rows) {
  if (rows == kAll) rows = left.entries.rows;
  if (left.empty() || right.empty() || rows == 0) return {};
  if (!left.is_diagonal) {
    const Index inner = std::min(left.entries.cols, right.rows);
    return multiply(left.entries.leading(rows, inner), right.leading(inner, right.cols));
  }
  Matrix result(rows, right.cols);
  const Index filled = std::min(rows, right.rows);
  for (Index col = 0; col < right.cols; ++col) {
    multiply_each(result.column(col), left.entries.data, right.column(col), filled);
    std::fill_n(result.column(col) + filled, rows - filled, 0);
  }
  return result;
}

Operator product(const Operator& left, const Operator& right, Index rows) {
  if (left.empty() || right.empty()) return {};
  if (!right.is_diagonal) return act(left, right.entries, rows);
  if (left.is_diagonal) {
    Operator result = left;
    scale_rows(result.entries, right.entries.data);
    return result;
  }
  Matrix result = left.leading(rows == kAll ? left.entries.rows : rows, left.entries.cols);
  scale_columns(result, right.entries.data);
  return result;
}

void sum_into(Operator& target, Operator source, double factor) {
  if (source.empty()) return;
  if (target.empty()) target.is_diagonal = source.is_diagonal;
  if (target.is_diagonal && !source.is_diagonal) {
    target = target.leading(target.entries.rows, target.entries.rows);
  }
  if (target.is_diagonal == source.is_diagonal) {
    return sum_into(target.entries, std::move(source.entries), factor);
  }
  for (Index i = 0; i < std::min(target.entries.rows, target.entries.cols); ++i) {
    target.entries(i, i) += factor * source.entries(i, 0);
  }
}

Factors::Factors(Operator square) {
  if (square.is_diagonal) {
    const Matrix& diagonal = square.entries;
    reciprocals_ = reciprocals(Vector(diagonal.data, diagonal.data + diagonal.rows));
  } else {
    lu_ = Lu<Complex>(std::move(square.entries));
  }
}

Matrix Factors::solve(Matrix columns) const {
  if (reciprocals_.empty()) return lu_.solve(std::move(columns));
  scale_rows(columns, reciprocals_.data());
  return columns;
}

Operator Factors::inverse_columns(Index cols) const {
  if (reciprocals_.empty()) return lu_.solve(Matrix::identity(lu_.size(), cols));
  return Operator::diagonal(reciprocals_);
}

}  // namespace sheetwave
