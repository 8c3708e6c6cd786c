#include "runtime/service_table.h"

#include "runtime/block_services.h"
#include "runtime/opcode_memory.h"
#include "runtime/runtime.h"
#include "runtime/table_services.h"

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
