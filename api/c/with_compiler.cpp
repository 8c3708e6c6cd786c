#include "api/c/handles.h"
#include "api/compiling/source_piece.h"

std::unique_ptr<saol::Piece> saol::c::makePiece() { return std::make_unique<SourcePiece>(); }

int32_t saol_has_compiler() { return 1; }
