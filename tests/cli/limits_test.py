"""A text that would exhaust the compiler is refused with the name of a limit, and one that is merely large plays."""

import resource
import unittest
from pathlib import Path

from harness import SAOL, CommandTest

MOST_SECONDS = 20  # Of processor time, so a busy machine changes nothing.
MOST_BYTES = 4 << 30
IS_SANITIZED = b"__asan_init" in Path(SAOL).read_bytes()


def cap():
    """AddressSanitizer needs terabytes of addresses, and many times as long."""
    if not IS_SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))


def each(count: int, form: str, between: str = "\n") -> str:
    """The form for n from 0, with m one more."""
    return between.join(form.format(n=n, m=n + 1) for n in range(count))


def voice(statements: str, declarations: str = "") -> str:
    return f"instr v(p) {{ asig a; ksig k; {declarations}\n{statements}\noutput(a + aphasor(100)); }}\n"


def call_tree(depth: int, body: str, declarations: str = "") -> str:
    levels = each(depth, "aopcode f{n}(asig x) {{ " + declarations + " return(" + body + "); }}")
    return f"{levels}\naopcode f{depth}(asig x) {{ return(delay1(x)); }}\n" + voice("a = f0(a);")


def doubling_macros(last: str) -> str:
    return each(40, "#define M{n} M{m} M{m}") + f"\n#define M40 {last}\n"


def template(instruments: int, replacement: str, body: str) -> str:
    lists = ",".join([f"<{replacement}>"] * instruments)
    return f"template <{each(instruments, 't{n}', ',')}> () map {{x}} with {{{lists}}} {{ asig a; {body} }}\n" + voice("")


def layers(count: int, signal: str) -> str:
    """Instruments that all sound from the start."""
    instruments = each(count, "instr i{n}() {{ output(" + signal + "); }}")
    return f"{instruments} instr startup() {{ {each(count, 'instr i{n}(0, 1);')} }}"


def effects(count: int) -> str:
    """Each hears the one before."""
    sends = each(count, "send(e{n}; ; b{n}); route(b{m}, e{n});")
    instruments = each(count, "instr e{n}() {{ output(input[0]); }}")
    return f"global {{ route(b0, v); {sends} send(last; ; b{count}); }} {instruments} instr last() {{ output(input); }}"


# Each text is made when its turn comes.
REFUSED = {
    "brackets": (lambda: voice("a = " + "(" * 100_000 + "1" + ")" * 100_000 + ";"), "nesting limit"),
    "open brackets": (lambda: voice("a = " + "sin(" * 100_000), "nesting limit"),
    "signs": (lambda: voice("a = " + "- " * 100_000 + "1;"), "nesting limit"),
    "blocks": (lambda: voice("if (a) {" * 100_000 + "}" * 100_000), "nesting limit"),
    "switches": (lambda: voice("a = " + "a ? 1 : " * 100_000 + "0;"), "nesting limit"),
    "a sum": (lambda: voice("a = " + "a + " * 200_000 + "1;"), "depth limit"),
    "an array": (lambda: voice("", "asig big[4000000000];"), "array size limit"),
    "an oparray": (lambda: voice("", "oparray delay[4000000000];"), "array size limit"),
    "arrays": (lambda: voice(each(99, "x{n}[a] = a; a = x{n}[k];"), each(99, "asig x{n}[1000000];")), "state limit"),
    "global arrays": (lambda: f"global {{ {each(9999, 'ksig g{n}[1000000];')} }}" + voice(""), "global variables pass"),
    "statements": (lambda: voice("a = a * p + k;\n" * 200_000), "instrument size limit"),
    "wide statements": (lambda: voice("x = x * x + a;\n" * 20_000, "asig x[64];"), "instrument size limit"),
    "a call tree": (lambda: call_tree(40, "f{m}(x) + f{m}(x)"), "instrument size limit"),
    "call trees": (lambda: call_tree(12, "f{m}(x) + f{m}(x)") + layers(40, "f0(0)"), "orchestra passes the size limit"),
    "a call chain": (lambda: call_tree(20_000, "f{m}(x)"), "depth limit"),
    "nested oparrays": (lambda: call_tree(8, "f{m}[x](x)", "oparray f{m}[1000];"), "limit of .* opcode states"),
    "results that double": (lambda: call_tree(40, "f{m}(x), f{m}(x)"), "array size limit"),
    "rates that multiply": (
        lambda: each(24, "opcode f{n}(" + each(24, "xsig x{n}", ",") + ") {{ xsig y; return(f{m}(y," + each(23, "x{n}", ",")
                     + ") + f{m}(1," + each(23, "x{n}", ",") + ")); }}")
        + f"opcode f24({each(24, 'xsig x{n}', ',')}) {{ return(x0); }}" + voice(f"a = f0({', '.join('a' * 24)});"),
        "size limit",
    ),
    "macros that double": (lambda: doubling_macros("a = 1;") + voice("M0"), "expansion limit"),
    "empty macros that double": (lambda: doubling_macros("") + voice("M0"), "expansion limit"),
    "arguments that double": (lambda: "#define D(x) x x\n" + voice("D(" * 40 + ";" + ")" * 40), "expansion limit"),
    "words that double": (
        lambda: "#define P(x) x ## x\n#define D(x) P(x)\n" + voice("D(" * 40 + "a" + ")" * 40), "expansion limit"
    ),
    "nested macros": (lambda: "#define S(x) x\n" + voice("S(" * 1500 + ")" * 1500), "(nesting|expansion) limit"),
    "a template": (lambda: template(200, "a+" * 400 + "a", "a = x;" * 400), "expansion limit"),
    "instruments": (lambda: each(20_000, "instr i{n}() {{}}") + voice(""), "limit of .* instruments"),
    "sends": (lambda: effects(5000) + voice(""), "limit of .* sends"),
    "buses that double": (
        lambda: effects(40).replace("input[0]", "input, input") + voice(""), "limit of .* channels"
    ),
    "tables that double": (
        lambda: f"global {{ table t0(harm, 1024, 1); {each(40, 'table t{m}(concat, -1, t{n}, t{n});')} }}" + voice(""),
        "limit",
    ),
}  # fmt: skip

