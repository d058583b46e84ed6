#include "hessenberg.hpp"

#include "product.hpp"
#include "tally.hpp"

namespace sheetwave {
namespace {

// The unitary H = 1 - weight v vᴴ, where v begins with 1.
template <class T>
struct Reflector {
  ConstView<T> v;
  T weight;
};

// Finds the H whose adjoint leaves of `column` only a real first entry, and applies it.
template <class T>
Reflector<T> clear_column(T* column, View<T> v) {
  const T head = column[0];
  const double size = std::sqrt(std::real(dot_product(column, column, v.rows)));
  std::copy_n(column, v.rows, v.begin());
  std::fill_n(column, v.rows, T{});
  if (size < 1e-140) return {v, 0};
  const double kept = -std::copysign(size, std::real(head));
  column[0] = kept;
  multiply_by(v.begin(), T(1.0 / (head - kept)), v.rows);
  v(0, 0) = 1;
  return {v, (kept - head) / kept};
}

// matrix = (1 - weight v vᴴ) matrix
template <class T>
void reflect_rows(View<T> matrix, const ConstView<T>& v, T weight, T* scratch) {
  for (Index col = 0; col < matrix.cols; ++col) {
    scratch[col] = -weight * dot_product(v.data, matrix.column(col), v.rows);
  }
  for (Index col = 0; col < matrix.cols; ++col) {
    add_multiple(matrix.column(col), v.data, scratch[col], v.rows);
  }
  tally<T>(2 * matrix.rows * matrix.cols);
}

// matrix = matrix H
template <class T>
void reflect_columns(View<T> matrix, const Reflector<T>& reflector) {
  Dense<T> image = multiply(matrix, reflector.v);
  scale(image, reflector.weight);
  multiply_into(matrix, image, reflector.v, -1, 1, Form::kPlain, Form::kAdjoint);
}

// matrix = Hᴴ matrix H, which for a Hermitian one is matrix - v wᴴ - w vᴴ.
template <class T>
void reflect_hermitian(View<T> matrix, const Reflector<T>& reflector) {
  const auto& [v, weight] = reflector;
  Dense<T> vwv(v.rows, 3);
  View<T> w = vwv.columns(1, 1);
  multiply_into(w, matrix, v);
  scale(w, weight);
  add_to(w, v, -0.5 * weight * dot_product(w.data, v.data, v.rows));
  for (Index col : {0, 2}) std::copy_n(v.data, v.rows, vwv.column(col));
  multiply_into(matrix, vwv.columns(0, 2), vwv.columns(1, 2), -1, 1, Form::kPlain, Form::kAdjoint);
}

}  // namespace

template <class T>
Dense<T> reduce_to_hessenberg(View<T> matrix, bool is_hermitian) {
  const Index size = matrix.rows;
  Dense<T> directions(size, size), scratch(size, 1);
  std::vector<Reflector<T>> reflectors;
  for (Index next = 1; next < size; ++next) {
    const Index rest = size - next;
    const Reflector<T>& reflector = reflectors.emplace_back(
        clear_column(&matrix(next, next - 1), directions.block(0, next, rest, 1)));
    View<T> corner = matrix.block(next, next, rest, rest);
    if (is_hermitian) {
      reflect_hermitian(corner, reflector);
    } else {
      reflect_columns(matrix.columns(next, rest), reflector);
      reflect_rows(corner, reflector.v, conjugate(reflector.weight), scratch.begin());
    }
  }
  Dense<T> basis = Dense<T>::identity(size, size);
  for (Index next = size - 1; next > 0; --next) {
    const auto& [v, weight] = reflectors[next - 1];
    reflect_rows(basis.block(next, next, v.rows, v.rows), v, weight, scratch.begin());
  }
  return basis;
}
template Dense<double> reduce_to_hessenberg(View<double>, bool);
template Matrix reduce_to_hessenberg(MatrixView, bool);

}  // namespace sheetwave
