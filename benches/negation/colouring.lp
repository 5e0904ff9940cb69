node(X; Y) :- edge(X, Y).
{ colour(X, 0..3) } :- node(X).
:- node(X), #count { C : colour(X, C) } != 1.
:- edge(X, Y), colour(X, C), colour(Y, C).
