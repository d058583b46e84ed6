// Column-major matrices, and views of them and of NumPy's arrays.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "pool.hpp"
#include "simd.hpp"

// The core's own tests are built with these checks.
#ifdef SHEETWAVE_CHECKED
#define SHEETWAVE_CHECK(condition) ((condition) ? void() : throw std::out_of_range(#condition))
#else
#define SHEETWAVE_CHECK(condition) void()
#endif

namespace sheetwave {

using Vector = std::vector<Complex>;

inline constexpr Complex kI{0, 1};
inline constexpr double kPi = 3.14159265358979323846;

// Why a point cannot be solved. Python reads the numbers' messages from `kFailureMessages`.
enum class Failure { kNone, kSingular, kNoConvergence, kNotFinite, kNotDefinite };
inline constexpr const char* kFailureMessages[] = {
    "", "a matrix is singular", "the eigenvalues do not converge", "a matrix is not finite",
    "a matrix is not positive definite"};

// The point becomes NaN, and its neighbours go on.
struct NumericalFailure : std::runtime_error {
  explicit NumericalFailure(Failure why)
      : std::runtime_error(kFailureMessages[static_cast<int>(why)]), reason(why) {}
  Failure reason;
};

inline double conjugate(double value) { return value; }
inline Complex conjugate(Complex value) { return std::conj(value); }
// std::norm goes through hypot.
inline double squared(double value) { return value * value; }
inline double squared(Complex value) { return squared(value.real()) + squared(value.imag()); }
inline double taxicab(double value) { return std::abs(value); }
inline double taxicab(Complex value) { return std::abs(value.real()) + std::abs(value.imag()); }

template <class Container>
Index length(const Container& container) {
  return static_cast<Index>(container.size());
}

inline Vector reciprocals(Vector values) {
  for (Complex& value : values) value = 1.0 / value;
  return values;
}

// Entries that can only be read: the type of every input.
template <class T>
struct ConstView {
  const T* data = nullptr;
  Index rows = 0, cols = 0, stride = 0;

  const T& operator()(Index row, Index col) const {
    SHEETWAVE_CHECK(0 <= row && row < rows && 0 <= col && col < cols);
    return data[row + col * stride];
  }
  const T* column(Index col) const { return data + col * stride; }
  bool empty() const { return rows == 0 || cols == 0; }
  ConstView block(Index row, Index col, Index height, Index width) const {
    SHEETWAVE_CHECK(height * width == 0 || (row + height <= rows && col + width <= cols));
    return {data + row + col * stride, height, width, stride};
  }
  ConstView leading(Index height, Index width) const { return block(0, 0, height, width); }
  ConstView columns(Index first, Index count) const { return block(0, first, rows, count); }
};

// Entries that can be written. An output is a View passed by value, and since a const View cannot
// be copied, nothing that is const can become an output.
template <class T>
struct View : ConstView<T> {
  using Base = ConstView<T>;
  using Base::block, Base::column, Base::columns, Base::leading, Base::operator();

  View() = default;
  View(T* entries, Index height, Index width, Index step) : Base{entries, height, width, step} {}
  View(View& other) : Base(other) {}
  View(View&& other) noexcept : Base(other) {}
  View& operator=(View&&) noexcept = default;

  T* begin() { return const_cast<T*>(this->data); }
  T& operator()(Index row, Index col) { return const_cast<T&>(Base::operator()(row, col)); }
  T* column(Index col) { return begin() + col * this->stride; }
  View block(Index row, Index col, Index height, Index width) {
    return {const_cast<T*>(Base::block(row, col, height, width).data), height, width, this->stride};
  }
  View leading(Index height, Index width) { return block(0, 0, height, width); }
  View columns(Index first, Index count) { return block(0, first, this->rows, count); }
};

// An empty matrix stands for zero wherever fields and sources are passed.
template <class T>
class Dense : public View<T> {
 public:
  Dense() = default;
  // The entries are not initialised.
  Dense(Index height, Index width)
      : View<T>{static_cast<T*>(take_block(sizeof(T) * height * width)), height, width,
                std::max<Index>(height, 1)} {}
  template <class Source>
  explicit Dense(const ConstView<Source>& source) : Dense(source.rows, source.cols) {
    for (Index col = 0; col < source.cols; ++col) {
      if constexpr (std::is_same_v<T, double> && std::is_same_v<Source, Complex>) {
        for (Index row = 0; row < source.rows; ++row) (*this)(row, col) = source(row, col).real();
      } else {
        std::copy_n(source.column(col), source.rows, this->column(col));
      }
    }
  }
  Dense(const Dense& other) : Dense(static_cast<const ConstView<T>&>(other)) {}
  Dense(Dense&& other) noexcept { swap(other); }
  Dense& operator=(Dense other) noexcept {
    swap(other);
    return *this;
  }
  ~Dense() {
    if (this->data) return_block(this->begin(), sizeof(T) * this->rows * this->cols);
  }

