#pragma once

// The core opcodes, a family to a file.

#include <span>

#include "compiler/library/kernel.h"

namespace saol::library {

std::span<const Kernel> mathKernels();

}  // namespace saol::library
