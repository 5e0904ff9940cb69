% For each program on standard input, prints its certain facts and then its undefined ones.

:- initialization(serve, main).

serve :-
    prompt(_, ''),
    read(Request),
    (   Request = program(Outputs, Text)
    ->  in_temporary_module(Module, true, answer(Module, Outputs, Text)),
        serve
    ;   true
    ).

answer(Module, Outputs, Text) :-
    open_string(Text, Stream),
    load_files(Module:Module, [stream(Stream)]),
    findall(Fact-Delays, (member(Fact, Outputs), call_delays(Module:Fact, Delays)), Answers),
    forall(member(Fact-true, Answers), show(Fact)), nl,
    forall((member(Fact-Delays, Answers), Delays \== true), show(Fact)), nl,
    writeln(end),
    flush_output,
    abolish_all_tables.

show(Fact) :-
    Fact =.. [Name|Row],
    atom_concat(r, Relation, Name),
    atomic_list_concat([Relation|Row], ',', Text),
    format("~w ", [Text]).
