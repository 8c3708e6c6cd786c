"""Usage: run.py SAOL-OPT FILECHECK

Each .ir file here names passes in a line `; PASSES:`. What saol-opt makes of it must match its `; CHECK` lines, and
must read back as itself.
"""

import re
import subprocess
import sys
import unittest
from pathlib import Path

OPT, FILECHECK = sys.argv[1:3]
FILES = sorted(Path(__file__).parent.glob("*.ir"))


def passes_of(file):
    return re.search(r"^; PASSES:(.*)", file.read_text(), re.M)[1].split()


def run(*command, text=None):
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=60)


class PassTest(unittest.TestCase):
    def test_each_file_gives_what_it_expects(self):
        for file in FILES:
            with self.subTest(file.name):
                result = run(OPT, file, *passes_of(file))
                self.assertEqual(result.returncode, 0, result.stderr)
                checked = run(FILECHECK, file, text=result.stdout)
                self.assertEqual(checked.returncode, 0, checked.stderr)
                self.assertEqual(run(OPT, "-", text=result.stdout).stdout, result.stdout)

    def test_no_file_passes_without_its_last_pass(self):
        for file in filter(passes_of, FILES):
            with self.subTest(file.name):
                unchanged = run(OPT, file, *passes_of(file)[:-1]).stdout
                self.assertNotEqual(run(FILECHECK, file, text=unchanged).returncode, 0)

    def test_every_pass_has_a_file(self):
        known = re.search(r"Passes: (.*)", run(OPT).stderr)[1].split(", ")
        self.assertEqual(set(known), {name for file in FILES for name in passes_of(file)[-1:]})


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