  static Dense zeros(Index height, Index width) {
    Dense matrix(height, width);
    std::fill_n(matrix.begin(), height * width, T{});
    return matrix;
  }
  static Dense identity(Index height, Index width) {
    Dense matrix = zeros(height, width);
    for (Index i = 0; i < std::min(height, width); ++i) matrix(i, i) = 1;
    return matrix;
  }

 private:
  void swap(Dense& other) noexcept {
    std::swap(static_cast<ConstView<T>&>(*this), static_cast<ConstView<T>&>(other));
  }
};

using Matrix = Dense<Complex>;
using MatrixView = View<Complex>;
using ConstMatrix = ConstView<Complex>;

// target += factor * source, over the extent of the source.
template <class T, class Factor = double>
void add_to(View<T> target, const ConstView<T>& source, Factor factor = 1) {
  const std::common_type_t<Factor, double> times = factor;
  for (Index col = 0; col < source.cols; ++col) {
    add_multiple(target.column(col), source.column(col), times, source.rows);
  }
}

template <class T, class Factor>
void scale(View<T> matrix, Factor factor) {
  for (Index col = 0; col < matrix.cols; ++col) {
    multiply_by(matrix.column(col), factor, matrix.rows);
  }
}

// As add_to, where either may be empty.
inline void sum_into(Matrix& target, Matrix source, double factor = 1) {
  if (!target.empty()) return add_to(target, source, factor);
  target = std::move(source);
  if (factor != 1) scale(target, factor);
}

inline void scale_rows(MatrixView matrix, const Complex* factors) {
  for (Index col = 0; col < matrix.cols; ++col) {
    multiply_each(matrix.column(col), factors, matrix.column(col), matrix.rows);
  }
}

inline void scale_columns(MatrixView matrix, const Complex* factors) {
  for (Index col = 0; col < matrix.cols; ++col) scale(matrix.columns(col, 1), factors[col]);
}

template <class T>
void transpose_into(View<T> target, const ConstView<T>& source, bool conjugated = false) {
  for (Index col = 0; col < target.cols; ++col) {
    for (Index row = 0; row < target.rows; ++row) {
      target(row, col) = conjugated ? conjugate(source(col, row)) : source(col, row);
    }
  }
}

template <class T>
Dense<T> transposed(const ConstView<T>& matrix, bool conjugated = false) {
  Dense<T> result(matrix.cols, matrix.rows);
  transpose_into(result, matrix, conjugated);
  return result;
}

template <class T>
Dense<T> adjoint(const ConstView<T>& matrix) {
  return transposed(matrix, true);
}

template <class T>
double squared_norm(const ConstView<T>& matrix) {
  double sum = 0;
  for (Index col = 0; col < matrix.cols; ++col) {
    sum += std::real(dot_product(matrix.column(col), matrix.column(col), matrix.rows));
  }
  return sum;
}

// Σ conj(left) right over one column.
inline Complex inner_product(const ConstMatrix& left, const ConstMatrix& right, Index col = 0) {
  if (left.empty() || right.empty()) return 0;
  return dot_product(left.column(col), right.column(col), left.rows);
}

// A single column becomes `count` equal ones; anything else stays as it is.
inline void broadcast(Matrix& matrix, Index count) {
  if (matrix.cols != 1 || count == 1) return;
  Matrix repeated(matrix.rows, count);
  for (Index col = 0; col < count; ++col) {
    std::copy_n(matrix.data, matrix.rows, repeated.column(col));
  }
  matrix = std::move(repeated);
}

inline bool is_real(const ConstMatrix& matrix) {
  for (Index col = 0; col < matrix.cols; ++col) {
    for (Index row = 0; row < matrix.rows; ++row) {
      if (matrix(row, col).imag() != 0) return false;
    }
  }
  return true;
}

}  // namespace sheetwave
