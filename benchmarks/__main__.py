"""python -m benchmarks [NAME...]: each figure beside its peer, measured in the same run."""

import platform
import sys

import psutil

from benchmarks import accuracy, analyze, entrainment, explorer, faults, footprint, latency, lsl, start

BENCHMARKS = {
    module.__name__.rpartition(".")[2]: module.main
    for module in (latency, footprint, start, lsl, analyze, accuracy, explorer, entrainment, faults)
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}.")
print(f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n{name}", flush=True)
    BENCHMARKS[name]()
