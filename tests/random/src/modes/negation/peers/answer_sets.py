"""For each program on standard input, prints its answer sets, at most as many as the argument."""

import sys

import clingo


def fact(symbol: clingo.Symbol) -> str:
    return ",".join([symbol.name.removeprefix("r"), *map(str, symbol.arguments)])


for program in sys.stdin:
    control = clingo.Control([sys.argv[1], "--project=show", "--warn=none"])
    control.add(program)
    control.ground()
    with control.solve(yield_=True) as models:
        for model in models:
            print(*map(fact, model.symbols(shown=True)))
    print("end", flush=True)
