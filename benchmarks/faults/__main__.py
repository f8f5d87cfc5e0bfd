"""python -m benchmarks.faults [NAME...]"""

import contextlib
import importlib
import os
import subprocess
import sys
import tempfile
import traceback

from benchmarks.faults import NAMES
from benchmarks.terminal import EEGTERM, apart, is_apart

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no fault {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
if not is_apart():
    apart("benchmarks.faults", *sys.argv[1:])
    sys.exit()
failed = []
for name in sys.argv[1:] or NAMES:
    script = importlib.import_module(f"benchmarks.faults.{name}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ |= {"EEGTERM_RUNTIME_DIR": f"{folder}/run", "EEGTERM_DATA_DIR": f"{folder}/data"}
        try:
            print(f"  {name:11} {script.run()}", flush=True)
        except Exception:
            traceback.print_exc()
            failed.append(name)
        finally:  # An engine that records outlives its screen.
            subprocess.run([*EEGTERM, "stop", "--all"], capture_output=True)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
