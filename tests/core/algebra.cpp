// The core's own algebra beside LAPACK's, on both sides of every size at which it changes method.
//
//   algebra LIBRARY          checks that they agree
//   algebra LIBRARY time     times them
//
// LIBRARY is the OpenBLAS that SciPy brings.
#include <dlfcn.h>

#include <chrono>
#include <cstdio>
#include <random>
#include <string>

#include "algebra/eigen.hpp"
#include "algebra/lapack.hpp"
#include "algebra/lu.hpp"

using namespace sheetwave;

namespace {

std::mt19937 generator(1);
int failures = 0;

template <class T>
Dense<T> random_matrix(Index rows, Index cols) {
  std::normal_distribution<double> normal;
  Dense<T> matrix(rows, cols);
  double* numbers = reinterpret_cast<double*>(matrix.begin());
  std::generate_n(numbers, rows * cols * sizeof(T) / 8, [&] { return normal(generator); });
  return matrix;
}

template <class T>
Dense<T> library_product(const Dense<T>& left, const Dense<T>& right, Form form = Form::kPlain) {
  Dense<T> product(left.rows, form == Form::kPlain ? right.cols : right.rows);
  lapack::multiply_into<T>(product, left, right, 1, 0, Form::kPlain, form);
  return product;
}

template <class T>
Dense<T> library_solution(Dense<T> matrix, Dense<T> columns) {
  std::vector<int> pivots(matrix.rows);
  lapack::factorize<T>(matrix, pivots.data());
  lapack::substitute<T>(matrix, pivots.data(), columns);
  return columns;
}

void expect_small(const char* what, Index size, double error) {
  if (error < 1e-9) return;
  std::printf("%s of size %ld is off by %g\n", what, long(size), error);
  ++failures;
}

template <class T>
double distance(Dense<T> found, const Dense<T>& expected) {
  add_to<T>(found, expected, -1.0);
  return std::sqrt(squared_norm(found) / squared_norm(expected));
}

// Each of LAPACK's eigenvalues must be among ours, and our vectors must belong to them.
template <class T, class Values>
void check_eigensystem(const char* what, const Dense<T>& matrix, const Dense<T>& vectors,
                       const Values& values, const Values& expected) {
  Dense<T> scaled = vectors;
  for (Index col = 0; col < matrix.cols; ++col) {
    double nearest = INFINITY;
    for (auto value : values) nearest = std::min(nearest, std::abs(value - expected[col]));
    expect_small(what, matrix.rows, nearest / matrix.rows);
    for (Index row = 0; row < matrix.rows; ++row) scaled(row, col) *= values[col];
  }
  expect_small(what, matrix.rows, distance(library_product(matrix, vectors), scaled));
}

template <class T>
void check(Index size) {
  const Dense<T> square = random_matrix<T>(size, size);
  for (Index cols : {Index(1), Index(5), size}) {
    const Dense<T> columns = random_matrix<T>(size, cols);
    expect_small("a product", size,
                 distance(multiply<T>(square, columns), library_product(square, columns)));
    expect_small("a solution", size,
                 distance(Lu<T>(square).solve(columns), library_solution(square, columns)));
  }
  const Dense<T> hermitian = library_product(square, square, Form::kAdjoint);
  expect_small("an adjoint product", size,
               distance(multiply<T>(square, square, Form::kPlain, Form::kAdjoint), hermitian));
  Dense<T> ours = hermitian, theirs = hermitian;
  const auto real_values = hermitian_eigensystem(ours);
  check_eigensystem("a Hermitian eigensystem", hermitian, ours, real_values,
                    lapack::hermitian_eigensystem(theirs));
  const Matrix general{static_cast<const ConstView<T>&>(square)};
  Matrix vectors = general, others = general;
  const Vector values = general_eigensystem(vectors);
  check_eigensystem("an eigensystem", general, vectors, values,
                    lapack::general_eigensystem(others));
}

template <class Work>
double seconds(Work work) {
  using Clock = std::chrono::steady_clock;
  double least = INFINITY;
  for (auto begin = Clock::now(); Clock::now() - begin < std::chrono::milliseconds(150);) {
    const auto start = Clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(Clock::now() - start).count());
  }
  return least;
}

void time_kernels(Index size) {
  const Matrix square = random_matrix<Complex>(size, size);
  const Matrix hermitian = library_product(square, square, Form::kAdjoint);
  const auto on_copy = [](const Matrix& matrix, auto solver) {
    return seconds([&] {
      Matrix copy = matrix;
      solver(copy);
    });
  };
  std::printf("| %ld | %.2f | %.2f | %.2f | %.2f |\n", long(size),
              seconds([&] { library_product(square, square); }) /
                  seconds([&] { multiply<Complex>(square, square); }),
              seconds([&] { library_solution(square, square); }) /
                  seconds([&] { Lu<Complex>(square).solve(square); }),
              on_copy(hermitian, [](Matrix& m) { lapack::hermitian_eigensystem(m); }) /
                  on_copy(hermitian, [](Matrix& m) { hermitian_eigensystem(m); }),
              on_copy(square, [](Matrix& m) { lapack::general_eigensystem(m); }) /
                  on_copy(square, [](Matrix& m) { general_eigensystem(m); }));
}

}  // namespace

int main(int count, char** arguments) {
  void* library = count > 1 ? dlopen(arguments[1], RTLD_NOW) : nullptr;
  if (!library) return std::puts("usage: algebra LIBRARY [time]"), 2;
  lapack::load([&](const char* name) {
    return dlsym(library, ("scipy_" + std::string(name) + "_").c_str());
  });
  if (count > 2) {
    std::puts("The library's time over ours, for complex matrices:");
    std::puts("| size | product | LU and solve | Hermitian eigensystem | general eigensystem |");
    for (Index size : {8, 26, 51, 100, 128, 160, 200}) time_kernels(size);
    return 0;
  }
  for (Index size : {1, 2, 3, 4, 5, 7, 12, 13, 25, 64, 65, 110, 111, 127, 128, 129, 200, 201}) {
    check<double>(size);
    check<Complex>(size);
  }
  std::printf("%d failures\n", failures);
  return failures > 0;
}
