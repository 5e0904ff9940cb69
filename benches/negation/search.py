"""Times clingo on a search. Arguments: a program's file, a file of facts, and clingo's options.

Its answer is the least cost, or for a program with no objective the number of models found.
"""

import sys
import time

import clingo

control = clingo.Control(sys.argv[3:])
control.load(sys.argv[1])
control.load(sys.argv[2])
print("started", flush=True)
start = time.perf_counter()
control.ground()
control.solve()
seconds = time.perf_counter() - start
summary = control.statistics["summary"]
answer = (summary.get("costs") or [summary["models"]["enumerated"]])[0]
print("finished", seconds, int(answer), sep="\n", flush=True)
