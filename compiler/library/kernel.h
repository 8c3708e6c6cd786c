#pragma once

// What a core opcode is written against. A kernel describes one call for one note; the compiler moves its
// slower parts to the slower passes and makes it run in any number of lanes.

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/ir/builder.h"
#include "runtime/abi/abi.h"
#include "support/diagnostics.h"
#include "support/operation_counts.h"

namespace saol::library {

using ir::Type;
using ir::Value;
using ir::Variable;

/// What all the code of one unit shares: the orchestra's constants, the Engine and the note's own cells.
class Environment {
 public:
  struct Settings {
    bool highInterpolation = false;  ///< `interp 1`
    bool sfrontCompatible = false;
    /// Where the code counts its operations, if it does.
    OperationCounts* counts = nullptr;
  };

  Environment(ir::Builder& builder, ModuleDescriptor& module, const SourceManager& sources,
              Settings settings);

  ir::Builder& builder() const { return builder_; }
  ModuleDescriptor& module() const { return module_; }
  const Settings& settings() const { return settings_; }

  /// Registers run-time errors at the present place, and gives the number of the first.
  uint32_t addFaults(const std::vector<std::string>& texts);
  /// Reports `text` when `condition` holds. The code goes on, and must use some defined value.
  void fail(Value condition, const std::string& text);

  /// The floats of the Engine, `length` of them from an offsetof. They can change while notes play.
  ir::Object engineFloats(size_t offset, uint32_t length = 1) const;
  /// A pointer in the Engine, which never changes.
  Value engineArray(size_t offset) const;
  Value field(NoteField field) const;
  /// The note's ChannelControls.
  Value channel() const;
  /// An Int that counts the note's k-passes.
  Variable cycle() const { return {cycle_, builder_.integer(0)}; }

  /// Runs `body` the first time in a note's life, or in each control period.
  void once(Rate rate, const Variable& flag, const ir::Body& body) const;

  /// The Engine's members, the global variables, the channels and the scheduler's events.
  const ir::Memory& sharedMemory() const { return shared_; }
  /// The note's duration and end time.
  const ir::Memory& noteMemory() const { return note_; }
  /// What never changes, such as Builder::data.
  const ir::Memory& constantMemory() const { return constant_; }

  /// A number that no other caller gets, to keep noise generators apart.
  uint32_t nextNoiseStream() { return noiseStreams_++; }

 private:
  ir::Builder& builder_;
  ModuleDescriptor& module_;
  const SourceManager& sources_;
  Settings settings_;
  ir::Memory shared_, note_, fields_, constant_, pointers_;
  ir::SlotId cycle_;
  std::map<std::tuple<FileId, uint32_t, std::vector<std::string>>, uint32_t> faults_;
  uint32_t noiseStreams_ = 0;
};

/// The member of a struct of `size` bytes that lies at an offsetof.
Value readMember(Type type, Value object, size_t size, size_t offset, const ir::Memory& memory);

/// A table argument.
struct TableHandle {
  Value pointer;  ///< To a Table; never null.
  ir::Memory header, points;

  Value data() const;
  /// An Int. It is 0 for a missing table, whose guard points can still be read.
  Value length() const;
  /// A float member of Table, by its offsetof.
  Value property(size_t offset) const;
  void setProperty(size_t offset, Value value) const;
};

struct Argument {
  Rate rate = Rate::Init;  ///< Of the expression as written.
  std::optional<Value> value;
  std::optional<TableHandle> table;
};

/// The state of one call site, or of all the calls of an oparray.
struct OpcodeState {
  std::string name;
  ir::RegionId region = 0;
  uint32_t copies = 1;
  std::map<std::string, ir::SlotId, std::less<>> slots;

  /// Member `member` of copy `copy`, made on first use and zero at the start of the note.
  Variable member(Value copy, std::string_view member, Type type, uint32_t length = 1);
};

/// One call of a core opcode.
class Call {
 public:
  Call(Environment& environment, std::string_view opcode, Rate rate, OpcodeState& state, Value copy,
       std::vector<Argument> arguments);

  Environment& environment() const { return environment_; }
  ir::Builder& builder() const { return environment_.builder(); }
  std::string_view opcode() const { return opcode_; }
  Rate rate() const { return rate_; }

  double sampleRate() const { return environment_.module().sampleRate; }
  double controlRate() const { return environment_.module().controlRate; }
  uint32_t controlPeriod() const { return environment_.module().controlPeriod(); }
  /// Calls per second: the sampling rate or the control rate.
  double callRate() const { return rate_ == Rate::Audio ? sampleRate() : controlRate(); }

  size_t count() const { return arguments_.size(); }
  bool has(size_t index) const { return index < count(); }
  /// A Float.
  Value operator[](size_t index) const { return arguments_.at(index).value.value(); }
  Value argumentOr(size_t index, float absent) const {
    return has(index) ? (*this)[index] : builder().number(absent);
  }
  std::vector<Value> argumentsFrom(size_t first) const;
  Rate rateOf(size_t index) const { return arguments_.at(index).rate; }
  const TableHandle& table(size_t index) const { return arguments_.at(index).table.value(); }

  /// A variable of the opcode's state, zero at first. Its type is not Bool.
  Variable state(std::string_view name, Type type, uint32_t length = 1) const;
  /// Runs `body` at the first call on this state. `name` tells an opcode's blocks apart.
  void once(std::string_view name, const ir::Body& body) const;
  /// Runs `body` at the first call on this state in each control period.
  void eachPeriod(std::string_view name, const ir::Body& body) const;

  /// The buffers that this state has got from services.
  ir::Memory memory() const { return {state_.region}; }
  /// Promises what Region::isStreaming says of `memory`. A Ring needs no such promise.
  void declareStreaming() const;
  /// Calls a service that may use `memory`, read the tables whose pointers it is given, and change the points
  /// of those that the signature says are written.
  /// `errors` are the texts of ServiceCall::fault and those that follow it.
  Value service(Service service, Type result, const std::vector<Value>& arguments,
                const std::vector<std::string>& errors = {}) const;

  /// Reports "opcode: text" when `condition` holds.
  void fail(Value condition, std::string_view text) const;

 private:
  Environment& environment_;
  std::string_view opcode_;
  Rate rate_;
  OpcodeState& state_;
  Value copy_;
  std::vector<Argument> arguments_;
};

/// The definition of a core opcode.
struct Kernel {
  std::string_view name;
  /// Gives a Float. For a specialop this is the control-rate half, which has no audio arguments.
  Value (*compute)(const Call&);
  /// A specialop's audio-rate half (5.9.2). In a control period, `compute` comes first.
  void (*feed)(const Call&) = nullptr;
};

const Kernel* findKernel(std::string_view name);

/// The `spatialize` statement (5.8.6.6.9): one value for each of the orchestra's output channels.
std::vector<Value> spatialize(const Call& call);

/// One frame of a sample-bank note (5.8.6.7.15): left, right, reverb send and chorus send.
std::vector<Value> bankNote(const Call& call);

}  // namespace saol::library
