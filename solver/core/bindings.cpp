// Reads the dataclasses of sheetwave/optics/plan.py by their members' names, without copying
// arrays.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "algebra/lapack.hpp"
#include "algebra/tally.hpp"
#include "edge/ribbon.hpp"
#include "solve.hpp"

namespace nb = nanobind;

namespace sheetwave {
namespace {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;

// A flat array is one column. Otherwise the first axis counts the columns.
template <class T>
View<T> view_of(const Array<T>& array) {
  const Index size = array.size();
  const Index cols = array.ndim() > 1 ? array.shape(0) : 1, rows = size == 0 ? 0 : size / cols;
  return {array.data(), rows, cols, rows};
}

// A member of a Python object, which converts to whatever it initialises.
struct Member {
  nb::object value;

  template <class T>
  operator T() const {
    return read(static_cast<T*>(nullptr));
  }
  Member operator[](const char* name) const { return {value.attr(name)}; }

 private:
  template <class T>
  T read(T*) const {
    return nb::cast<T>(value);
  }
  template <class T>
  View<T> read(View<T>*) const {
    // No conversion: the view would outlive a converted copy.
    return value.is_none() ? View<T>() : view_of(nb::cast<Array<T>>(value, false));
  }
  template <class T>
  std::vector<T> read(std::vector<T>*) const {
    std::vector<T> items;
    for (nb::handle item : value) items.push_back(Member{nb::borrow(item)}.operator T());
    return items;
  }
  Component read(Component*) const { return static_cast<Component>(nb::cast<int>(value)); }
  Pattern read(Pattern*) const {
    const Member& it = *this;
    return value.is_none() ? Pattern() : Pattern{it["indicators"], it["normals"]};
  }
  LayerPlan read(LayerPlan*) const { return {(*this)["first_medium"], (*this)["pattern"]}; }
  Probe read(Probe*) const { return {(*this)["layer"], (*this)["depth"]}; }
  SheetPlan read(SheetPlan*) const {
    const Member& it = *this;
    return {it["interface"], it["has_patches"], it["pattern"]};
  }
  Patch read(Patch*) const {
    const Member& it = *this;
    return {it["sheet"],         it["reach"],    it["center"],      it["half_width"],
            it["overlap"],       it["values_x"], it["values_y"],    it["transform"],
            it["far_transform"], it["weights"],  it["surroundings"]};
  }
  TailBlock read(TailBlock*) const {
    const Member& it = *this;
    return {it["row_patch"], it["col_patch"],   it["rows"],
            it["component"], it["translation"], it["moments"]};
  }
  EdgePlan read(EdgePlan*) const {
    const Member& it = *this;
    if (value.is_none()) return {};
    return {it["patches"],    it["blocks"], it["nodes"],
            it["far_orders"], it["cutoff"], it["far_cutoff"]};
  }
  Expansion read(Expansion*) const {
    const Member& it = *this;
    return {it["orders"],   it["spread"], it["reciprocal"], it["is_grating"], it["mirror_x"],
            it["mirror_y"], it["layers"], it["sheets"],     it["edges"]};
  }
  WaveResults read(WaveResults*) const {
    const Member& it = *this;
    return {it["leaving"], it["losses"],       it["faces"],
            it["probes"],  it["sheet_fields"], it["patch_currents"]};
  }
  WavePlan read(WavePlan*) const {
    const Member& it = *this;
    return {it["expansion"],    it["wavenumber"],  it["bloch"],    it["eta"],
            it["permittivity"], it["conductance"], it["incident"], it["incident_order"],
            it["from_below"],   it["reported"],    it["results"]};
  }
  SourcePlan read(SourcePlan*) const {
    const Member& it = *this;
    return {it["sheet"], it["tensor"], it["grid"], it["weights"]};
  }
};

void solve_plan(nb::object object) {
  const Member it{std::move(object)};
  const Plan plan{it["waves"],     it["mixing"],          it["sources"], it["starts"],
                  it["thickness"], it["pivot_thickness"], it["pivot"],   it["probes"]};
  const nb::gil_scoped_release released;
  solve(plan);
}

void fill_ribbon_transforms(const Array<double>& q, const Array<double>& across,
                            const Array<double>& along) {
  const Index count = across.shape(1);
  for (Index i = 0; i < static_cast<Index>(q.size()); ++i) {
    across_transforms(q.data()[i], count, across.data() + i * count);
    along_transforms(q.data()[i], count, along.data() + i * count);
  }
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
  module.def("apply_window", apply_window, nb::arg().noconvert());
  module.def("instruction_sets", instruction_sets);
  module.def("operation_count", [] { return operation_count; });
}
