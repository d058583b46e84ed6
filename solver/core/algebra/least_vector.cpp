// Modified Gram–Schmidt, whose R is as exact as Householder's, then inverse iteration on Rᴴ R.
#include "least_vector.hpp"

#include <utility>

namespace sheetwave {
namespace {

constexpr double kDependent = 1e-16, kShortestColumn = 1e-8;
// The iteration is slow only between vectors that are about equally good.
constexpr double kSettled = 1e-4;
constexpr int kMostIterations = 60;

double normalize(MatrixView column) {
  const double size = std::sqrt(squared_norm(column));
  if (size > 0) scale(column, 1 / size);
  return size;
}

// Of columns no longer than 1, which it overwrites.
Matrix triangle_of(MatrixView matrix) {
  Matrix triangle = Matrix::zeros(matrix.cols, matrix.cols);
  for (Index k = 0; k < matrix.cols; ++k) {
    const double size = normalize(matrix.columns(k, 1));
    triangle(k, k) = std::max(size, kDependent);
    for (Index col = k + 1; size > kDependent && col < matrix.cols; ++col) {
      triangle(k, col) = dot_product(matrix.column(k), matrix.column(col), matrix.rows);
      add_multiple(matrix.column(col), matrix.column(k), -triangle(k, col), matrix.rows);
    }
  }
  return triangle;
}

// Turns a unit w along (Rᴴ R)⁻¹ w. Returns an estimate, from below, of R⁻¹'s norm.
double iterate(const ConstMatrix& triangle, MatrixView vector) {
  Complex* w = vector.begin();
  for (Index k = 0; k < vector.rows; ++k) {
    w[k] = (w[k] - dot_product(triangle.column(k), w, k)) / triangle(k, k).real();
  }
  normalize(vector);
  for (Index k = vector.rows - 1; k >= 0; --k) {
    w[k] /= triangle(k, k).real();
    add_multiple(w, triangle.column(k), -w[k], k);
  }
  return normalize(vector);
}

}  // namespace

Matrix least_vector(Matrix matrix) {
  std::vector<double> sizes;
  for (Index col = 0; col < matrix.cols; ++col) {
    sizes.push_back(std::sqrt(squared_norm(matrix.columns(col, 1))));
  }
  const double longest = *std::max_element(sizes.begin(), sizes.end());
  Matrix vector(matrix.cols, 1);
  for (Index col = 0; col < matrix.cols; ++col) {
    sizes[col] = longest > 0 ? std::max(sizes[col], kShortestColumn * longest) : 1;
    scale(matrix.columns(col, 1), 1 / sizes[col]);
    vector(col, 0) = std::cos(1.0 + col * col);  // no symmetry makes this orthogonal to the answer
  }
  const Matrix triangle = triangle_of(matrix);
  double growth = 0;
  for (int count = 0; count < kMostIterations; ++count) {
    const double earlier = std::exchange(growth, iterate(triangle, vector));
    if (!(growth > (1 + kSettled) * earlier)) break;
  }
  for (Index col = 0; col < matrix.cols; ++col) vector(col, 0) /= sizes[col];
  normalize(vector);
  return vector;
}

}  // namespace sheetwave
