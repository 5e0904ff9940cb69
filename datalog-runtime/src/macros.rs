//! The public macros. Each passes `$crate` on, so the dependency may have any name.

/// Compiles a Datalog program to a struct with a `run` method.
///
/// ```
/// use datalog_runtime::datalog;
///
/// datalog! {
///     pub struct Reach;
///
///     input edge(from: u32, to: u32);
///     input root(node: u32);
///     relation seen(node: u32);
///     output lost(node: u32);
///
///     seen(x) :- root(x);
///     seen(y) :- seen(x), edge(x, y);
///     lost(y) :- edge(_, y), !seen(y);
/// }
///
/// let mut program = Reach::new();
/// program.edge.extend([(1, 2), (2, 3), (7, 8)]);
/// program.root.push(1);
/// assert_eq!(program.run()?.lost.sorted(), [8]);
/// # Ok::<(), datalog_runtime::Error>(())
/// ```
///
/// Read `:-` as "if" and `,` as "and": `y` is seen if some `x` is seen and an edge leads from `x` to
/// `y`. A run applies the rules until nothing new follows. Their order does not matter.
///
/// `run` borrows the inputs, and returns a `ReachModel` or an [`Error`](crate::Error). `run_with` takes
/// [`Options`](crate::Options) for limits and profiles. `Reach::plan()` shows the join orders, and
/// `Reach::dependency_graph()` is Graphviz source.
///
/// # Declarations
///
/// The `struct` line names the program. It may have generics and parameters, as in
/// `struct Taint<'a, N: Column> { limit: u32, db: &'a Db }`. `new` takes the parameters in order, and
/// rules read them as `self.limit`.
///
/// A relation is a set of rows. A row is a tuple, or the bare value where there is one column. A column
/// has any [`Column`](crate::Column) type, and its name is optional.
///
/// | Declaration | Meaning |
/// |---|---|
/// | `input edge(u32, u32);` | A public `Vec` in the program, for you to fill |
/// | `output path(u32, u32);` | A public [`Relation`](crate::Relation) in the model that `run` returns |
/// | `input output linked(u32, u32);` | Both |
/// | `relation seen(u32);` | Private to the rules |
/// | `output distance(u32, #[min] u32);` | Keeps the least value per key; also `#[max]`, and `#[lattice]` for a [`Lattice`](crate::Lattice) |
/// | `#[equivalence] relation alias(Var, Var);` | Reflexive, symmetric and transitive, in linear memory |
/// | `#[choice(node)] output parent(node: u32, via: u32);` | Keeps one row for each `node`: the least of the earliest round |
/// | `#[inline] relation small(u32);` | Never stored: each use stands for its rules |
/// | `include path::to::graph;` | The contents of a [`datalog_rules!`](crate::datalog_rules); `graph(edge = calls)` renames |
///
/// # Rules
///
/// | Form | Example |
/// |---|---|
/// | Fact | `edge(1, 2);` |
/// | Several heads | `node(x), node(y) :- edge(x, y);` |
/// | Negation | `!edge(x, _)` |
/// | Comparison | `x != y`, `a + b <= self.limit` |
/// | Any other condition | `if name.starts_with("test_")`, `if !active` |
/// | Binding | `let n = d + 1`, `let Some(callee) = self.db.resolve(site)` |
/// | Generator | `for i in 0..n` |
/// | Expression as an argument | `fib(n + 2, a + b) :- fib(n, a), fib(n + 1, b), n < 30;` |
/// | Pattern as an argument | `node(id, Expr::Add(left, _))` |
/// | Disjunction | `near(x, y) :- (edge(x, y); edge(y, x)), x != y;` |
/// | Aggregate | `let total = sum(price) over { sale(shop, _, price) }`, with `else value` for an empty group |
/// | Subsumption, which drops the row on its left | `span(a, b) <= span(c, d) :- c <= a, b <= d;` |
/// | Constraint, which fails the run where its body holds | `:- path(x, x);` |
/// | Query, called as `program.queries().reachable(7)` | `query reachable(start: u32) -> (to: u32) :- path(start, to);` |
/// | Guess, under `#![semantics(stable)]` | `#[guess] chosen(x) :- node(x);` |
/// | Cost, which `optimal()` then makes least | `minimize sum(w) over { chosen(x), weight(x, w) };` |
/// | Fixed join order | `#[order(written)]` before a rule |
///
/// - A lower-case name is a variable. A capitalised name or a path is a Rust constant or variant.
/// - Atoms, `let` and `for` bind variables. One that is already bound is compared, never shadowed.
/// - In an expression a variable is an owned value of its column's type.
/// - The compiler picks the join order, but Rust code only runs on bindings that passed every item
///   written before it. It may run more than once per binding, on any thread.
/// - The aggregates are `count()`, `sum(e)`, `min(e)`, `max(e)`, `mean(e)`, `collect(e)` and any
///   `fn(impl Iterator<Item = T>) -> impl IntoIterator<Item = R>`. They range over the distinct
///   bindings inside the braces, `_` included. Variables bound outside form the group.
/// - A relation is complete before it is negated or aggregated, so neither may lie on a cycle.
///   A lattice may, but inside that cycle its value reaches only lattice columns and conditions,
///   unless the rule is marked `#[monotone]`.
///
/// # Options
///
/// Inner attributes, before the `struct` line:
///
/// | Option | Adds | Cargo feature |
/// |---|---|---|
/// | `#![semantics(well_founded)]` | Negation on cycles: `run` gives certain and undefined rows | |
/// | `#![semantics(stable)]` | `#[guess]` and `minimize`; `models`, `cautious`, `brave` and `optimal` in place of `run` | `stable-models` |
/// | `#![semantics(inflationary)]` | All rules fire together in rounds, and facts accumulate | |
/// | `#![semantics(partial)]` | Each round replaces the last | |
/// | `#![single_threaded]` | Columns and parameters that are not `Send` or `Sync` | |
/// | `#![explain]` | `explain`, which gives a proof of any row | |
/// | `#![files]` | `load` and `save`, for fact files | `files` |
/// | `#![incremental]` | `live`, which updates a model as rows come and go | `differential` |
#[macro_export]
macro_rules! datalog {
    ($($program:tt)*) => {
        $crate::__private::compile! { $crate; $($program)* }
    };
}

