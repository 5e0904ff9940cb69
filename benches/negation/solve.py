"""Times clingo. Arguments: a program's file, its `size`, and how many models (0 for all)."""

import sys
import time

import clingo


def grounded(file: str, size: str, models: str) -> clingo.Control:
    control = clingo.Control([models, "--const", f"size={size}"])
    control.load(file)
    control.ground()
    return control


def show(model: clingo.Model) -> None:
    pairs = sorted([it.number for it in atom.arguments] for atom in model.symbols(shown=True))
    print(*(number for pair in pairs for number in pair))


print("started", flush=True)
start = time.perf_counter()
# Handing models to Python would dominate the time, so they come from a second run.
grounded(*sys.argv[1:]).solve()
seconds = time.perf_counter() - start
print("finished", seconds, sep="\n", flush=True)
grounded(*sys.argv[1:]).solve(on_model=show)
