node(X; Y) :- edge(X, Y).
{ chosen(X) } :- node(X).
:- edge(X, Y), not chosen(X), not chosen(Y).
#minimize { 1, X : chosen(X) }.
