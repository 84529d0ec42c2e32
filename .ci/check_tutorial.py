"""Follows the tutorial in a folder that has only the examples, and checks what its last step prints."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = Path("docs/tutorial.md").read_text(encoding="utf-8")
PATH = f"{Path(sys.argv[1]).resolve().parent}:{os.environ['PATH']}"

with tempfile.TemporaryDirectory() as folder:
    shutil.copytree("examples/fleet", f"{folder}/examples/fleet")
    for command in re.findall(r"^\$ ((?:.*\\\n)*.*)", PAGE, re.MULTILINE):
        subprocess.run(["sh", "-c", command], cwd=folder, env={"PATH": PATH}, capture_output=True, check=True)
    [(program, shown)] = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", PAGE, re.DOTALL)
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)
assert printed.split() == shown.split(), printed
print("the tutorial works")
