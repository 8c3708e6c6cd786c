#pragma once

// The core opcodes, a family to a file.

#include <span>

#include "compiler/library/kernel.h"

namespace saol::library {

std::span<const Kernel> mathKernels();
std::span<const Kernel> pitchKernels();
std::span<const Kernel> tableKernels();
std::span<const Kernel> oscillatorKernels();
std::span<const Kernel> buzzKernels();
std::span<const Kernel> envelopeKernels();
std::span<const Kernel> noiseKernels();
std::span<const Kernel> parametricFilterKernels();
std::span<const Kernel> filterKernels();
std::span<const Kernel> delayKernels();
std::span<const Kernel> levelKernels();
std::span<const Kernel> spectralKernels();
std::span<const Kernel> granularKernels();
std::span<const Kernel> rateConversionKernels();
std::span<const Kernel> compressorKernels();
std::span<const Kernel> effectKernels();

}  // namespace saol::library
