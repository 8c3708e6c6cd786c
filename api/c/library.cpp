#include "api/include/saol.h"

uint32_t saol_api_level() { return SAOL_API_LEVEL; }

const char* saol_version() { return SAOL_RELEASE; }

const char* saol_status_text(saol_status status) {
  switch (status) {
    case SAOL_OK: return "success";
    case SAOL_BAD_INPUT: return "faulty input";
    case SAOL_BAD_ARGUMENT: return "invalid argument";
    case SAOL_UNKNOWN_NAME: return "unknown name";
    case SAOL_NO_MEMORY: return "out of memory";
    default: return "failure";
  }
}
