#pragma once

namespace saol {

/// The scope in which a table generator runs, and so its name in line tables. No opcode can have it.
inline constexpr const char* kTableBuildingScope = "table";

}  // namespace saol
