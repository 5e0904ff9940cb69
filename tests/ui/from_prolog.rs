use datalog_runtime::datalog;

datalog! {
    struct FullStops;
    input edge(u32, u32);
    output path(u32, u32);

    edge(1, 2).
    path(x, y) :- edge(x, y), x != y.
    path(x, z) :- path(x, y), edge(y, z).
}

datalog! {
    struct Habits;
    input parent(String, String);
    input age(String, u32);
    output ancestor(String, String);
    output older(u32);
    output done();

    parent(tom, "bob");
    ancestor(X, Y) :- parent(X, Y);
    older(n) :- age(who, n), not parent(who, _);
    older(n) :- age(who, n), not(parent(who, _));
    older(m) :- age(_, n), m is n + 1;
    older(n) :- age(_, n), n =< 3;
    older(n) :- age(_, n); n > 1;
    done :- older(_);
    older(1) :- done;
    older(X) :- age(_Who, X);
    older(n) :- age(_, n), n =:= 3;
    age(_, n) -> older(n);
    ?- ancestor("tom", who);
    % A comment.
}

fn main() {}
