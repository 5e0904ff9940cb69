{ install(0..19999) }.
:- P = 0..1999, #count { V : install(V), V = 10 * P..10 * P + 9 } != 1.
:- edge(A, B), install(A), install(B).
#minimize { V \ 10, V : install(V) }.
