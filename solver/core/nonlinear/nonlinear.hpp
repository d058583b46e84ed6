// The nonlinear current of one sheet, from the pumps' fields on it.
#pragma once

#include "nonlinear/grid.hpp"
#include "wave.hpp"

namespace sheetwave {

class NonlinearSource {
 public:
  // `waves` holds the pumps, and last the generated wave.
  NonlinearSource(const Plan& plan, const SourcePlan& own, const std::deque<Wave>& waves);

  void add_to(Sources& sources, Index case_index, const std::vector<Solution>& pumps) const;

 private:
  // The tensor times the fields, sample by sample, and times each sample's weight.
  Field mix(const std::vector<Field>& fields, Index case_index, const View<double>& weights) const;

  const std::vector<int>& mixing_;
  const SourcePlan& own_;
  const std::deque<Wave>& waves_;
  std::vector<Grid> grids_;
};

}  // namespace sheetwave
