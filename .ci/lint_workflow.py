"""`snakemake --lint`, less the one piece of advice that does not apply: every rule runs in surto's own environment."""

import subprocess
import sys
import tempfile
from pathlib import Path

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"
NOT_FOR_US = "Specify a conda environment or container for each rule."

with tempfile.TemporaryDirectory() as folder:
    # Snakemake 9.27 takes `--lint json`, but prints text all the same.
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE, "--lint"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
advice = [line for line in result.stderr.splitlines() if line.lstrip().startswith("* ")]
if result.returncode and (not advice or any(NOT_FOR_US not in line for line in advice)):
    sys.exit(result.stderr)
