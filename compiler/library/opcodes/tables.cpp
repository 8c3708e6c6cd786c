// A table's properties and points (5.9.6.1 to 5.9.6.11).

#include <array>
#include <cstddef>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

Value ftlen(const Call& call) { return toFloat(call.table(0).length()); }

template <size_t kOffset>
Value getProperty(const Call& call) {
  return call.table(0).property(kOffset);
}

/// A value in error leaves the property as it is.
Value setProperty(const Call& call, size_t offset, Value isValid, std::string_view error) {
  const TableHandle& table = call.table(0);
  call.builder().when(isValid & (table.length() > 0), [&] { table.setProperty(offset, call[1]); });
  return require(call, isValid, error, call[1], table.property(offset));
}

template <size_t kOffset>
Value setLoopPoint(const Call& call) {
  return setProperty(call, kOffset, (call[1] >= 0) & (call[1] <= ftlen(call)), "'x' lies outside the table");
}

template <size_t kOffset>
Value setFrequency(const Call& call) {
  return setProperty(call, kOffset, (call[1] > 0) & isFinite(call[1]), "'x' must be above 0 and finite");
}

Value tableread(const Call& call) {
  const Points table(call.table(0));
  const Value isValid = inRange(call[1], table.length()) | (call[1] == toFloat(table.length()));
  call.fail(!isValid, "'index' lies outside the table");
  return interpolateInTable(call, table, call[1]);
}

Value tablewrite(const Call& call) {
  const TableHandle& table = call.table(0);
  const Value length = table.length();
  const Value nearest = roundHalfUp(call[1]);
  const Value isInside = (call[1] >= 0) & inRange(nearest, length);
  call.fail(!isInside, "'index' lies outside the table");
  call.builder().when(isInside, [&] {
    call.builder().access(ir::Op::TableWrite, Type::Void, {table.data(), toInt(nearest), length, call[2]},
                          table.points);
  });
  return call[2];
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"ftlen", ftlen},
    {"ftloop", getProperty<offsetof(Table, loopStart)>},
    {"ftloopend", getProperty<offsetof(Table, loopEnd)>},
    {"ftsr", getProperty<offsetof(Table, sampleRate)>},
    {"ftbasecps", getProperty<offsetof(Table, baseFrequency)>},
    {"ftsetloop", setLoopPoint<offsetof(Table, loopStart)>},
    {"ftsetend", setLoopPoint<offsetof(Table, loopEnd)>},
    {"ftsetbase", setFrequency<offsetof(Table, baseFrequency)>},
    {"ftsetsr", setFrequency<offsetof(Table, sampleRate)>},
    {"tableread", tableread},
    {"tablewrite", tablewrite},
});

}  // namespace

std::span<const Kernel> tableKernels() { return kKernels; }

}  // namespace saol::library
