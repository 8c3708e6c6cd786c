#include "compiler/ir/parser.h"

#include <bit>
#include <map>

#include "compiler/ir/fold.h"
#include "compiler/ir/scanner.h"
#include "compiler/ir/spelling.h"

namespace saol::ir {
namespace {

/// Keeps the parser's recursion within its stack.
constexpr size_t kMaxDepth = 20'000;

template <class Owner, class Value, size_t kCount>
bool acceptMember(Scanner& in, Owner& owner,
                  const std::array<spelling::Member<Owner, Value>, kCount>& members) {
  return std::ranges::any_of(members, [&](const auto& member) {
    if (!in.accept(member.word)) return false;
    if constexpr (std::is_same_v<Value, bool>) {
      owner.*member.pointer = true;
    } else {
      owner.*member.pointer = in.number<Value>();
    }
    return true;
  });
}

/// The values, slots, regions or scopes of a unit, by their names.
class Symbols {
 public:
  Symbols(Scanner& in, char sigil, std::string_view what) : in_(in), sigil_(sigil), what_(what) {}

  bool isNext() const { return in_.peek().starts_with(sigil_); }

  /// Takes a new name, and gives it without its sigil and the number that makes it unique.
  std::string declare(size_t id) {
    const std::string_view word = take();
    if (!ids_.emplace(word, id).second) in_.reject("is declared twice");
    return std::string(word.substr(1, word.find('#') - 1));
  }
  void add(const std::string& name, uint32_t id) { ids_.emplace(sigil_ + name, id); }

  uint32_t operator()() const {
    const auto found = ids_.find(take());
    if (found == ids_.end()) in_.reject("is not declared");
    return found->second;
  }

 private:
  std::string_view take() const {
    if (!isNext()) in_.miss(what_);
    return in_.take(what_);
  }

  Scanner& in_;
  char sigil_;
  std::string_view what_;
  std::map<std::string, uint32_t, std::less<>> ids_;
};

class UnitParser {
 public:
  UnitParser(Scanner& in, Unit& unit) : in_(in), unit_(unit), plan_(unit.plan) {}

  void parse() {
    unit_.name = in_.take("the unit's name");
    while (acceptMember(in_, unit_, spelling::kUnitNumbers) ||
           acceptMember(in_, unit_, spelling::kUnitFlags) ||
           acceptMember(in_, plan_, spelling::kPlanNumbers)) {
    }
    if (in_.peek().starts_with('!')) unit_.range = in_.range();
    unit_.scopes.push_back({.name = unit_.name, .definition = unit_.range});
    scopes_.add(unit_.name, 0);
    open();
    for (; !in_.accept("}"); in_.endLine()) {
      if (!parseDeclaration() && !parseSection()) in_.miss("a declaration, a section or '}'");
    }
  }

 private:
  bool parseDeclaration() {
    if (in_.accept("scope")) {
      parseScope();
    } else if (in_.accept("region")) {
      parseRegion();
    } else if (in_.peek() == "state" || in_.peek() == "local") {
      parseSlot();
    } else if (in_.accept("pfields")) {
      unit_.pfields = in_.list(slots_);
      for (const SlotId slot : unit_.pfields) unit_.slots[slot].isPfield = true;
    } else if (in_.accept("controls")) {
      unit_.controls = in_.list(slots_);
      for (const SlotId slot : unit_.controls) unit_.slots[slot].isControl = true;
    } else if (in_.accept("data")) {
      unit_.data.push_back(in_.list([&] { return parseFloat(); }));
    } else if (in_.accept("port")) {
      unit_.ports.push_back(in_.list([&] { return in_.number<uint32_t>(); }));
    } else if (in_.accept("output-limit")) {
      unit_.outputLimit = parseFloat();
      in_.expect("fault");
      unit_.outputFault = in_.number<uint32_t>();
    } else if (in_.accept("remark")) {
      std::string text = in_.string();
      unit_.remarks.push_back({in_.range(), std::move(text)});
    } else {
      return false;
    }
    return true;
  }

  void parseScope() {
    Scope scope{scopes_.declare(unit_.scopes.size())};
    in_.expect("in");
    scope.parent = scopes_();
    if (scope.parent == unit_.scopes.size()) in_.reject("cannot lie in itself");
    scope.callSite = in_.range();
    scope.definition = in_.range();
    unit_.scopes.push_back(std::move(scope));
  }

  void parseRegion() {
    Region region{regions_.declare(unit_.regions.size())};
    while (acceptMember(in_, region, spelling::kRegionFlags)) {
    }
    if (in_.accept("table")) region.table = in_.number<uint32_t>();
    unit_.regions.push_back(std::move(region));
  }

