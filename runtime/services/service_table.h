#pragma once

namespace saol {

class Runtime;

/// Provides every service but the scheduler's.
void provideRuntimeServices(Runtime& runtime);

}  // namespace saol
