edge(X, Y) :- X = 0..size - 1, Y = 0..size - 1, X != Y.
taken(X, Y) :- edge(X, Y), not skipped(X, Y).
skipped(X, Y) :- edge(X, Y), not taken(X, Y).
reached(Y) :- taken(0, Y).
reached(Y) :- reached(X), taken(X, Y).
:- taken(X, Y), taken(X, Z), Y < Z.
:- taken(X, Z), taken(Y, Z), X < Y.
:- edge(X, _), not reached(X).
#show taken/2.
