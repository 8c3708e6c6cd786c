#pragma once

// The wavetable generators (5.10). Nothing here but buildTable allocates.

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/abi/abi.h"
#include "runtime/abi/generator_kind.h"
#include "support/error_text.h"

namespace saol {

struct Sample;

/// The most points in one table.
inline constexpr int32_t kMaxTableLength = 1 << 26;
/// The most that a table's length times its number of partials or coefficients may be.
inline constexpr int64_t kMaxTableWork = int64_t{1} << 30;

/// One call of a generator.
struct TableRequest {
  Generator generator = Generator::Empty;
  std::span<const float> arguments;  ///< The size first, and no entries for a sound or tables.
  const Sample* sample = nullptr;
  std::span<const Table* const> sources;  ///< What `concat` joins.
  uint64_t noiseKey = 0;                  ///< Decides the points of `random`.
};

struct TablePlan {
  int32_t length = 0;
  ErrorText error;  ///< Empty where the request is sound.
};

TablePlan planTable(const TableRequest& request) noexcept;

/// The floats that a table needs, with its guard points.
constexpr size_t tableStorage(int32_t length) {
  return static_cast<size_t>(length) + 2 * size_t{kTableGuard};
}

/// Makes the table of a sound request in `storage`, which is tableStorage(length) zeros.
Table generateTable(const TableRequest& request, int32_t length, float* storage) noexcept;

/// Makes the guard points repeat the other end of the table again.
void repairGuards(const Table& table) noexcept;

/// A table that is built ahead, on any thread, for Runtime::installTable.
struct BuiltTable {
  std::vector<float> storage;  ///< Empty after an error.
  Table header{};              ///< Its `data` is set when the table is installed.
  Generator generator = Generator::Empty;
  ErrorText error;
};

BuiltTable buildTable(const TableRequest& request);

}  // namespace saol
