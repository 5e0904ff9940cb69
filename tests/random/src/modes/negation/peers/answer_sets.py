"""For each program on standard input, prints its answer sets.

Where there are as many as the argument, it stops, and prints only that many empty lines.
"""

import functools
import sys

import clingo


@functools.cache
def fact(symbol: clingo.Symbol) -> str:
    return str(symbol).removeprefix("r").removesuffix(")").replace("(", ",")


def grounded(program: str) -> clingo.Control:
    control = clingo.Control([sys.argv[1], "--project=show", "--warn=none"])
    control.add(program)
    control.ground()
    return control


for program in sys.stdin:
    if grounded(program).solve().exhausted:
        grounded(program).solve(on_model=lambda it: print(*map(fact, it.symbols(shown=True))))
    else:
        print("\n" * int(sys.argv[1]), end="")
    print("end", flush=True)
