#include "lapack.hpp"

namespace sheetwave::lapack {
namespace {

// A Fortran routine. It takes every argument by address, so values are passed through temporaries.
struct Routine {
  const char* name;
  void* address = nullptr;

  template <class... Arguments>
  void operator()(Arguments... arguments) const {
    call(by_address(arguments)...);
  }

 private:
  template <class... Pointers>
  void call(Pointers... pointers) const {
    reinterpret_cast<void (*)(Pointers...)>(address)(pointers...);
  }
  template <class T>
  static auto by_address(T& argument) {
    static_assert(!std::is_same_v<T, Index>, "LAPACK's integers have 32 bits");
    if constexpr (std::is_pointer_v<T>) {
      return argument;
    } else {
      return &argument;
    }
  }
};

Routine dgemm{"dgemm"}, zgemm{"zgemm"}, dgetrf{"dgetrf"}, zgetrf{"zgetrf"}, dgetrs{"dgetrs"},
    zgetrs{"zgetrs"}, zpotrf{"zpotrf"}, dsyevd{"dsyevd"}, zheevd{"zheevd"}, dgeev{"dgeev"},
    zgeev{"zgeev"};

template <class T>
const Routine& pick(const Routine& real, const Routine& complex) {
  return std::is_same_v<T, double> ? real : complex;
}

int narrow(Index value) { return static_cast<int>(value); }

void require_success(int info, Failure otherwise) {
  if (info != 0) throw NumericalFailure(otherwise);
}

// Enough for LAPACK's blocked algorithms.
int blocked_workspace(int size) { return 130 * size + 5000; }

// Real arithmetic is about three times faster. A complex pair of vectors comes as two real ones.
Vector real_eigensystem(Matrix& matrix) {
  const int size = narrow(matrix.rows), space = blocked_workspace(size);
  Dense<double> real(matrix), vectors(size, size);
  std::vector<double> re(size), im(size), work(space);
  int info = 0;
  dgeev('N', 'V', size, real.begin(), size, re.data(), im.data(), vectors.begin(), size,
        vectors.begin(), size, work.data(), space, &info);
  require_success(info, Failure::kNoConvergence);
  Vector values(size);
  for (Index col = 0; col < size; ++col) {
    values[col] = {re[col], im[col]};
    const Index first = im[col] < 0 ? col - 1 : col;
    for (Index row = 0; row < size; ++row) {
      const double part = im[col] == 0 ? 0 : vectors(row, first + 1);
      matrix(row, col) = {vectors(row, first), im[col] < 0 ? -part : part};
    }
  }
  return values;
}

}  // namespace

void load(const std::function<void*(const char*)>& find) {
  for (Routine* routine : {&dgemm, &zgemm, &dgetrf, &zgetrf, &dgetrs, &zgetrs, &zpotrf, &dsyevd,
                           &zheevd, &dgeev, &zgeev}) {
    routine->address = find(routine->name);
  }
}

template <class T>
void multiply_into(View<T> target, const ConstView<T>& left, const ConstView<T>& right,
                   double factor, double kept, Form left_form, Form right_form) {
  const Index inner = left_form == Form::kPlain ? left.cols : left.rows;
  pick<T>(dgemm, zgemm)(left_form, right_form, narrow(target.rows), narrow(target.cols),
                        narrow(inner), T(factor), left.data, narrow(left.stride), right.data,
                        narrow(right.stride), T(kept), target.begin(), narrow(target.stride));
}
template void multiply_into(View<double>, const ConstView<double>&, const ConstView<double>&,
                            double, double, Form, Form);
template void multiply_into(MatrixView, const ConstMatrix&, const ConstMatrix&, double, double,
                            Form, Form);

template <class T>
void factorize(View<T> matrix, int* pivots) {
  const int size = narrow(matrix.rows);
  int info = 0;
  pick<T>(dgetrf, zgetrf)(size, size, matrix.begin(), narrow(matrix.stride), pivots, &info);
  require_success(info, Failure::kSingular);
}
template void factorize(View<double>, int*);
template void factorize(MatrixView, int*);

template <class T>
void substitute(const ConstView<T>& factors, const int* pivots, View<T> columns) {
  int info = 0;
  pick<T>(dgetrs, zgetrs)('N', narrow(factors.rows), narrow(columns.cols), factors.data,
                          narrow(factors.stride), pivots, columns.begin(), narrow(columns.stride),
                          &info);
}
template void substitute(const ConstView<double>&, const int*, View<double>);
template void substitute(const ConstMatrix&, const int*, MatrixView);

Matrix cholesky(Matrix matrix) {
  const int size = narrow(matrix.rows);
  int info = 0;
  zpotrf('L', size, matrix.begin(), size, &info);
  require_success(info, Failure::kNotDefinite);
  for (Index col = 1; col < size; ++col) std::fill_n(matrix.column(col), col, 0);
  return matrix;
}

std::vector<double> hermitian_eigensystem(Dense<double>& matrix) {
  const int size = narrow(matrix.rows), space = 2 * size * size + blocked_workspace(size);
  std::vector<double> values(size);
  std::vector<int> integers(5 * size + 3);
  Dense<double> work(space, 1);
  int info = 0;
  dsyevd('V', 'L', size, matrix.begin(), size, values.data(), work.begin(), space, integers.data(),
         narrow(length(integers)), &info);
  require_success(info, Failure::kNoConvergence);
  return values;
}

std::vector<double> hermitian_eigensystem(Matrix& matrix) {
  const int size = narrow(matrix.rows), space = 2 * size * size + blocked_workspace(size);
  std::vector<double> values(size);
  std::vector<int> integers(5 * size + 3);
  Matrix work(space, 1);
  Dense<double> reals(space, 1);
  int info = 0;
  zheevd('V', 'L', size, matrix.begin(), size, values.data(), work.begin(), space, reals.begin(),
         space, integers.data(), narrow(length(integers)), &info);
  require_success(info, Failure::kNoConvergence);
  return values;
}

Vector general_eigensystem(Matrix& matrix) {
  if (is_real(matrix)) return real_eigensystem(matrix);
  const int size = narrow(matrix.rows), space = blocked_workspace(size);
  Vector values(size);
  Matrix vectors(size, size), work(space, 1);
  std::vector<double> reals(2 * size);
  int info = 0;
  zgeev('N', 'V', size, matrix.begin(), size, values.data(), vectors.begin(), size, vectors.begin(),
        size, work.begin(), space, reals.data(), &info);
  require_success(info, Failure::kNoConvergence);
  matrix = std::move(vectors);
  return values;
}

}  // namespace sheetwave::lapack
