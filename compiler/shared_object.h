#pragma once

#include <optional>
#include <span>
#include <string>

#include "compiler/compiler.h"
#include "runtime/abi/shared_orchestra.h"

namespace saol {

/// The bytes of a shared object: for CompileOptions::cpu, or where that is empty, with a variant for every
/// kind of machine of this architecture. Nothing after an error in the program, which is reported. Throws
/// std::runtime_error where linking fails, and std::invalid_argument for an unknown processor.
std::optional<std::string> compileSharedObject(const sema::Program& program, CompileOptions options,
                                               std::span<const Attachment> attachments,
                                               Diagnostics& diagnostics);

}  // namespace saol
