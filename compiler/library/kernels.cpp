#include <array>

#include "compiler/library/opcodes/families.h"

namespace saol::library {

const Kernel* findKernel(std::string_view name) {
  static constexpr std::array kFamilies{
      mathKernels,     pitchKernels,          tableKernels,      oscillatorKernels,
      buzzKernels,     envelopeKernels,       noiseKernels,      parametricFilterKernels,
      filterKernels,   delayKernels,          levelKernels,      spectralKernels,
      granularKernels, rateConversionKernels, compressorKernels, effectKernels,
  };
  for (const auto family : kFamilies) {
    for (const Kernel& kernel : family()) {
      if (kernel.name == name) return &kernel;
    }
  }
  return nullptr;
}

}  // namespace saol::library