  void parseSlot() {
    Slot slot{.isState = in_.take("a slot") == "state"};
    slot.type = in_.choice<Type>(spelling::kTypes);
    slot.name = slots_.declare(unit_.slots.size());
    if (in_.accept("[")) {
      slot.length = in_.number<uint32_t>();
      in_.expect("]");
    }
    if (in_.accept("owner")) slot.owner = regions_();
    if (in_.accept("likely")) slot.likelyValue = in_.number<int32_t>();
    if (in_.accept("cell")) slot.cell = in_.number<uint32_t>();
    unit_.slots.push_back(std::move(slot));
  }

  bool parseSection() {
    for (const auto& [title, block] :
         {std::pair("i-pass", &unit_.init), std::pair("k-pass", &unit_.control),
          std::pair("prologue", &unit_.prologue), std::pair("run-start", &plan_.runStart),
          std::pair("a-pass", &unit_.audio)}) {
      if (!in_.accept(title)) continue;
      parseBlock(*block);
      return true;
    }
    if (in_.accept("stage")) {
      const auto kind = in_.choice<Stage::Kind>(spelling::kStages);
      const size_t before = unit_.audio.size();
      parseBlock(unit_.audio);
      plan_.stages.push_back({kind, static_cast<uint32_t>(unit_.audio.size() - before)});
    } else if (in_.accept("run-limits")) {
      plan_.runLimits = in_.list([&] { return parseValue(); });
    } else if (in_.accept("tile")) {
      const Block values = in_.list([&] { return parseValue(); });
      if (values.size() != 3) in_.reject("must follow a step, a buffer and a condition");
      plan_.tiles.push_back({values[0], values[1], values[2], in_.accept("read")});
    } else {
      return false;
    }
    return true;
  }

  void open() {
    in_.expect("{");
    in_.endLine();
  }

  void parseBlock(Block& block) {
    if (++depth_ > kMaxDepth) in_.reject("is nested too deeply");
    for (open(); !in_.accept("}"); in_.endLine()) block.push_back(parseInstruction());
    --depth_;
  }

  ValueId parseInstruction() {
    const ValueId id = append({});
    Instruction& instruction = unit_[id];
    if (values_.isNext()) {
      values_.declare(id);
      in_.expect("=");
    }
    parseOperation(instruction);
    if (instruction.op != Op::While) parseOperands(instruction);
    while (parseAttribute(id)) {
    }
    if (scopes_.isNext()) scope_ = scopes_();
    if (in_.peek().starts_with('!')) range_ = in_.range();
    instruction.scope = scope_;
    instruction.range = range_;
    if (!hasBlocks(instruction.op)) return id;

    parseBlock(instruction.first);
    if (instruction.op == Op::While) {
      if (in_.accept("vector")) parseLoopPlan(plan_.loops[id]);
      in_.expect("while");
      parseOperands(instruction);
    }
    if (instruction.op == Op::While || in_.accept("else")) parseBlock(instruction.second);
    return id;
  }

  void parseOperation(Instruction& instruction) {
    const std::string_view word = in_.take("an operation");
    const size_t dot = word.find('.');
    const auto* info = std::ranges::find(kOperations, word.substr(0, dot), &OpInfo::name);
    if (info == kOperations.end() || isConstant(info->op)) in_.reject("is not an operation");
    instruction.op = info->op;
    if (dot != std::string_view::npos)
      instruction.type = in_.lookUp<Type>(spelling::kTypes, word.substr(dot + 1));
  }

  void parseOperands(Instruction& instruction) {
    const OpInfo& info = infoOf(instruction.op);
    if (info.signature.ends_with(':') || in_.peek() == "service") return;
    if (!touchesSlot(instruction.op)) {
      instruction.operands.push_back(parseValue());
    } else {
      instruction.immediate = slots_();
      const bool hasIndex = in_.accept("[");
      instruction.operands.push_back(hasIndex ? parseValue() : internConstant(unit_, Type::Int, 0));
      if (hasIndex) in_.expect("]");
    }
    while (in_.accept(",")) instruction.operands.push_back(parseValue());
  }

  bool parseAttribute(ValueId id) {
    Instruction& instruction = unit_[id];
    const std::string_view immediate = infoOf(instruction.op).immediate;
    if (!immediate.empty() && in_.accept(immediate)) {
      instruction.immediate =
          instruction.op == Op::Call ? in_.choice<int64_t>(spelling::kServices) : in_.number<int64_t>();
    } else if (in_.accept("rate")) {
      instruction.rate = in_.choice<Rate>(spelling::kRates);
    } else if (in_.accept("bounds")) {
      instruction.bounds = in_.choice<Bounds>(spelling::kBounds);
    } else if (in_.accept("reads")) {
      instruction.reads = in_.list(regions_);
    } else if (in_.accept("writes")) {
      instruction.writes = in_.list(regions_);
    } else if (in_.accept("fault")) {
      instruction.fault = in_.number<uint32_t>();
    } else if (in_.accept("when")) {
      instruction.predicate = parseValue();
    } else if (in_.accept("as")) {
      plan_.recipes[id] = in_.choice<Recipe>(spelling::kRecipes);
      if (in_.accept("from")) plan_.firstIndexes[id] = parseValue();
    } else {
      return false;
    }
    return true;
  }

