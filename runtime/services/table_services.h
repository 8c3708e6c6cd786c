#pragma once

namespace saol {

class Runtime;

/// The services that make and copy tables.
void provideTableServices(Runtime& runtime);

}  // namespace saol
