#include "compiler/vectorise/loop_setup.h"

#include <cmath>

#include "compiler/ir/builder.h"

namespace saol::ir {
namespace {

/// Works in Doubles, in which every sum here is exact. Most of it folds where the loop's ends are constants.
class SetupBuilder {
 public:
  SetupBuilder(Builder& builder, const Loop& loop) : builder_(builder), loop_(loop) {}

  Value build(const LoopAssumptions& assumptions) {
    isSafe_ = builder_.boolean(true);
    iterations_ = builder_.constant(Type::Double, kMaxExactFloat);
    limitByExitTest(*loop_.exitTest());
    for (const auto& [symbol, magnitude] : assumptions.magnitudes) requireWhole(symbol, magnitude);
    for (const auto& [index, length] : assumptions.inRange)
      keepWithin(firstValueOf(index), index.stride, builder_.constant(Type::Double, 0), valueOf(length) - 1);
    for (const auto& [earlier, later] : assumptions.distances) {
      const Value distance = (firstValueOf(later) - firstValueOf(earlier)) / earlier.stride;
      require((distance <= 0) | (distance >= builder_.unit().plan.maxLanes));
    }
    return toInt(select(isSafe_, max(iterations_, 0), 0));
  }

  Value firstIndexOf(const Affine& index) { return toInt(firstValueOf(index)); }

 private:
  void require(Value condition) { isSafe_ = isSafe_ & condition; }
  void limitTo(Value count) { iterations_ = min(count, iterations_); }

  Value valueOf(ValueId id) { return toDouble({builder_, id}); }

  Value firstValueOf(ValueId symbol) {
    const Induction* induction = loop_.inductionOf(symbol);
    if (!induction) return valueOf(symbol);
    if (induction->start && isConstant(builder_.unit()[*induction->start].op))
      return valueOf(*induction->start);
    return toDouble(Variable(induction->slot, builder_.integer(0)).get());
  }

  Value firstValueOf(const Affine& form) {
    Value sum = builder_.constant(Type::Double, static_cast<double>(form.constant));
    for (const auto& [symbol, coefficient] : form.terms) sum = sum + firstValueOf(symbol) * coefficient;
    return sum;
  }

  void limitByExitTest(const ExitTest& test) {
    const Value left = test.left.form ? firstValueOf(*test.left.form) : valueOf(test.left.value);
    const Value right = test.right.form ? firstValueOf(*test.right.form) : valueOf(test.right.value);
    require((left == left) & (right == right));
    // One side is whole, so the other can be rounded. `!=` holds at least as long as `<` does.
    limitTo(test.comparison == Op::LessOrEqual ? floor((floor(right) - ceiling(left)) / test.closing) + 1
                                               : ceiling((ceiling(right) - floor(left)) / test.closing));
  }

  void requireWhole(ValueId symbol, double magnitude) {
    const Value first = firstValueOf(symbol);
    const Induction* induction = loop_.inductionOf(symbol);
    const int64_t step = induction ? induction->step : 0;
    // The last iteration also computes the value after it.
    const Value limit =
        builder_.constant(Type::Double, std::floor(magnitude) - static_cast<double>(std::abs(step)));
    require(first == floor(first));
    keepWithin(first, step, -limit, limit);
  }

  void keepWithin(Value first, int64_t stride, Value lowest, Value highest) {
    require((first >= lowest) & (first <= highest));
    if (stride != 0) limitTo(floor(((stride > 0 ? highest : lowest) - first) / stride) + 1);
  }

  Builder& builder_;
  const Loop& loop_;
  Value isSafe_, iterations_;
};

}  // namespace

void LoopAssumptions::requireExact(const Affine& form) {
  for (const auto& [symbol, coefficient] : form.terms) {
    double& magnitude = magnitudes.try_emplace(symbol, kMaxExactFloat).first->second;
    magnitude = std::min(magnitude, form.exactUpTo());
  }
}

void buildSetup(Unit& unit, const Loop& loop, const LoopAssumptions& assumptions,
                const std::map<ValueId, Affine>& rows) {
  Builder builder(unit);
  builder.moveTo({unit[loop.id()].range, unit[loop.id()].scope});
  LoopPlan& plan = unit.plan.loops.at(loop.id());
  plan.setup = builder.collect([&] {
    SetupBuilder setup(builder, loop);
    plan.iterations = setup.build(assumptions).id();
    for (const auto& [access, index] : rows) unit.plan.firstIndexes[access] = setup.firstIndexOf(index).id();
  });
}

}  // namespace saol::ir
