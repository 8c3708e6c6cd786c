// Noise generators (5.9.8). Each value is a hash of the note, the call site and the count of its calls, so it
// does not depend on the order in which notes run. 5.9.8.1 allows that.

#include <array>
#include <numbers>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

constexpr uint32_t kGoldenRatio = 0x9E3779B9;

/// The finaliser of MurmurHash3, with a key between its rounds. Its low bits are left weak.
Value scramble(Value x, const ir::Operand& key) {
  x = ((x ^ (x >> 16)) * 0x85EBCA6B) ^ key.as(x.builder(), Type::Int);
  return (x ^ (x >> 13)) * 0xC2B2AE35;
}

Value hash(Value x, const ir::Operand& key) {
  const Value scrambled = scramble(x, key);
  return scrambled ^ (scrambled >> 16);
}

/// The random numbers of one call. Each method gives a new one.
class Draw {
 public:
  explicit Draw(const Call& call)
      : call_(call), counter_(call.state("draws", Type::Int)), count_(counter_.advance(kGoldenRatio)) {}

  /// An Int. The stream's key moves the sequence and also changes it, so no stream is a delayed copy of
  /// another.
  Value bits() const {
    Environment& environment = call_.environment();
    const Value site = hash(counter_.index() + 1, environment.nextNoiseStream() * kGoldenRatio);
    const Value key = hash(environment.field(NoteField::NoiseKey), site);
    return scramble(count_ + key, hash(key, site));
  }

  /// Above 0, and up to 1.
  Value uniform() const { return (toFloat(bits() >> 1) + 0.5) * 0x1p-31; }
  /// With a mean of 1.
  Value exponential() const { return max(log2(uniform()) * -std::numbers::ln2, 0x1p-26); }
  /// With a variance of 1 (Box and Muller).
  Value normal() const {
    const Value radius = sqrt(2 * exponential());
    return radius * cosineOfPhase(bits());
  }

 private:
  const Call& call_;
  Variable counter_;
  Value count_;
};

Value rand(const Call& call) { return toFloat(Draw(call).bits()) * (call[0] * 0x1p-31); }

Value linrand(const Call& call) { return call[0] + (call[1] - call[0]) * sqrt(Draw(call).uniform()); }

Value exprand(const Call& call) {
  const Value mean = positiveArgument(call, 0, 0);
  return mean * Draw(call).exponential();
}

Value gaussrand(const Call& call) {
  const Value deviation = sqrt(positiveArgument(call, 1, 0));
  return call[0] + deviation * Draw(call).normal();
}

Value poissonrand(const Call& call) {
  constexpr double kMaxGap = 0x1p30;
  const Value meanGap = positiveArgument(call, 0, kMaxGap) * call.callRate();
  const Variable elapsed = call.state("elapsed", Type::Int);
  const Variable gap = call.state("gap", Type::Int);

  // The gap is 0 only at the first call, which draws but gives 0.
  const Value due = gap.get();
  const Value isDue = elapsed.advance(1) >= due;
  call.builder().rarely(isDue, [&] {
    elapsed.set(0);
    gap.set(toInt(min(meanGap * Draw(call).exponential(), kMaxGap)) + 1);
  });
  return toFloat(isDue & (due > 0));
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"irand", rand},
    {"krand", rand},
    {"arand", rand},
    {"ilinrand", linrand},
    {"klinrand", linrand},
    {"alinrand", linrand},
    {"iexprand", exprand},
    {"kexprand", exprand},
    {"aexprand", exprand},
    {"kpoissonrand", poissonrand},
    {"apoissonrand", poissonrand},
    {"igaussrand", gaussrand},
    {"kgaussrand", gaussrand},
    {"agaussrand", gaussrand},
});

}  // namespace

std::span<const Kernel> noiseKernels() { return kKernels; }

}  // namespace saol::library
