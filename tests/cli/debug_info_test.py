"""--debug-info, as gdb and perf see it."""

import subprocess
import unittest

from harness import SAOL, TIME_LIMIT_S, CommandTest, environment

ORCHESTRA = """\
global { srate 8000; krate 100; }
aopcode churn(asig x) {
  asig y, n;
  y = x; n = 0;
  while (n < 200) { y = sin(y + x); n = n + 1; }
  return(y);
}
instr voice() {
  output(churn(aphasor(220)));
}
"""


class DebugInfoTest(CommandTest):
    def setUp(self):
        super().setUp()
        files = [self.write("piece.saol", ORCHESTRA), self.write("piece.sasl", "0 voice 60\n")]
        self.command = [SAOL, "render", *files, "--discard", "--threads", "1"]

    def tool(self, *command) -> subprocess.CompletedProcess:
        home = str(self.scratch)
        return subprocess.run(command, cwd=self.folder, env=environment(self.scratch, HOME=home, TMPDIR=home),
                              capture_output=True, errors="replace", timeout=TIME_LIMIT_S)

    def backtrace(self, *options) -> str:
        script = ["set breakpoint pending on", "break piece.saol:5", "run", "backtrace"]
        return self.tool("gdb", "-nx", "-batch", *(f"-ex={line}" for line in script), "--args", *self.command,
                         *options).stdout

    def test_gdb_stops_at_a_line_and_names_the_calls(self):
        self.assertRegex(self.backtrace("-g"), r"churn \(\) at \S*piece.saol:5\n#\d .*voice\.a \(\) at \S*piece.saol:9\n")
        self.assertNotIn("voice.a", self.backtrace())

    def test_gdb_needs_no_symbols_of_the_command(self):
        self.tool("strip", "-o", "stripped", SAOL).check_returncode()
        self.command[0] = "./stripped"
        self.assertRegex(self.backtrace("-g"), r"churn \(\) at \S*piece.saol:5\n")

    def test_perf_names_the_pass_and_the_line(self):
        record = ["perf", "record", "-k", "1", "-F", "500", "-e", "cpu-clock:u", "-o", "perf.data", "--"]
        if self.tool(*record, "true").returncode != 0:
            self.skipTest("this system does not let perf sample")
        self.tool(*record, *self.command, "-g").check_returncode()
        self.tool("perf", "inject", "--jit", "-i", "perf.data", "-o", "jit.data").check_returncode()
        samples = self.tool("perf", "script", "-i", "jit.data", "--symbols", "voice.a", "-F", "ip,sym,srcline").stdout
        self.assertGreater(samples.count("piece.saol:5\n"), 0.8 * samples.count("voice.a\n"), samples)

        # Lines that were all shifted by some bytes would still pass that.
        for function in self.scratch.glob("saol-jit-*/jitted-*.so"):
            if (symbol := self.tool("nm", function).stdout.split())[-1] == "voice.a":
                self.assertIn("piece.saol:8", self.tool("addr2line", "-e", function, symbol[0]).stdout)
                return
        self.fail("perf has made no file for voice.a")


if __name__ == "__main__":
    unittest.main()
