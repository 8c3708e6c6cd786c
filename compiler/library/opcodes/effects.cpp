// The effects (5.9.14), whose methods are free. Levels and delays are sfront's, so that old mixes hold.

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/blocks/glide.h"
#include "compiler/library/blocks/phase.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

/// A time alone, or pairs of frequency and time.
std::vector<Value> reverbParameters(const Call& call) {
  std::vector<Value> parameters = call.argumentsFrom(1);
  const auto refuse = [&](bool isWrong, std::string_view text) {
    call.fail(call.builder().boolean(isWrong), text);
  };
  refuse(parameters.size() > 1 && parameters.size() % 2 != 0, "each frequency needs a time");
  refuse(parameters.size() / 2 > kMaxReverbBands,
         fmt::format("it is over the band limit of {}", kMaxReverbBands));
  for (Value& parameter : parameters) {
    parameter = require(call, parameter >= 0, "a frequency or time must not be negative", parameter, 0);
  }
  return parameters;
}

/// Each sample takes the place of one from the block before, which the service has turned into output.
Value reverb(const Call& call) {
  call.declareStreaming();
  ir::Builder& builder = call.builder();
  const uint32_t frames = reverbBlock(call.environment().module().sampleRate);
  const Variable network = call.state("network", Type::Pointer);
  const Variable block = call.state("block", Type::Pointer);
  const Variable position = call.state("position", Type::Int);
  call.once("start", [&] {
    block.set(allocateBuffer(call, builder.integer(frames)).data);
    network.set(call.service(Service::StartReverb, Type::Pointer, reverbParameters(call),
                             {"it has no room for its delays"}));
    position.set(-1);
  });

  const Value index = position.tick(frames, [&] {
    call.service(Service::RunReverb, Type::Void, {network.get(), block.get()});
    position.set(0);
  });
  const Value wet = readBuffer(call, block.get(), index);
  // A sample that has blown up would never leave the network.
  writeBuffer(call, block.get(), index, select(abs(call[0]) < 1e9, call[0], 0));
  return wet;
}

/// Adds the input to itself after a delay that swings around `seconds`.
Value sweptDelay(const Call& call, double seconds) {
  constexpr double kLevel = 0.7;
  constexpr double kDepthLag = 0.03;
  call.declareStreaming();
  const double centre = seconds * call.sampleRate();
  const History history(call, "line");
  call.once("allocate",
            [&] { history.reset(call.builder().integer(std::lround(2 * centre) + 2 + kTapMargin)); });

  const Value percent = clamp(call[2], 0, 100);
  call.fail(!(percent == call[2]), "'depth' must be from 0 to 100");  // COR1 1.27
  const Value target = percent * (centre / 100);
  const Value swing = call.rateOf(2) == Rate::Init
                          ? target
                          : glide(call, kDepthLag, 1, [&] { return std::vector{target}; })[0];
  const Value phase = advanceFromZero(call, "phase", phaseStep(call[1], call.sampleRate()));

  const Value newest = history.advance();
  writeBuffer(call, history.data(), newest, call[0]);
  return (call[0] + tapSmoothly(call, history, centre + 1 + swing * sineOfPhase(highWord(phase)))) * kLevel;
}

Value chorus(const Call& call) { return sweptDelay(call, 0.02); }

Value flange(const Call& call) { return sweptDelay(call, 0.002); }

Value fxSpeedc(const Call& call) {
  Environment& environment = call.environment();
  environment.module().changesInputSpeed = true;
  call.builder().call(Service::SetInputSpeed, Type::Void, {positiveArgument(call, 0, 1)}, {},
                      environment.sharedMemory());
  return call.builder().number(0);
}

Value speedt(const Call& call) {
  const TableHandle &in = call.table(0), &out = call.table(1);
  const Value factor = positiveArgument(call, 2, 1);
  // A factor such as 1.1 may be a little more as a Float.
  const Value needed = toDouble(factor) * toDouble(in.length()) * (1 - 0x1p-23);
  call.fail(toDouble(out.length()) < needed, "table 'out' is shorter than 'factor' times the length of 'in'");
  call.service(Service::StretchTable, Type::Void, {in.pointer, out.pointer, factor},
               {"it has no room to work"});
  return call.builder().number(0);
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"reverb", reverb},
    {"chorus", chorus},
    {"flange", flange},
    {"fx_speedc", fxSpeedc},
    {"speedt", speedt},
});

}  // namespace

std::span<const Kernel> effectKernels() { return kKernels; }

}  // namespace saol::library