  void parseLoopPlan(LoopPlan& plan) {
    for (open(); !in_.accept("iterations"); in_.endLine()) plan.setup.push_back(parseInstruction());
    plan.iterations = parseValue();
    for (in_.endLine(); !in_.accept("}"); in_.endLine()) {
      if (in_.accept("induction")) {
        const SlotId slot = slots_();
        in_.expect("step");
        plan.inductions.push_back({slot, in_.number<int64_t>()});
      } else if (in_.accept("reduction")) {
        plan.reductions.push_back(slots_());
      } else {
        in_.expect("private");
        plan.privates.push_back(slots_());
      }
    }
  }

  ValueId parseValue() {
    if (values_.isNext()) return values_();
    if (in_.accept("engine")) return append({.op = Op::Engine, .type = Type::Pointer});
    if (in_.peek().starts_with("data:")) {
      const auto number = in_.numberIn<uint32_t>(in_.take("data").substr(std::size("data")));
      if (number >= unit_.data.size()) in_.reject("is not declared");
      return append({.op = Op::Data, .type = Type::Pointer, .immediate = number});
    }
    const auto [type, bits] = parseConstant();
    return internConstant(unit_, type, bits);
  }

  std::pair<Type, uint64_t> parseConstant() {
    std::string_view word = in_.take("a value");
    if (word == "true" || word == "false") return {Type::Bool, word == "true"};
    Type type = word.find_first_of(".ein") == std::string_view::npos ? Type::Int : Type::Float;
    if (const size_t colon = word.find(':'); colon != std::string_view::npos) {
      type = in_.lookUp<Type>(spelling::kTypes, word.substr(0, colon));
      word.remove_prefix(colon + 1);
    }
    if (word.starts_with("0x")) {
      return {type, bytesOf(type) == 8 ? in_.numberIn<uint64_t>(word.substr(2), 16)
                                       : in_.numberIn<uint32_t>(word.substr(2), 16)};
    }
    if (type == Type::Float) return {type, std::bit_cast<uint32_t>(in_.numberIn<float>(word))};
    if (type == Type::Double) return {type, std::bit_cast<uint64_t>(in_.numberIn<double>(word))};
    if (type == Type::Int) return {type, static_cast<uint32_t>(in_.numberIn<int32_t>(word))};
    return {type, in_.numberIn<int64_t>(word)};
  }

  float parseFloat() {
    const auto [type, bits] = parseConstant();
    if (type != Type::Float) in_.reject("is not a float");
    return std::bit_cast<float>(static_cast<uint32_t>(bits));
  }

  ValueId append(Instruction instruction) {
    unit_.instructions.push_back(std::move(instruction));
    return static_cast<ValueId>(unit_.instructions.size() - 1);
  }

  Scanner& in_;
  Unit& unit_;
  VectorPlan& plan_;
  Symbols values_{in_, '%', "a %value"};
  Symbols slots_{in_, '$', "a $slot"};
  Symbols regions_{in_, '@', "a @region"};
  Symbols scopes_{in_, '^', "a ^scope"};
  ScopeId scope_ = 0;
  SourceRange range_;
  size_t depth_ = 0;
};

void parseFault(Scanner& in, std::vector<FaultDescriptor>& faults) {
  if (in.number<size_t>() != faults.size()) in.reject("is out of turn: faults are numbered from 0");
  faults.push_back({{in.string(), in.number<uint32_t>(), in.number<uint32_t>()}, in.string()});
}

}  // namespace

std::optional<Orchestra> parse(FileId file, Diagnostics& diagnostics) {
  Orchestra orchestra;
  try {
    Scanner in(file, diagnostics.sources().text(file));
    if (in.atEnd()) in.miss("'orchestra' or 'unit'");
    for (; !in.atEnd(); in.endLine()) {
      if (in.accept("orchestra")) {
        while (acceptMember(in, orchestra.descriptor, spelling::kModuleNumbers)) {
        }
      } else if (in.accept("fault")) {
        parseFault(in, orchestra.descriptor.faults);
      } else {
        in.expect("unit");
        UnitParser(in, orchestra.units.emplace_back()).parse();
      }
    }
  } catch (const SyntaxError& error) {
    diagnostics.error(error.range, error.what());
    return std::nullopt;
  }
  return orchestra;
}

}  // namespace saol::ir
