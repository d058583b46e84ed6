#include "read_plan.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/vector.h>

#include <limits>
#include <string>
#include <string_view>

namespace nb = nanobind;

namespace sheetwave {
namespace {

using Shape = std::vector<Index>;
constexpr Index kAnyLength = -1;
enum Presence { kRequired, kOptional };

std::string text_of(const Shape& shape) {
  std::string text;
  for (Index size : shape) {
    text += (text.empty() ? "" : ", ") + (size == kAnyLength ? "any" : std::to_string(size));
  }
  return "(" + text + ")";
}

// One dataclass of the plan.
class Record {
 public:
  explicit Record(nb::object object) : object_(std::move(object)) {}

  bool has(const char* name) const { return !object_.attr(name).is_none(); }
  Record record(const char* name) const { return Record(object_.attr(name)); }
  template <class T>
  T value(const char* name) const {
    return nb::cast<T>(object_.attr(name));
  }
  std::vector<Record> records(const char* name) const {
    std::vector<Record> items;
    for (nb::handle item : nb::object(object_.attr(name))) items.emplace_back(nb::borrow(item));
    return items;
  }
  Index index(const char* name, Index end, Index first = 0) const {
    const auto number = value<Index>(name);
    require(first <= number && number < end, name, "is out of range");
    return number;
  }
  std::vector<Index> index_list(const char* name, Index end) const {
    const auto numbers = value<std::vector<Index>>(name);
    for (Index number : numbers) require(0 <= number && number < end, name, "is out of range");
    return numbers;
  }

  template <class T>
  ConstView<T> input(const char* name, const Shape& shape, Presence presence = kRequired) const {
    return view<const T>(name, shape, presence);
  }
  template <class T>
  View<T> output(const char* name, const Shape& shape, Presence presence = kOptional) const {
    return view<T>(name, shape, presence);
  }
  ConstView<Index> indices(const char* name, Index size, Index end, Index first = 0) const {
    const ConstView<Index> numbers = input<Index>(name, {size});
    const auto is_in_range = [&](Index number) { return first <= number && number < end; };
    require(std::all_of(numbers.data, numbers.data + numbers.rows, is_in_range), name,
            "is out of range");
    return numbers;
  }

  void require(bool condition, const char* name, std::string_view complaint) const {
    if (condition) return;
    const nb::str type(object_.type().attr("__name__"));
    throw nb::value_error((type.c_str() + ("." + (name + (" " + std::string(complaint))))).c_str());
  }

 private:
  // A flat array is one column. Otherwise the first axis counts the columns.
  template <class T, class Plain = std::remove_const_t<T>>
  View<Plain> view(const char* name, const Shape& shape, Presence presence) const {
    const nb::object member = object_.attr(name);
    if (member.is_none() && presence == kOptional) return {};
    nb::ndarray<T, nb::c_contig, nb::device::cpu> array;
    // No conversion: the view would outlive a converted copy.
    if (member.is_none() || !nb::try_cast(member, array, false)) {
      require(false, name, "is not a C-contiguous array of its annotated type");
    }
    const Shape found(array.shape_ptr(), array.shape_ptr() + array.ndim());
    const auto fits = [](Index wanted, Index size) {
      return wanted == kAnyLength || wanted == size;
    };
    if (!std::equal(shape.begin(), shape.end(), found.begin(), found.end(), fits)) {
      require(false, name, "has the shape " + text_of(found) + ", not " + text_of(shape));
    }
    Index rows = found.back();
    for (Index axis = 1; axis + 1 < length(found); ++axis) rows *= found[axis];
    return {const_cast<Plain*>(array.data()), rows, found.size() > 1 ? found[0] : 1, rows};
  }

