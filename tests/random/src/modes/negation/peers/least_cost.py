"""For each program on standard input, prints the least cost of an answer set, if it has one."""

import sys

import clingo

for program in sys.stdin:
    control = clingo.Control(["--warn=none"])
    control.add(program)
    control.ground()
    if control.solve().satisfiable:
        print(0, int(sum(control.statistics["summary"].get("costs", []))), sep=",")
    print("end", flush=True)
