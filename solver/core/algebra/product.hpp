// Products of dense matrices.
#pragma once

#include "matrix.hpp"

namespace sheetwave {

enum class Form : char { kPlain = 'N', kTransposed = 'T', kAdjoint = 'C' };

// target = factor * left * right + kept * target
template <class T>
void multiply_into(View<T> target, const ConstView<T>& left, const ConstView<T>& right,
                   double factor = 1, double kept = 0, Form left_form = Form::kPlain,
                   Form right_form = Form::kPlain);

template <class T>
Dense<T> multiply(const ConstView<T>& left, const ConstView<T>& right,
                  Form left_form = Form::kPlain, Form right_form = Form::kPlain) {
  Dense<T> product(left_form == Form::kPlain ? left.rows : left.cols,
                   right_form == Form::kPlain ? right.cols : right.rows);
  multiply_into(product, left, right, 1, 0, left_form, right_form);
  return product;
}

}  // namespace sheetwave
