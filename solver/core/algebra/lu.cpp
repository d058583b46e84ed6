#include "lu.hpp"

#include "lapack.hpp"
#include "tally.hpp"

namespace sheetwave {
namespace {

constexpr Index kLargestOwnLu = 127;
// Columns eliminated one by one, before a product brings the rest up to date.
constexpr Index kPanel = 4;

}  // namespace

template <class T>
Lu<T>::Lu(Dense<T> matrix) : factors_(std::move(matrix)), pivots_(factors_.rows, 1) {
  if (size() > kLargestOwnLu) {
    tally<T>(size() / 3.0 * size() * size());
    lapack::factorize(factors_, pivots_.begin());
    return;
  }
  // Crout's order: a panel of columns, and then of rows, takes all its updates in one long product.
  for (Index first = 0; first < size(); first += kPanel) {
    const Index end = std::min(first + kPanel, size()), rest = size() - end;
    const auto update = [&](Index rows, Index col, Index cols) {
      multiply_into(factors_.block(first, col, rows, cols), factors_.block(first, 0, rows, first),
                    factors_.block(0, col, first, cols), -1, 1);
    };
    if (first > 0) update(size() - first, first, end - first);
    eliminate_panel(first, end);
    if (first > 0 && rest > 0) update(kPanel, end, rest);
    for (Index col = end; col < size(); ++col) {
      T* column = factors_.column(col);
      for (Index row = 1; row < kPanel; ++row) {
        T entry = column[first + row];
        for (Index k = 0; k < row; ++k)
          entry -= factors_(first + row, first + k) * column[first + k];
        column[first + row] = entry;
      }
    }
  }
}

template <class T>
void Lu<T>::eliminate_panel(Index first, Index end) {
  View<T> matrix = factors_;
  for (Index k = first; k < end; ++k) {
    T* column = matrix.column(k);
    Index pivot = k;
    double largest = taxicab(column[k]);
    for (Index row = k + 1; row < matrix.rows; ++row) {
      if (taxicab(column[row]) > largest) largest = taxicab(column[pivot = row]);
    }
    if (largest == 0) throw NumericalFailure(Failure::kSingular);
    pivots_(k, 0) = static_cast<int>(pivot);
    for (Index col = 0; pivot != k && col < matrix.cols; ++col) {
      std::swap(matrix(k, col), matrix(pivot, col));
    }
    const Index below = matrix.rows - k - 1;
    column[k] = 1.0 / column[k];
    multiply_by(column + k + 1, column[k], below);
    for (Index col = k + 1; col < end; ++col) {
      add_multiple(matrix.column(col) + k + 1, column + k + 1, -matrix(k, col), below);
    }
    tally<T>(below * (end - k));
  }
}

template <class T>
void Lu<T>::solve_in_place(View<T> columns) const {
  if (columns.empty()) return;
  if (size() > kLargestOwnLu) {
    tally<T>(1.0 * size() * size() * columns.cols);
    return lapack::substitute(factors_, pivots_.data, columns);
  }
  if (columns.cols < 4) {
    for (Index col = 0; col < columns.cols; ++col) solve_column(columns.column(col));
    return;
  }
  Dense<T> rows = transposed(columns);
  solve_rows(rows);
  transpose_into(columns, rows);
}

template <class T>
void Lu<T>::solve_column(T* column) const {
  tally<T>(size() * size());
  for (Index k = 0; k < size(); ++k) std::swap(column[k], column[pivots_(k, 0)]);
  for (Index k = 0; k < size(); ++k) {
    add_multiple(column + k + 1, factors_.column(k) + k + 1, -column[k], size() - k - 1);
  }
  for (Index k = size() - 1; k >= 0; --k) {
    column[k] *= factors_(k, k);
    add_multiple(column, factors_.column(k), -column[k], k);
  }
}

// With the right-hand sides as rows, every step works on all of them at once.
template <class T>
void Lu<T>::solve_rows(View<T> rows) const {
  const Index count = rows.rows;
  const auto subtract_known = [&](Index first, Index end, Index first_known, Index known) {
    tally<T>(count * (end - first) * (end - first) / 2.0);
    if (known == 0) return;
    multiply_into(rows.columns(first, end - first), rows.columns(first_known, known),
                  factors_.block(first, first_known, end - first, known), -1, 1, Form::kPlain,
                  Form::kTransposed);
  };
  for (Index k = 0; k < size(); ++k) {
    if (pivots_(k, 0) == k) continue;
    std::swap_ranges(rows.column(k), rows.column(k) + count, rows.column(pivots_(k, 0)));
  }
  for (Index first = 0; first < size(); first += kPanel) {
    const Index end = std::min(first + kPanel, size());
    subtract_known(first, end, 0, first);
    for (Index i = first; i < end; ++i) {
      for (Index k = first; k < i; ++k) {
        add_multiple(rows.column(i), rows.column(k), -factors_(i, k), count);
      }
    }
  }
  for (Index end = size(); end > 0; end -= kPanel) {
    const Index first = std::max<Index>(end - kPanel, 0);
    subtract_known(first, end, end, size() - end);
    for (Index i = end - 1; i >= first; --i) {
      for (Index k = i + 1; k < end; ++k) {
        add_multiple(rows.column(i), rows.column(k), -factors_(i, k), count);
      }
      multiply_by(rows.column(i), factors_(i, i), count);
    }
  }
}

template class Lu<double>;
template class Lu<Complex>;

}  // namespace sheetwave
