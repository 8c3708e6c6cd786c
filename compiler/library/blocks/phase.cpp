#include "compiler/library/blocks/phase.h"

namespace saol::library {

Value phaseStep(Value frequency, double rate) {
  // Between 2 and 4 a Double's low bits count in 2^-51, which spares a conversion that AVX2 lacks. One more
  // of those is added, so that a wrap that is due exactly on a sample is not late.
  const Value cycles = toDouble(frequency) * (1 / rate);
  return (bitcast(Type::Long, cycles - round(cycles) + 3.0) << 13) + 0x1p13;
}

Value advanceFromZero(const Call& call, std::string_view name, Value step) {
  const Variable sum = call.state(name, Type::Long);
  call.once(name, [&] { sum.set(-step); });
  return sum.advance(step);
}

Value fractionOfCycle(Value phase) { return toFloat(highWord(phase) >> 8) * 0x1p-24; }

Position positionInCycle(Value phase, Value length) {
  ir::Builder& builder = phase.builder();
  return {builder.apply(ir::Op::CycleIndex, Type::Int, {phase, length}),
          builder.apply(ir::Op::CycleFraction, Type::Float, {phase, length})};
}

}  // namespace saol::library
