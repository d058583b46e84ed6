// The nonlinear current of a sheet, or the polarisation of one medium of a layer, from the pumps.
#pragma once

#include "wave.hpp"

namespace sheetwave {

class NonlinearSource {
 public:
  // `waves` holds the pumps, and last the generated wave.
  NonlinearSource(const Plan& plan, const SourcePlan& source, std::deque<Wave>& waves);

  void add_to(Sources& sources, Index case_index, const std::vector<Solution>& pumps) const;

 private:
  void add_on_sheet(Sources& sources, Index case_index, const std::vector<Solution>& pumps) const;
  void add_on_patch(Sources& sources, Index patch, Index case_index,
                    const std::vector<Solution>& pumps) const;
  void add_in_layer(Sources& sources, Index case_index, const std::vector<Solution>& pumps) const;
  DepthRule depth_rule(const std::vector<Solution>& pumps) const;
  // The tensor times the fields, sample by sample, and times each sample's weight.
  VectorField mix(const std::vector<VectorField>& fields, Index case_index,
                  const ConstView<double>& weights) const;

  const Plan& plan_;
  const SourcePlan& source_;
  std::deque<Wave>& waves_;
  std::vector<Nodes> nodes_;
};

}  // namespace sheetwave
