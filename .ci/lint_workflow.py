"""`snakemake --lint`, less the one piece of advice that does not apply: every rule runs in surto's own environment."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"
NOT_FOR_US = "Specify a conda environment or container for each rule."

with tempfile.TemporaryDirectory() as folder:
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE, "--lint", "json"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
if not result.stdout:
    sys.exit(result.stderr)
items = [item for kind in json.loads(result.stdout).values() for item in kind]
lints = [f"{item['for']}: {lint['title']}" for item in items for lint in item["lints"] if lint["title"] != NOT_FOR_US]
sys.exit("\n".join(lints) or 0)
