% Times SWI-Prolog's tabling on the edges in the file that the argument names.

:- initialization(main, main).
:- dynamic edge/2.
:- table win/1.

win(X) :- edge(X, Y), tnot(win(Y)).

assert_all(Stream) :-
    repeat,
    read(Stream, Fact),
    (   Fact == end_of_file
    ->  !
    ;   assertz(Fact),
        fail
    ).

main([File]) :-
    set_prolog_flag(stack_limit, 16 000 000 000),
    set_prolog_flag(table_space, 16 000 000 000),
    setup_call_cleanup(open(File, read, Stream), assert_all(Stream), close(Stream)),
    setof(X, Y^edge(X, Y), Positions),
    writeln(started), flush_output,
    get_time(Start),
    findall(X-Delays, (member(X, Positions), call_delays(win(X), Delays)), Answers),
    get_time(End),
    Seconds is End - Start,
    format("finished~n~f~n", [Seconds]), flush_output,
    forall(member(X-true, Answers), format("~d ", [X])), nl,
    forall((member(X-Delays, Answers), Delays \== true), format("~d ", [X])), nl.
