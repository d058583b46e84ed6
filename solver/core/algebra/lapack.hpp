// The BLAS and LAPACK that SciPy brings. They are the faster way for large matrices.
#pragma once

#include <functional>

#include "product.hpp"

namespace sheetwave::lapack {

// `find` gives the address of a routine from its name.
void load(const std::function<void*(const char*)>& find);

template <class T>
void multiply_into(View<T> target, const ConstView<T>& left, const ConstView<T>& right,
                   double factor, double kept, Form left_form, Form right_form);

// Pivots count from 1.
template <class T>
void factorize(View<T> matrix, int* pivots);
template <class T>
void substitute(const ConstView<T>& factors, const int* pivots, View<T> columns);

// The lower triangular L with L Lᴴ = matrix.
Matrix cholesky(Matrix matrix);

// As in eigen.hpp.
std::vector<double> hermitian_eigensystem(Dense<double>& matrix);
std::vector<double> hermitian_eigensystem(Matrix& matrix);
Vector general_eigensystem(Matrix& matrix);

}  // namespace sheetwave::lapack
