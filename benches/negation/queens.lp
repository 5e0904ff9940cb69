line(0..size - 1).
queen(R, C) :- line(R), line(C), not empty(R, C).
empty(R, C) :- line(R), line(C), not queen(R, C).
filled(R) :- queen(R, _).
:- line(R), not filled(R).
:- queen(R, C), queen(R, D), C < D.
:- queen(R, C), queen(S, C), R < S.
:- queen(R, C), queen(S, D), R < S, |C - D| = S - R.
#show queen/2.
