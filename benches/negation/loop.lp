{ start }.
reached(0) :- start.
reached(Y) :- reached(X), edge(X, Y).
reached(X) :- reached(Y), edge(X, Y).
