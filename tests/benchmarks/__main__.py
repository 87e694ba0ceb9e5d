"""python3 run.py benchmark [NAME ...]"""

import importlib
import sys
from pathlib import Path

from tests.benchmarks import measuring

names = sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
for name in names:
    print(f"\n{name}")
    importlib.import_module(f"tests.benchmarks.bench_{name}").run()
sys.exit(bool(measuring.missed))
