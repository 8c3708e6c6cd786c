// The `sasbf` expression (5.8.6.7.15). The synthesizer renders a control period at a time.

#include <cmath>

#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/kernel.h"

namespace saol::library {
namespace {

constexpr int32_t kChannels = 4;

Value roundedInRange(const Call& call, size_t index, int lowest, std::string_view error) {
  const Value rounded = floor(call[index] + 0.5);
  const Value held = clamp(rounded, lowest, 128);
  call.fail(held != rounded, error);
  return held;
}

}  // namespace

std::vector<Value> bankNote(const Call& call) {
  ir::Builder& builder = call.builder();
  const Variable voice = call.state("voice", Type::Pointer);
  const Variable frames = call.state("frames", Type::Pointer);
  const Variable frame = call.state("frame", Type::Int);

  // The voice follows the channel's controllers, and extends the note while it rings.
  const ir::Memory& reads = call.environment().sharedMemory();
  ir::Memory writes = call.environment().noteMemory();
  writes.push_back(call.memory().front());

  call.once("start", [&] {
    const Value key = roundedInRange(call, 0, 1, "the pitch must be from 1 to 128");
    const Value velocity = roundedInRange(call, 1, 0, "the velocity must be from 0 to 128");
    const std::vector arguments{key, velocity, call.argumentOr(2, NAN), call.argumentOr(3, NAN)};
    voice.set(call.service(Service::StartBankNote, Type::Pointer, arguments,
                           {"its voices would pass the memory limit"}));
  });
  call.eachPeriod("render", [&] {
    frames.set(builder.call(Service::RenderBankNote, Type::Pointer, {voice.get()}, reads, writes));
    frame.set(-1);
  });

  // In a loop the expression may be reached more often than the period has frames.
  constexpr int32_t kPairs = kChannels / 2;
  const Value first = min(frame.advance(1) & INT32_MAX, call.controlPeriod() - 1) * kPairs;
  const ir::Object pairs{frames.get(), call.controlPeriod() * kPairs, call.memory()};
  std::vector<Value> channels;
  for (int32_t pair = 0; pair < kPairs; ++pair) {
    const auto [one, next] = floatsIn(pairs.read(Type::Long, first + pair));
    channels.insert(channels.end(), {one, next});
  }
  return channels;
}

}  // namespace saol::library
