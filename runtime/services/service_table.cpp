#include "runtime/services/service_table.h"

#include "runtime/services/block_services.h"
#include "runtime/services/opcode_memory.h"
#include "runtime/services/runtime.h"
#include "runtime/services/table_services.h"

namespace saol {

void provideRuntimeServices(Runtime& runtime) {
  provideTableServices(runtime);
  provideBufferServices(runtime);
  provideEnvelopeServices(runtime);
  provideSpectralServices(runtime);
  provideGrainServices(runtime);
  provideBlockServices(runtime);
}

}  // namespace saol