PLAYED = {
    "brackets": lambda: voice("a = " + "sin(" * 900 + "a" + ")" * 900 + ";"),
    "blocks": lambda: voice("if (a < k + 1) {" * 900 + "a = 0.1;" + "}" * 900),
    "loops": lambda: voice("a = 0;" + "while (a < p) {" * 300 + "a = a + 1;" + "}" * 300),
    "a sum": lambda: voice("a = " + "a * k + " * 4000 + "0.1;"),
    "conditions": lambda: voice("a = " + "a < k && " * 3000 + "p;"),
    "statements": lambda: voice(each(5000, "a = a * 0.5 + k * {n};")),
    "branches": lambda: voice(each(2000, "if (a > {n}) {{ a = a * p; }}")),
    "variables": lambda: voice(each(3000, "x{m} = x{n} * p + a;") + "a = x3000;", each(3001, "asig x{n};")),
    "an array": lambda: voice("x[k] = a; x = x * 0.5; a = x[p];", "asig x[100000];"),
    "a call tree": lambda: call_tree(9, "f{m}(x) + f{m}(x)"),
    "a call chain": lambda: call_tree(400, "f{m}(x)"),
    "envelopes": lambda: voice(each(300, "k = k + kline(" + each(250, "0.001, 0.{m}", ", ") + ", 0);") + "a = k;"),
    "a long table": lambda: voice("a = oscil(t, 1);", f"table t(data, -1, {each(200_000, '0.{n}', ',')});"),
    "tables": lambda: f"global {{ {each(10_000, 'table t{n}(harm, 8, {n});')} }}" + voice(""),
    "a tablemap": lambda: voice(
        "a = oscil(all[k], 1);", each(2000, "table t{n}(harm, 8, {n});") + f"tablemap all({each(2000, 't{n}', ',')});"
    ),
    "instruments": lambda: each(10_000, "instr i{n}() {{ output({n}); }}") + voice(""),
    "instruments that play": lambda: layers(1000, "aphasor({n})") + voice(""),
    "sends": lambda: effects(300) + voice(""),
    "a chain of macros": lambda: each(50_000, "#define M{n} M{m}") + "\n#define M50000 0.1\n" + voice("a = M0;"),
    "conditionals": lambda: "#if 1\n" * 100_000 + voice("") + "#endif\n" * 100_000,
    "one long line": lambda: voice(f"/* {'x' * 5_000_000} */ {'long' * 100_000} = 1;", f"ivar {'long' * 100_000};"),
}


class LimitsTest(CommandTest):
    def play(self, orchestra: str, score="0 v 0.01 1\n0.02 end\n", status=0) -> str:
        files = self.write("a.saol", orchestra), self.write("a.sasl", score)
        return self.saol("render", *files, "--discard", "--strict", "--no-cache", status=status, preexec_fn=cap).stderr

    def test_orchestras_that_pass_a_limit(self):
        for name, (text, limit) in REFUSED.items():
            with self.subTest(name):
                self.assertRegex(self.play(text(), status=1), rf"a\.saol:\d+:\d+: .*error: .*{limit}")

    def test_large_orchestras(self):
        for name, text in PLAYED.items():
            with self.subTest(name):
                self.assertRegex(self.play(text()), r"peak -?\d")

    def test_a_flood_of_errors(self):
        for name, text in {
            "names": voice(each(50_000, "a = wrong{n};", " "), each(20_000, "ivar right{n};")),
            "statements": voice("a = ;" * 200_000),
            "heads": "instr a(b, " * 100_000,
            "characters": "é" * 500_000,
        }.items():
            with self.subTest(name):
                self.assertLess(self.play(text, status=1).count("\n"), 500)

    def test_includes(self):
        self.write("loop.hs", '#include "loop.hs"\n')
        for level in range(40):
            self.write(f"twice{level}.hs", f'#include "twice{level + 1}.hs"\n' * 2)
        self.write("twice40.hs", "")
        for header, limit in [("loop.hs", "depth limit"), ("twice0.hs", "limit of .* uses")]:
            line = f'#include "{header}"\n'
            with self.subTest(header):
                self.assertRegex(self.play(line + voice(""), status=1), limit)
                self.assertRegex(self.play(voice(""), line + "1 end\n", status=1), limit)

    def test_scores(self):
        self.assertRegex(self.play(voice(""), doubling_macros("1") + "0 v 1 M0\n", status=1), "expansion limit")
        self.assertRegex(self.play(voice(""), each(200_000, "{m} v 1 1") + "\n0 v 1 1\n0.02 end\n"), r"peak -?\d")
        self.assertRegex(self.play(voice(""), "0 v 1 1\n" * 100_000 + "0.02 end\n", status=1), "limit")
        self.assertRegex(self.play(voice(""), "0 table t empty 1e12\n0.02 end\n", status=1), "limit")


if __name__ == "__main__":
    unittest.main()
