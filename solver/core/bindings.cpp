// The functions that Python calls.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "algebra/lapack.hpp"
#include "algebra/tally.hpp"
#include "edge/column.hpp"
#include "edge/ribbon.hpp"
#include "loewner.hpp"
#include "read_plan.hpp"
#include "solve.hpp"

namespace nb = nanobind;

namespace sheetwave {
namespace {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;

void solve_plan(nb::handle object) {
  const Plan plan = read_plan(object);
  const nb::gil_scoped_release released;
  solve(plan);
}

void require(bool condition) {
  if (!condition) throw nb::value_error("the arrays' shapes do not agree");
}

void fill_ribbon_transforms(const Array<double>& q, const Array<double>& across,
                            const Array<double>& along) {
  require(across.ndim() == 2 && across.shape(0) == q.size() && along.size() == across.size());
  const Index count = across.shape(1);
  for (Index i = 0; i < static_cast<Index>(q.size()); ++i) {
    across_transforms(q.data()[i], count, across.data() + i * count);
    along_transforms(q.data()[i], count, along.data() + i * count);
  }
}

// Fills γ, as (waves, media), and the E of a unit p and a unit s current, as (waves, 2,
// interfaces).
void fill_column_responses(Vector permittivity, Vector conductance, std::vector<double> thickness,
                           Index source, const Array<double>& k_squared,
                           const Array<Complex>& gamma, const Array<Complex>& electric) {
  const Index interfaces = length(conductance), waves = k_squared.size();
  require(length(permittivity) == interfaces + 1 && length(thickness) == interfaces - 1);
  require(0 <= source && source < interfaces && Index(gamma.size()) == waves * (interfaces + 1) &&
          Index(electric.size()) == 2 * waves * interfaces);
  Column column(std::move(permittivity), std::move(conductance), std::move(thickness), source);
  std::vector<Response> responses(interfaces);
  Complex* target = electric.data();
  for (Index wave = 0; wave < waves; ++wave) {
    for (bool is_p : {true, false}) {
      column.respond(k_squared.data()[wave], is_p, responses.data());
      for (const Response& response : responses) *target++ = response.electric;
    }
    std::copy_n(column.gamma().data(), interfaces + 1, gamma.data() + wave * (interfaces + 1));
  }
}

void fill_fit_weights(const Array<const double>& x, const Array<const Complex>& values,
                      const Array<const double>& importance, const std::vector<Index>& nodes,
                      const Array<Complex>& weights, const Array<double>& misfit) {
  const Index count = x.size(), size = length(nodes);
  require(values.ndim() == 2 && values.shape(0) == x.size() && importance.size() == x.size());
  require(size > 0 && weights.size() == nodes.size() && misfit.size() == x.size());
  for (Index node : nodes) require(0 <= node && node < count);
  const Index functions = values.shape(1);
  fit_weights({x.data(), importance.data(), {values.data(), functions, count, functions}}, nodes,
              {weights.data(), size, 1, size}, misfit.data());
}

void apply_window(const Array<double>& values) {
  std::transform(values.data(), values.data() + values.size(), values.data(), window);
}

void* find_in_scipy(const char* name) {
  for (const char* module : {"scipy.linalg.cython_blas", "scipy.linalg.cython_lapack"}) {
    const nb::dict capsules = nb::module_::import_(module).attr("__pyx_capi__");
    if (!capsules.contains(name)) continue;
    PyObject* capsule = capsules[name].ptr();
    return PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule));
  }
  throw nb::import_error(name);
}

// The builds that this processor can run, the fastest first.
std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl")) {
      names.push_back("avx512");
    }
    names.push_back("avx2");
  }
#endif
  names.push_back("portable");
  return names;
}

}  // namespace
}  // namespace sheetwave

// One more level of macro, so that the name is expanded.
#define NAMED_MODULE(name, variable) NB_MODULE(name, variable)

NAMED_MODULE(MODULE_NAME, module) {
  using namespace sheetwave;
  lapack::load(find_in_scipy);
  module.def("solve", solve_plan);
  module.def("fill_ribbon_transforms", fill_ribbon_transforms, nb::arg().noconvert(),
             nb::arg().noconvert(), nb::arg().noconvert());
  module.def("fill_column_responses", fill_column_responses, nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg().noconvert(), nb::arg().noconvert(), nb::arg().noconvert());
  module.def("fill_fit_weights", fill_fit_weights, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().noconvert(), nb::arg().noconvert());
  module.attr("WINDOW_START") = kWindowStart;
  module.attr("FAILURE_MESSAGES") =
      std::vector<std::string>(std::begin(kFailureMessages), std::end(kFailureMessages));
  module.def("apply_window", apply_window, nb::arg().noconvert());
  module.def("instruction_sets", instruction_sets);
  module.def("operation_count", [] { return operation_count; });
}
