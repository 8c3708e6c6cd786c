#pragma once

// Private to this folder: the one class that translates an instrument. Its members are defined by subject in
// instruments.cpp, statements.cpp, expressions.cpp, calls.cpp and tables.cpp.

#include <map>
#include <memory>
#include <set>
#include <tuple>
#include <utility>

#include "compiler/ir/builder.h"
#include "compiler/lowering/lower.h"

namespace saol::ir {

/// What the units of one orchestra share while they are lowered.
struct OrchestraContext {
  const sema::Program& program;
  const SourceManager& sources;
  library::Environment::Settings settings;
  ModuleDescriptor& module;
  /// The instruments that `instr` statements start.
  std::set<uint32_t> started;
  /// The constant local tables, which all notes share, by what they are made from.
  std::map<std::tuple<Generator, std::optional<uint32_t>, std::vector<uint32_t>>, uint32_t> constantTables;
  size_t instructionsSoFar = 0;
};

/// The value of an expression, one element at a time. Everything but the work per element is done already.
struct Elements {
  uint32_t width = 1;
  /// Takes an Int in range, which a single value ignores.
  std::function<Value(Value)> at;
};

/// Where an assignment goes.
struct Target {
  Elements current;
  std::function<void(Value index, Value value)> set;
};

/// An author's index, after rounding (5.8.6.7.5).
struct CheckedIndex {
  Value rounded;
  uint32_t length;
  Value isValid;

  /// An Int that is safe anywhere: 0 where the index is out of range.
  Value orZero() const { return length == 1 ? rounded.builder().integer(0) : checkedIndex(rounded, length); }
  /// An Int for code that runs only if `isValid`.
  Value ifValid() const { return length == 1 ? rounded.builder().integer(0) : toInt(rounded); }
};

/// The state of an instrument, or of one opcode call or oparray in it (5.8.6.7.6).
struct Frame {
  library::OpcodeState state;
  /// By the call or statement, or by oparray number.
  std::map<std::variant<const void*, uint32_t>, std::unique_ptr<Frame>> children;
  /// A short name for each piece of the program that has state here.
  std::map<const void*, size_t> numbers;
  /// The header and points of each table that the routine has for itself.
  std::map<uint32_t, std::pair<RegionId, RegionId>> tableRegions;
};

/// One expansion of a routine.
struct Activation {
  const sema::Routine& routine;
  Frame& frame;
  Value copy;  ///< Which of the frame's states.
  std::vector<Target> variables;
  /// Each makes the handle where it is needed, which may be in any pass.
  std::vector<std::function<library::TableHandle()>> tables;
  Variable result;
  std::optional<Variable> hasReturned;
};

class UnitLowering {
 public:
  UnitLowering(OrchestraContext& context, Unit& unit);

  void lowerInstrument(const sema::Instrument& instrument);
  void lowerSetup();

 private:
  // instruments.cpp
  Activation enterOutermost(const sema::Routine& routine);
  Block lowerPass(Rate rate, const Body& body);
  void transferGlobals(Rate rate, bool exporting);
  Target globalVariable(uint32_t global);
  Target standardName(sema::StandardName name, uint32_t length);
  static Target targetOf(const Object& floats);
  Elements inputs();
  /// Where operations are counted: adds a Float number of them.
  void count(Counter counter, const Operand& times = 1);
  void checkSize(SourceRange range) const;

  // statements.cpp
  void lowerBlock(const sema::Block& block, const Body& prologue = {}, const void* identity = nullptr);
  void lowerStatements(const sema::Block& block);
  void lowerStatement(const sema::Statement& statement);
  void lowerIf(const sema::Statement& statement, const sema::If& branch);
  void lowerWhile(const sema::While& loop);
  void lowerOutput(const sema::ExprList& values, const std::vector<std::vector<uint32_t>>& channels);
  void lowerBankSynth(const sema::Statement& statement, const sema::BankSynth& synth);
  void lowerReturn(const sema::ExprList& values);
  void output(const std::vector<uint32_t>& busChannels, Value value);
  std::vector<std::vector<uint32_t>> channelsOf(uint32_t bus) const;
  void callScheduler(Service service, std::vector<Value> arguments, const sema::ExprList& more,
                     std::optional<uint32_t> fault);
  void feedSpecialops(const sema::Statement& statement);
  /// Runs `body` now if this is code of that rate, and otherwise the first time (COR1 1.11 to 1.13).
  void atRate(Rate rate, const Variable& flag, const Body& body);
  /// State that belongs to a piece of the present routine.
  Variable stateOf(const void* piece, std::string_view name, Type type, uint32_t length = 1);
  Variable flagOf(const void* piece, std::string_view name, Rate rate);

