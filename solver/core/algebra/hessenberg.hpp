// Householder's reduction, with which both eigensolvers begin.
#pragma once

#include "matrix.hpp"

namespace sheetwave {

// Replaces A by Qᴴ A Q, which is zero below a real subdiagonal, and returns the unitary Q.
// Of a Hermitian matrix, only the diagonal and what lies below it are kept up to date.
template <class T>
Dense<T> reduce_to_hessenberg(View<T> matrix, bool is_hermitian);

}  // namespace sheetwave