/// Names a set of declarations and rules, for any [`datalog!`] program to `include`.
///
/// ```
/// mod library {
///     datalog_runtime::datalog_rules! {
///         pub(crate) closure {
///             output path(u32, u32);
///             path(x, y) :- edge(x, y), y <= self.limit;
///             path(x, z) :- path(x, y), path(y, z);
///         }
///     }
/// }
///
/// datalog_runtime::datalog! {
///     struct Reach { limit: u32 }
///     input edge(u32, u32);
///     include library::closure;
/// }
///
/// let program = Reach { limit: 3, edge: vec![(1, 2), (2, 3), (3, 4)] };
/// assert_eq!(program.run()?.path.sorted(), [(1, 2), (1, 3), (2, 3)]);
/// # Ok::<(), datalog_runtime::Error>(())
/// ```
///
/// Shared rules may include others, and rules that reach a program twice count once. Relations, types,
/// functions and `self.name` mean what they mean in the including program. A path that starts with
/// `crate::` means the crate that defines the rules, so `pub` rules work in other crates too.
#[macro_export]
macro_rules! datalog_rules {
    ($($definitions:tt)*) => {
        $crate::__private::define_rules! { $crate; $($definitions)* }
    };
}

/// Compiles a program in Soufflé's language, from its `.dl` files, to the same kind of struct as [`datalog!`].
///
/// ```text
/// datalog_runtime::souffle! {
///     #![define(DEPTH = 2, STRICT)]
///     pub struct Analysis = "rules/main.dl";    // relative to the crate's Cargo.toml
/// }
///
/// let mut program = Analysis::new();
/// program.load("facts")?;                       // as Soufflé's -F
/// program.Edge.push((1, 2));                    // a component's `a.b` is `a_b`
/// program.run()?.save("out")?;                  // as Soufflé's -D
/// ```
///
/// Each `.input` is a `Vec` in the program, and each `.output` or `.printsize` a [`Relation`](crate::Relation) in its
/// model. The [module](mod@crate::souffle) has the types of their columns.
///
/// | Option | Meaning |
/// |---|---|
/// | `#![word_size(64)]` | Numbers have 64 bits, not 32 |
/// | `#![define(NAME, SIZE = 3, TEXT = "\"a\"")]` | As the preprocessor's `-D` |
/// | `#![include_dir("rules/lib")]` | As its `-I` |
/// | `#![functors(path::to::module)]` | Where the function for each `.functor` is, if not around the macro |
/// | `#![explain]` | `explain`, which gives a proof of any row |
#[cfg(feature = "souffle")]
#[macro_export]
macro_rules! souffle {
    ($($program:tt)*) => {
        $crate::__private::compile_souffle! { $crate; $($program)* }
    };
}

/// Needs the Cargo feature `souffle`.
#[cfg(not(feature = "souffle"))]
#[doc(hidden)]
#[macro_export]
macro_rules! souffle {
    ($($program:tt)*) => {
        ::core::compile_error!("`souffle!` needs the Cargo feature `souffle`\nhelp: in Cargo.toml, add `features = [\"souffle\"]` to the dependency on `datalog-runtime`");
    };
}
