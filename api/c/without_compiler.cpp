#include "api/c/handles.h"

std::unique_ptr<saol::Piece> saol::c::makePiece() { return std::make_unique<Piece>(); }

int32_t saol_has_compiler() { return 0; }
