#pragma once

#include <functional>

namespace saol {

/// Runs `work` on a stack that holds the deepest program that the limits allow, whatever the caller's own is.
/// What it throws is thrown here.
void runOnLargeStack(const std::function<void()>& work);

}  // namespace saol