  nb::object object_;
};

Pattern read_pattern(const Record& owner, const Expansion& expansion, Index regions) {
  if (!owner.has("pattern")) return {};
  const Record record = owner.record("pattern");
  const Index m = 2 * expansion.spread[0] + 1, n = 2 * expansion.spread[1] + 1;
  for (int axis : {0, 1}) {
    Index least = expansion.orders(axis, 0), most = least;
    for (Index order = 0; order < expansion.order_count(); ++order) {
      least = std::min(least, expansion.orders(axis, order));
      most = std::max(most, expansion.orders(axis, order));
    }
    record.require(most - least <= expansion.spread[axis], "indicators", "lacks some orders");
  }
  Pattern pattern;
  pattern.indicators = record.input<Complex>("indicators", {regions, m, n});
  pattern.normals = record.input<Complex>("normals", {3, m, n}, kOptional);
  return pattern;
}

Patch read_patch(const Record& record, const Expansion& expansion, Index far_orders, Index media) {
  Patch patch;
  patch.sheet = record.index("sheet", length(expansion.sheets));
  const Index size = record.input<Complex>("overlap", {kAnyLength, kAnyLength}).cols;
  patch.overlap = record.input<Complex>("overlap", {size, size});
  patch.coupled = record.index("coupled", size + 1);
  patch.surroundings = record.input<double>("surroundings", {media});
  patch.weights = record.input<double>("weights", {kAnyLength}, kOptional);
  patch.values_x = record.input<Complex>("values_x", {size, patch.weights.rows}, kOptional);
  patch.values_y = record.input<Complex>("values_y", {size, patch.weights.rows}, kOptional);
  patch.is_ribbon = expansion.is_grating;
  patch.center = record.value<double>("center");
  patch.half_width = record.value<double>("half_width");
  if (patch.is_ribbon) return patch;
  patch.transform = record.input<Complex>("transform", {size, 2, expansion.order_count()});
  if (far_orders > 0)
    patch.far_transform = record.input<Complex>("far_transform", {size, 2, far_orders});
  return patch;
}

bool fits(const TailBlock& block, const EdgePlan& edges) {
  if (std::min({block.row_patch, block.col_patch, block.term}) < 0 ||
      block.term >= length(edges.terms) ||
      std::max(block.row_patch, block.col_patch) >= length(edges.patches)) {
    return false;
  }
  // A ribbon's block holds the functions of one direction.
  const auto room = [&](Index index) {
    const Patch& patch = edges.patches[index];
    const Index size = block.row_patch == block.col_patch ? patch.overlap.rows : patch.coupled;
    return patch.is_ribbon ? size / 2 : size;
  };
  const TailTerm& term = edges.terms[block.term];
  return term.rows <= room(block.row_patch) &&
         term.moments.rows / term.rows <= room(block.col_patch);
}

EdgePlan read_edges(const Record& record, const Expansion& expansion, Index media) {
  EdgePlan edges;
  edges.nodes = record.input<double>("nodes", {kAnyLength});
  edges.far_orders = record.input<Index>("far_orders", {kAnyLength, 2});
  edges.cutoff = record.value<double>("cutoff");
  edges.far_cutoff = record.value<double>("far_cutoff");
  for (const Record& patch : record.records("patches")) {
    edges.patches.push_back(read_patch(patch, expansion, edges.far_orders.cols, media));
  }
  for (const Record& item : record.records("terms")) {
    const auto rows = item.index("rows", std::numeric_limits<int>::max(), 1);
    edges.terms.push_back({static_cast<Component>(item.value<int>("component")), rows,
                           item.input<Complex>("moments", {edges.nodes.rows, kAnyLength, rows})});
  }
  const ConstView<Index> table = record.input<Index>("blocks", {kAnyLength, 3});
  const ConstView<double> translations = record.input<double>("translations", {table.cols});
  for (Index i = 0; i < table.cols; ++i) {
    const TailBlock block{table(0, i), table(1, i), table(2, i), translations(i, 0)};
    record.require(fits(block, edges), "blocks", "is out of range");
    edges.blocks.push_back(block);
  }
  return edges;
}

NodeValues read_node_values(const Record& record, Index functions) {
  NodeValues values;
  values.coefficients = record.input<Complex>("coefficients", {functions, kAnyLength});
  values.entries = record.input<Complex>("entries", {kAnyLength});
  values.columns = record.indices("columns", values.entries.rows, values.coefficients.rows);
  values.starts = record.indices("starts", kAnyLength, values.entries.rows + 1);
  return values;
}

FittedSector read_sector(const Record& record, const Expansion& expansion) {
  FittedSector sector;
  sector.first_row = expansion.is_fitted() ? expansion.rows() : 0;
  sector.first_normal_row = expansion.is_fitted() ? expansion.normal_rows() : 0;
  sector.k = record.input<double>("k", {kAnyLength});
  const Index size = sector.size(),
              normal = sector.normal_size = record.value<Index>("normal_size");
  sector.normal_index = record.indices("normal_index", size, normal, -1);
  sector.gram_parts = record.value<Index>("gram_parts");
  record.require(sector.gram_parts == 1 || sector.gram_parts == 4, "gram_parts", "is not 1 or 4");
  sector.tangential_grams =
      record.input<Complex>("tangential_grams", {expansion.regions, sector.gram_parts, size, size});
  sector.normal_grams = record.input<Complex>("normal_grams", {expansion.regions, normal, normal});
  sector.fourier = record.input<Complex>("fourier", {size, 2, expansion.order_count()});
  if (record.has("derivative")) {
    sector.derivative = record.input<Complex>("derivative", {normal, size - normal});
    const Index* rows = sector.normal_index.data;
    for (Index row = 0; row < normal; ++row) {
      record.require(std::count(rows, rows + size, row) == 1, "derivative",
                     "needs one p wave for each normal one");
    }
  }
  for (int axis : {0, 1, 2}) {
    const char* name = std::array{"values_x", "values_y", "values_z"}[axis];
    if (!record.has(name)) continue;
    sector.values[axis] = read_node_values(record.record(name), axis < 2 ? size : normal);
  }
  return sector;
}

Expansion read_expansion(const Record& record, Index& media) {
  Expansion expansion;
  expansion.orders = record.input<Index>("orders", {kAnyLength, 2});
  record.require(expansion.order_count() > 0, "orders", "is empty");
  expansion.spread = record.value<std::array<Index, 2>>("spread");
  expansion.reciprocal = record.value<std::array<Pair, 2>>("reciprocal");
  expansion.is_grating = record.value<bool>("is_grating");
  expansion.mirror_x = record.value<bool>("mirror_x");
  expansion.mirror_y = record.value<bool>("mirror_y");
  expansion.regions = record.value<Index>("regions");
  for (const Record& sector : record.records("fitted")) {
    expansion.fitted.push_back(read_sector(sector, expansion));
  }
  media = kSubstrate + 1;
  for (const Record& item : record.records("layers")) {
    LayerPlan& layer = expansion.layers.emplace_back();
    layer.first_medium = media;
    media += layer.media = item.value<Index>("media");
    layer.pattern = read_pattern(item, expansion, layer.media - 1);
    layer.is_coherent = item.value<bool>("is_coherent");
    layer.copies = item.value<Index>("copies");
    layer.span = item.index("span", length(expansion.layers));
    layer.copied_sheets = item.index_list("copied_sheets", length(record.records("sheets")));
    layer.medium_by_region = item.index_list("medium_by_region", layer.media);
    item.require(length(layer.medium_by_region) == expansion.regions, "medium_by_region",
                 "does not have one entry a region");
    item.require(layer.media == 1 || expansion.is_fitted() || !layer.pattern.empty(), "pattern",
                 "is missing");
  }
  for (const Record& item : record.records("sheets")) {
    SheetPlan& sheet = expansion.sheets.emplace_back();
    sheet.interface = item.index("interface", expansion.interface_count());
    sheet.has_patches = item.value<bool>("has_patches");
    sheet.pattern = read_pattern(item, expansion, 1);
    sheet.regions = item.index_list("regions", expansion.regions);
  }
  if (record.has("edges")) expansion.edges = read_edges(record.record("edges"), expansion, media);
  return expansion;
}

WaveResults read_results(const Record& record, const WavePlan& wave, const Plan& plan) {
  const Expansion& expansion = wave.expansion;
  const Index points = plan.swept_thickness.rows, probes = length(plan.probes);
  const Index sheets = length(expansion.sheets), rows = expansion.rows();
  Index functions = 0;
  for (const Patch& patch : expansion.edges.patches) functions += patch.overlap.rows;
  WaveResults results;
  results.leaving = record.output<double>("leaving", {points, 2}, kRequired);
  results.losses = record.output<double>("losses", {points, length(expansion.layers) + sheets});
  results.faces = record.output<Complex>("faces", {points, 2, 3, wave.reported.rows});
  if (!record.has("sheet_fields")) {
    record.require(probes == 0, "sheet_fields", "is missing, but there are probes");
    return results;
  }
  record.require(points == 1, "sheet_fields", "serves a single point");
  results.probes = record.output<Complex>("probes", {probes, 4, 2, rows}, kRequired);
  results.normal_probes =
      record.output<Complex>("normal_probes", {probes, expansion.normal_rows()}, kRequired);
  results.sheet_fields = record.output<Complex>("sheet_fields", {sheets, 2, rows}, kRequired);
  results.patch_currents = record.output<Complex>("patch_currents", {functions}, kRequired);
  results.patch_sources = record.output<Complex>("patch_sources", {functions}, kRequired);
  if (record.has("mode_indices")) {
    record.require(probes > 0, "mode_indices", "needs a probe, which names the layer");
    results.mode_indices = record.output<Complex>("mode_indices", {2 * rows}, kRequired);
    results.mode_fields = record.output<Complex>("mode_fields", {2 * rows, 2, rows}, kRequired);
  }
  return results;
}

WavePlan read_wave(const Record& record, const Plan& plan, bool is_pump) {
  WavePlan wave;
  Index media = 0;
  wave.expansion = read_expansion(record.record("expansion"), media);
  const Index cases = plan.starts.rows - 1, sheets = length(wave.expansion.sheets);
  const Index orders = wave.expansion.order_count();
  wave.wavenumber = record.input<double>("wavenumber", {cases});
  wave.bloch = record.input<double>("bloch", {cases, 2});
  wave.eta = record.input<double>("eta", {cases});
  wave.permittivity = record.input<Complex>("permittivity", {cases, media});
  wave.conductance = record.input<Complex>("conductance", {cases, sheets});
  wave.permittivity_tensor =
      record.input<Complex>("permittivity_tensor", {cases, media, 5}, kOptional);
  wave.conductance_tensor =
      record.input<Complex>("conductance_tensor", {cases, sheets, 4}, kOptional);
  record.require(wave.expansion.edges.patches.empty() ||
                     (wave.permittivity_tensor.empty() && wave.conductance_tensor.empty()),
                 "expansion", "has edge functions, which take no tensors");
  if (is_pump) wave.incident = record.input<Complex>("incident", {cases, 2});
  wave.incident_order = record.index("incident_order", orders);
  wave.from_below = record.value<bool>("from_below");
  wave.reported = record.indices("reported", kAnyLength, orders);
  wave.results = read_results(record.record("results"), wave, plan);
  return wave;
}

// The nodes at which a source multiplies its fields must be the same for every wave.
bool have_equal_nodes(const SourcePlan& source, const Plan& plan) {
  const Expansion& generated = plan.waves.back().expansion;
  const auto fits = [&](const WavePlan& wave) {
    const Expansion& expansion = wave.expansion;
    if (expansion.is_fitted() != generated.is_fitted()) return false;
    for (const FittedSector& sector : expansion.fitted) {
      for (const NodeValues& values : sector.values) {
        if (!values.empty() && values.starts.rows != source.weights.rows + 1) return false;
      }
    }
    if (expansion.edges.patches.size() != generated.edges.patches.size()) return false;
    for (Index i = 0; i < length(expansion.edges.patches); ++i) {
      const Index nodes = generated.edges.patches[i].weights.rows;
      const Patch& patch = expansion.edges.patches[i];
      if (patch.values_x.rows != nodes || patch.values_y.rows != nodes) return false;
    }
    return expansion.is_fitted() || source.weights.rows == source.grid[0] * source.grid[1];
  };
  return std::all_of(plan.waves.begin(), plan.waves.end(), fits);
}

SourcePlan read_source(const Record& record, const Plan& plan) {
  const Expansion& generated = plan.waves.back().expansion;
  SourcePlan source;
  source.layer = record.has("layer") ? record.index("layer", length(generated.layers)) : -1;
  source.sheet = source.is_bulk() ? -1 : record.index("sheet", length(generated.sheets));
  Shape shape(plan.mixing.size() + 2, source.is_bulk() ? 3 : 2);
  shape[0] = plan.starts.rows - 1;
  source.tensor = record.input<Complex>("tensor", shape);
  source.grid = record.value<std::array<Index, 2>>("grid");
  source.weights = record.input<double>("weights", {kAnyLength}, kOptional);
  record.require(have_equal_nodes(source, plan), "weights", "does not fit the waves' nodes");
  return source;
}

}  // namespace

Plan read_plan(nb::handle object) {
  const Record record(nb::borrow(object));
  Plan plan;
  plan.swept_thickness = record.input<double>("swept_thickness", {kAnyLength});
  const Index points = plan.swept_thickness.rows;
  plan.starts = record.indices("starts", kAnyLength, points + 1);
  record.require(plan.starts.rows > 0, "starts", "is empty");
  plan.thickness = record.input<double>("thickness", {plan.starts.rows - 1, kAnyLength});
  const Index layers = plan.thickness.rows;
  plan.swept = record.index("swept", layers + 1);
  plan.phase_samples = record.input<Index>("phase_samples", {plan.starts.rows - 1, 2});
  plan.failures = record.output<Index>("failures", {points}, kRequired);
  for (const Record& item : record.records("probes")) {
    Probe& probe = plan.probes.emplace_back();
    probe.layer = item.index("layer", layers + 1, -1);
    probe.depth = item.value<double>("depth");
  }
  const std::vector<Record> waves = record.records("waves");
  const auto mixing = record.value<std::vector<Index>>("mixing");
  const Index pumps = length(waves) - !mixing.empty();
  record.require(pumps > 0, "waves", "has no pump");
  for (Index number : mixing) {
    record.require(number != 0 && std::abs(number) <= pumps, "mixing", "is out of range");
    plan.mixing.push_back({std::abs(number) - 1, number < 0});
  }
  for (const Record& item : waves) {
    plan.waves.push_back(read_wave(item, plan, length(plan.waves) < pumps));
    const Expansion &first = plan.waves.front().expansion, &last = plan.waves.back().expansion;
    record.require(length(last.layers) == layers && last.sheets.size() == first.sheets.size(),
                   "waves", "do not all have the stack of `thickness`");
    for (Index i = plan.swept; i < layers; ++i) {
      record.require(last.layers[i].copies == 0 || i - last.layers[i].span > plan.swept, "swept",
                     "is repeated");
    }
  }
  for (const Record& item : record.records("sources"))
    plan.sources.push_back(read_source(item, plan));
  return plan;
}

}  // namespace sheetwave