  // expressions.cpp
  Elements lowerExpr(const sema::Expr& expr);
  /// An array is read late, so it is copied where one of the `later` operands may change it.
  Elements lowerOperand(const sema::Expr& expr, std::initializer_list<const sema::Expr*> later);
  Value lowerScalar(const sema::Expr& expr);
  std::vector<Value> lowerScalars(const sema::ExprList& list);
  Value lowerGuard(const sema::Expr& expr);
  Target lowerTarget(const sema::VariableRef& reference);
  Elements lowerBinary(const sema::Expr& expr, const sema::Binary& binary);
  Elements lowerSwitch(const sema::Expr& expr, const sema::Switch& choice);
  Value applyOperator(sema::BinaryOperator op, Value left, Value right);
  Value choose(Value condition, const std::function<Value()>& whenTrue,
               const std::function<Value()>& whenFalse);
  CheckedIndex lowerIndex(const sema::Expr& index, uint32_t length, std::string_view what);
  /// A single value is computed now; the elements of an array when they are asked for.
  Elements elementwise(uint32_t width, std::function<Value(Value)> compute);
  Elements snapshot(const Elements& elements);
  void assign(const Target& target, const Elements& value);
  static Elements single(Value value);
  static Target targetOf(const Variable& variable, uint32_t width);

  // calls.cpp
  Elements lowerCall(const sema::Expr& expr, const sema::Call& call);
  Elements lowerSlowerCall(const sema::Expr& expr, const sema::Call& call);
  Elements performCall(const sema::Expr& expr, const sema::Call& call, bool feeding);
  Elements callCore(const sema::Expr& expr, const sema::Call& call, Frame& frame, Value copy, bool feeding);
  void countCall(const library::Call& site);
  Elements callUser(const sema::Call& call, Frame& frame, Value copy);
  void runOpcode(Activation& callee, const std::vector<Target>& actuals);
  std::vector<Value> callBuiltIn(const void* piece, std::string_view name, const sema::ExprList& arguments,
                                 std::vector<Value> (*kernel)(const library::Call&));
  void feedSpecialops(const sema::Expr& expr);
  Frame& frameOf(const sema::Expr& expr, const sema::Call& call);
  std::unique_ptr<Frame> makeFrame(std::string name, uint32_t copies);
  /// Attributes what `body` adds to a new expansion of an opcode.
  void inScope(std::string_view name, SourceRange definition, const Body& body);

  // tables.cpp
  void createTables();
  void createGlobalTables();
  library::TableHandle lowerTable(const sema::TableRef& reference);
  library::TableHandle globalTable(uint32_t index);
  void keepOwnTable(uint32_t index, Value pointer, bool followsScore);
  std::optional<TableRecipe> recipeOf(const sema::GeneratedTable& table, const std::vector<Value>& arguments);
  Value generate(const sema::TableSymbol& symbol, const std::vector<Value>& arguments,
                 std::optional<uint32_t> global);
  uint32_t constantTable(const sema::TableSymbol& symbol, TableRecipe recipe);
  uint32_t tableFault(const sema::TableSymbol& symbol);

  OrchestraContext& context_;
  Unit& unit_;
  Builder builder_;
  library::Environment environment_;
  const sema::Instrument* instrument_ = nullptr;
  std::unique_ptr<Frame> outermostFrame_;
  Activation* activation_ = nullptr;
  /// How often the code that is being added runs.
  Rate rate_ = Rate::Init;
  /// The one that its loops are charged to.
  uint32_t loopBudget_ = kBudgetOfPass;
  /// It is an operand that `?:`, `&&` or `||` may skip.
  bool skippable_ = false;
  std::map<uint32_t, std::pair<RegionId, RegionId>> globalTableRegions_;
};

/// Gives a variable another value until the end of a scope.
template <class T>
class ScopedValue {
 public:
  ScopedValue(T& variable, T value) : variable_(variable), saved_(std::exchange(variable, value)) {}
  ScopedValue(const ScopedValue&) = delete;
  ScopedValue& operator=(const ScopedValue&) = delete;
  ~ScopedValue() { variable_ = saved_; }

 private:
  T& variable_;
  T saved_;
};

/// Attributes instructions to a piece of the source until the end of a scope.
class AtSource {
 public:
  AtSource(Builder& builder, SourceRange range) : builder_(builder), saved_(builder.position()) {
    builder.moveTo({range, saved_.scope});
  }
  AtSource(const AtSource&) = delete;
  AtSource& operator=(const AtSource&) = delete;
  ~AtSource() { builder_.moveTo(saved_); }

 private:
  Builder& builder_;
  Builder::Position saved_;
};

}  // namespace saol::ir
