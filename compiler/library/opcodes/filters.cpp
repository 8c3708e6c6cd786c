// Filters that are given by their coefficients (5.9.9.6, 5.9.9.9 to 5.9.9.12).

#include <array>
#include <utility>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

/// Sums are kept in this many parts, so that their additions do not wait for one another.
constexpr int kPartialSums = 4;

/// A filter is looked at once per control period, and starts again from silence if it has run away.
void checkStability(const Call& call, const std::function<Value()>& level, const ir::Body& clear) {
  constexpr float kRunaway = 1e20F;
  call.eachPeriod("stability", [&] {
    const Value hasRunAway = !(abs(level()) < kRunaway);
    call.fail(hasRunAway, "the filter is unstable");
    call.builder().rarely(hasRunAway, clear);
  });
}

/// The coefficients of one delay of a recursive filter. An absent one is 0.
struct Section {
  Value a;
  std::optional<Value> b;
};

/// Transposed direct form II, with its operations in the order that COR1 1.21 gives for `biquad`.
Value transposedForm(const Call& call, Value b0, const std::vector<Section>& sections) {
  const Value input = call[0];
  if (sections.empty()) return b0 * input;
  const Variable delays = call.state("w", Type::Float, sections.size());
  checkStability(
      call, [&] { return delays[0].get(); },
      [&] {
        for (size_t n = 0; n < sections.size(); ++n) delays[n].set(0);
      });

  const Value output = delays[0].get() + b0 * input;
  for (size_t n = 0; n < sections.size(); ++n) {
    const auto& [a, b] = sections[n];
    const Value fedBack = n + 1 < sections.size() ? delays[n + 1].get() - a * output : -a * output;
    delays[n].set(b ? fedBack + *b * input : fedBack);
  }
  return output;
}

Value biquad(const Call& call) {
  return transposedForm(call, call[1], {{call[4], call[2]}, {call[5], call[3]}});
}

Value iir(const Call& call) {
  std::vector<Section> sections;
  for (size_t a = 2; call.has(a); a += 2) {
    sections.push_back({call[a], call.has(a + 1) ? std::optional(call[a + 1]) : std::nullopt});
  }
  return transposedForm(call, call[1], sections);
}

Value sumInPairs(std::span<const Value> terms) {
  if (terms.size() == 1) return terms.front();
  const Value first = sumInPairs(terms.first(terms.size() / 2));
  return first + sumInPairs(terms.subspan(terms.size() / 2));
}

Value fir(const Call& call) {
  const std::vector<Value> taps = call.argumentsFrom(1);
  std::vector<Value> terms{taps[0] * call[0]};
  Value newer = call[0];
  for (size_t n = 1; n < taps.size(); ++n) {
    const Variable delay = call.state("x", Type::Float, taps.size() - 1)[n - 1];
    const Value older = delay.get();
    delay.set(std::exchange(newer, older));
    terms.push_back(taps[n] * older);
  }
  return sumInPairs(terms);
}

/// A signal and the table of coefficients that it is multiplied with.
class Convolution {
 public:
  Convolution(const Call& call, std::string_view name, const TableHandle& table)
      : call_(call), table_(table), history_(call, name) {
    // A score line may replace the table with a longer one.
    const Variable room = call.state(std::string(name) + ".room", Type::Int);
    const auto makeRoom = [&] {
      room.set(table.length());
      history_.grow(table.length());
    };
    call.once(name, makeRoom);
    call.eachPeriod(name, [&] { call.builder().rarely(table.length() > room.get(), makeRoom); });
  }

  const History& history() const { return history_; }

  void write(Value index, Value value) const { writeBuffer(call_, history_.data(), index, value); }

  /// The sum of table[n] * signal[newest - n] for n from `first` up to `order`.
  Value sum(Value newest, int first, Value order) const {
    ir::Builder& builder = call_.builder();
    const Value count = max(min(order, min(table_.length(), history_.reach())) - first, 0);
    const Variable partial = builder.local("sum", Type::Float, kPartialSums);
    const auto add = [&](int part, Value n) {
      const Value coefficient = Points(table_).at(n);
      const Value point = readBuffer(call_, history_.data(), newest - n);
      partial[part].set(partial[part].get() + coefficient * point);
    };
    for (int part = 0; part < kPartialSums; ++part) partial[part].set(0);
    static_assert(kPartialSums == 1 << 2);
    builder.repeat(count >> 2, [&](Value iteration) {
      for (int part = 0; part < kPartialSums; ++part) add(part, iteration * kPartialSums + (first + part));
    });
    builder.repeat(count & (kPartialSums - 1),
                   [&](Value iteration) { add(0, (count & -kPartialSums) + first + iteration); });
    return (partial[0].get() + partial[1].get()) + (partial[2].get() + partial[3].get());
  }

 private:
  const Call& call_;
  const TableHandle& table_;
  History history_;
};

/// How many coefficients are used at most. An order in error is taken as none given.
Value orderOf(const Call& call, size_t index) {
  constexpr double kAll = 0x1p30;
  if (!call.has(index)) return call.builder().constant(Type::Int, kAll);
  return toInt(clamp(positiveArgument(call, index, kAll), 1, kAll));
}

Value firt(const Call& call) {
  call.declareStreaming();
  const Convolution input(call, "x", call.table(1));
  const Value order = orderOf(call, 2);
  const Value newest = input.history().advance();
  input.write(newest, call[0]);
  return input.sum(newest, 0, order);
}

Value iirt(const Call& call) {
  const Convolution input(call, "x", call.table(2));
  const Convolution output(call, "y", call.table(1));
  const History& past = output.history();
  checkStability(
      call, [&] { return readBuffer(call, past.data(), past.newest()); }, [&] { past.reset(past.reach()); });

  const Value order = orderOf(call, 3);
  const Value newestInput = input.history().advance();
  const Value newestOutput = past.advance();
  input.write(newestInput, call[0]);
  const Value forward = input.sum(newestInput, 0, order);
  const Value result = forward - output.sum(newestOutput, 1, order);
  output.write(newestOutput, result);
  return result;
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"biquad", biquad},
    {"fir", fir},
    {"iir", iir},
    {"firt", firt},
    {"iirt", iirt},
});

}  // namespace

std::span<const Kernel> filterKernels() { return kKernels; }

}  // namespace saol::library
