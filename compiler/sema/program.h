#pragma once

// The checked program: names resolved, every rate and width known, templates and draft forms gone.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "compiler/library/signatures.h"
#include "runtime/abi/generator_kind.h"
#include "runtime/abi/module.h"
#include "support/rate.h"
#include "support/source.h"

namespace saol::sema {

struct Expr;
struct Statement;
struct Routine;
using ExprPtr = std::unique_ptr<Expr>;
using ExprList = std::vector<Expr>;
using Block = std::vector<Statement>;

/// 5.8.6.8, and the draft's `tempo`. s_rate, k_rate, inchan and outchan become Numbers.
enum class StandardName {
  Time,
  Dur,
  Itime,
  Released,
  CpuLoad,
  Tempo,
  Channel,
  Preset,
  MidiCtrl,
  MidiTouch,
  MidiBend,
  Input,
  InGroup,
  Position,
  Direction,
  ListenerPosition,
  ListenerDirection,
  MinFront,
  MaxFront,
  MinBack,
  MaxBack,
  Params,
};

enum class UnaryOperator { Negate, Not };
enum class BinaryOperator {
  Add,
  Subtract,
  Multiply,
  Divide,
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
  Greater,
  GreaterOrEqual,
  And,
  Or,
};

struct Number {
  float value;
};

/// A whole variable, or with `index` one element. Indexes into a Routine's lists are plain numbers.
struct VariableRef {
  std::variant<uint32_t, StandardName> name;
  uint32_t length = 1;  ///< The declared width of the whole variable.
  ExprPtr index;
  bool isArray = false;
  bool isValue = false;  ///< In brackets, or read-only: an opcode cannot change it through a parameter.
};

/// A table, or with `index` one of a tablemap's. Only ever an argument.
struct TableRef {
  std::vector<uint32_t> tables;
  ExprPtr index;
};

struct Unary {
  UnaryOperator op;
  ExprPtr operand;
};
struct Binary {
  BinaryOperator op;
  ExprPtr left, right;
};
struct Switch {
  ExprPtr condition, whenTrue, whenFalse;
};

/// Its Expr has the rate of the call (5.8.7.7); for a specialop that is the control rate.
struct Call {
  std::variant<const library::Signature*, const Routine*> opcode;
  ExprList arguments;
  std::optional<uint32_t> oparray;
  ExprPtr index;  ///< With `oparray`.
};

/// 5.8.6.7.15: two to four arguments.
struct Sasbf {
  ExprList arguments;
};

struct Expr {
  SourceRange range;
  Rate rate = Rate::Init;
  uint32_t width = 1;
  std::variant<Number, VariableRef, TableRef, Unary, Binary, Switch, Call, Sasbf> node;
};

struct Assign {
  Expr target; /**< A VariableRef. */
  Expr value;
};
struct Evaluate {
  Expr value;
};
struct If {
  Expr guard;
  Block whenTrue, whenFalse;
};
struct While {
  Expr guard;
  Block body;
};
/// The arguments are the delay, the duration and the pfields.
struct StartNote {
  uint32_t instrument; /**< Index in Program::instruments. */
  ExprList arguments;
};
/// `output`, or with `bus` an `outbus`. The values are one wide in all, or as wide as their destination.
struct Output {
  std::optional<uint32_t> bus;
  ExprList values;
};
struct Spatialize {
  ExprList arguments;
};
/// The draft's `sbsynth`: `arguments` as for Sasbf, added to a stereo bus and up to two mono send buses.
struct BankSynth {
  ExprList arguments;
  uint32_t bus;
  std::optional<uint32_t> reverbBus, chorusBus;
};
struct Extend {
  Expr seconds;
};
struct TurnOff {};
struct Return {
  ExprList values;
};
/// `format` has its escapes resolved and its string arguments put in; one conversion is left per value.
struct Print {
  std::string format;
  ExprList values;
};

struct Statement {
  SourceRange range;
  Rate rate = Rate::Init;  ///< An If has the rate of its guard or fastest statement (5.8.6.6.4).
  std::variant<Assign, Evaluate, If, While, StartNote, Output, Spatialize, BankSynth, Extend, TurnOff, Return,
               Print>
      node;
};

struct Variable {
  std::string name;
  SourceRange range;
  Rate rate = Rate::Init;
  uint32_t width = 1;
  bool imports = false;
  bool exports = false;
  /// Index in Program::globals. An import without one is set by control lines.
  std::optional<uint32_t> global;
  /// Assigned to, or passed to a parameter that is.
  bool assigned = false;
};

struct GeneratedTable {
  Generator generator;
  ExprList arguments;              ///< The size first; without `sample`'s sound and `concat`'s tables.
  std::vector<uint32_t> sources;   ///< `concat`'s tables, which come earlier in the same list.
  std::optional<uint32_t> sample;  ///< Index in Program::samples.
};
struct ImportedTable {
  uint32_t global; /**< Index in Program::tables. */
  bool exports = false;
};
struct TableParameter {};

struct TableSymbol {
  std::string name;
  SourceRange range;
  std::variant<GeneratedTable, ImportedTable, TableParameter> origin;
  /// Passed, perhaps through a tablemap or an opcode, to a core opcode that changes it.
  bool written = false;
};

struct Parameter {
  bool isTable = false;
  uint32_t index = 0;  ///< In Routine::tables or Routine::variables.
};

struct Oparray {
  std::string opcode;
  uint32_t length = 1;
};

/// The body of an instrument or of a user opcode, at one choice of rates and widths. Call sites with the
/// same choice share it. Routines made from one definition list their variables and tables alike.
struct Routine {
  std::string name;
  SourceRange range;
  Rate rate = Rate::Audio;
  uint32_t resultWidth = 1;
  std::vector<Parameter> parameters;  ///< Or pfields.
  std::vector<Variable> variables;
  std::vector<TableSymbol> tables;
  std::vector<Oparray> oparrays;
  Block body;
};

/// Bus channels are numbered through all buses.
struct Bus {
  std::string name;
  uint32_t firstChannel = 0;
  uint32_t width = 1;
};

struct InputChannel {
  std::optional<uint32_t> busChannel;  ///< Without one it is silent.
  uint32_t group = 0;                  ///< Its value of inGroup.
};

/// An instrument as one kind of instance sees it: that of one `send`, or all other notes.
struct Instrument {
  const Routine* routine = nullptr;
  uint32_t rank = 0;  ///< Place in the sequence order, shared by all kinds of one instrument.
  std::vector<uint32_t> presets;
  std::optional<uint32_t> draftChannel;
  bool isSend = false;
  bool takesOutputBus = false;
  ExprList sendArguments;  ///< In the scope of Program::setup.
  std::vector<InputChannel> inputs;
  /// For each channel of its output, the bus channels that it is added to.
  std::vector<std::vector<uint32_t>> outputs;
};

struct GlobalTable {
  std::string name;
  /// Index in the set-up routine's tables. Without one, only score lines make the table.
  std::optional<uint32_t> definition;
  /// Some routine exports it and writes it.
  bool written = false;
};

struct Program {
  uint32_t sampleRate = 0;
  uint32_t controlRate = 0;
  uint32_t inputChannels = 0;
  uint32_t outputChannels = 0;
  bool highInterpolation = false;

  std::vector<Bus> buses;
  uint32_t busChannels = 0;
  uint32_t inputBus = 0;  ///< First channel of input_bus.
  uint32_t finalBus = 0;  ///< First channel of what is heard: output_bus's own, unless that is sent.

  std::vector<Variable> globals;
  std::vector<GlobalTable> tables;
  std::vector<SampleReference> samples;

  /// The global block as an i-rate routine without statements: it imports the global ivars, and its
  /// GeneratedTables are the global tables.
  const Routine* setup = nullptr;
  /// In sequence order. Every instrument has an entry that is no send, after those of its sends.
  std::vector<Instrument> instruments;
  std::vector<std::unique_ptr<Routine>> routines;
};

}  // namespace saol::sema
