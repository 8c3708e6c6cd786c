#pragma once

#include "sasbf/voice/kernels.h"

#ifdef __x86_64__
#define SAOL_AVX512 [[gnu::target("avx512f,avx512bw,avx512dq,avx512vl,bmi2")]]

namespace saol::sasbf {

/// Up to this step, the points of sixteen frames fit two registers.
inline constexpr uint64_t kMaxStepInRegisters = (uint64_t{64 - kTaps} << kFractionBits) / kLanes;

/// Kernels::interpolate without its two loads for each frame: points and knots stay in registers,
/// permutations fetch them, and the weights are worked out as those of kSincTable were.
SAOL_AVX512 void interpolateInRegisters(const void* points, uint32_t fraction, uint64_t step, Block& out);

}  // namespace saol::sasbf
#endif
