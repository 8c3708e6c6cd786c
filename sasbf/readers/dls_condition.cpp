#include "sasbf/readers/dls_condition.h"

#include <fmt/core.h>

#include <optional>
#include <vector>

#include "support/diagnostics.h"
#include "support/repair_log.h"

namespace saol::sasbf {
namespace {

enum class Operation : uint16_t {
  And = 1,
  Or,
  Xor,
  Add,
  Subtract,
  Multiply,
  Divide,
  LogicalAnd,
  LogicalOr,
  Less,
  LessOrEqual,
  Greater,
  GreaterOrEqual,
  Equal,
  Not,
  Constant,
  Query,
  QuerySupported,
};

struct Guid {
  uint32_t first;
  uint16_t second;
  uint16_t third;
  uint64_t last;

  bool operator==(const Guid&) const = default;
};

/// Reads a GUID, and answers it if it is known.
std::optional<uint32_t> answerQuery(ByteReader& program, uint32_t playbackRate) {
  const Guid asked{program.u32le(), program.u16le(), program.u16le(), program.u64be()};
  const std::pair<Guid, uint32_t> answers[] = {
      {{0x178f2f24, 0xc364, 0x11d1, 0xa7600000f875ac12}, 0},             // General MIDI in hardware
      {{0x178f2f25, 0xc364, 0x11d1, 0xa7600000f875ac12}, 0},             // GS in hardware
      {{0x178f2f26, 0xc364, 0x11d1, 0xa7600000f875ac12}, 0},             // XG in hardware
      {{0x178f2f27, 0xc364, 0x11d1, 0xa7600000f875ac12}, 1},             // Level 1
      {{0x178f2f28, 0xc364, 0x11d1, 0xa7600000f875ac12}, 0x7FFFFFFF},    // Sample memory
      {{0xf14599e5, 0x4689, 0x11d2, 0xafa600aa0024d8b6}, 1},             // Level 2
      {{0xb03e1181, 0x8095, 0x11d2, 0xa1ef00600833dbd8}, 0},             // Manufacturer
      {{0xb03e1182, 0x8095, 0x11d2, 0xa1ef00600833dbd8}, 0},             // Product
      {{0x2a91f713, 0xa4bf, 0x11d2, 0xbbdf00600833dbd8}, playbackRate},  // Playback rate
  };
  for (const auto& [guid, answer] : answers) {
    if (guid == asked) return answer;
  }
  return std::nullopt;
}

class Evaluator {
 public:
  Evaluator(ByteReader program, uint32_t playbackRate) : program_(program), playbackRate_(playbackRate) {}

  uint32_t run() {
    while (!program_.atEnd()) stack_.push_back(evaluate(static_cast<Operation>(program_.u16le())));
    return pop();
  }

 private:
  uint32_t pop() {
    if (stack_.empty()) program_.fail("the stack is empty");
    const uint32_t top = stack_.back();
    stack_.pop_back();
    return top;
  }

  uint32_t evaluate(Operation operation) {
    switch (operation) {
      case Operation::Not: return pop() == 0;
      case Operation::Constant: return program_.u32le();
      case Operation::Query: return answerQuery(program_, playbackRate_).value_or(0);
      case Operation::QuerySupported: return answerQuery(program_, playbackRate_).has_value();
      default: break;
    }
    const uint32_t top = pop();
    return combine(operation, top, pop());
  }

  uint32_t combine(Operation operation, uint32_t x, uint32_t y) const {
    switch (operation) {
      case Operation::And: return x & y;
      case Operation::Or: return x | y;
      case Operation::Xor: return x ^ y;
      case Operation::Add: return x + y;
      case Operation::Subtract: return x - y;
      case Operation::Multiply: return x * y;
      case Operation::Divide:
        if (y == 0) program_.fail("division by zero");
        return x / y;
      case Operation::LogicalAnd: return x != 0 && y != 0;
      case Operation::LogicalOr: return x != 0 || y != 0;
      case Operation::Less: return x < y;
      case Operation::LessOrEqual: return x <= y;
      case Operation::Greater: return x > y;
      case Operation::GreaterOrEqual: return x >= y;
      case Operation::Equal: return x == y;
      default: program_.fail(fmt::format("unknown opcode {:#x}", static_cast<unsigned>(operation)));
    }
  }

  ByteReader program_;
  uint32_t playbackRate_;
  std::vector<uint32_t> stack_;
};

}  // namespace

bool conditionHolds(const RiffList& list, uint32_t playbackRate, RepairLog& repairs) {
  const RiffChunk* condition = list.find("cdl ");
  if (!condition) return true;
  try {
    return Evaluator(condition->body, playbackRate).run() != 0;
  } catch (const InputError& fault) {
    repairs.add("a conditional chunk is faulty, and counts as false", fault.what());
    return false;
  }
}

}  // namespace saol::sasbf
