//! Code borrows a variable that it cannot move.

use std::cell::Cell;
use std::sync::Arc;

use datalog_runtime::datalog;

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

#[derive(Debug, PartialEq, Eq, Hash)]
struct Table {
    name: String,
    cells: Vec<u32>,
}

impl Clone for Table {
    fn clone(&self) -> Table {
        CLONES.set(CLONES.get() + 1);
        Table {
            name: self.name.clone(),
            cells: self.cells.clone(),
        }
    }
}

fn has(table: &Table, cell: u32) -> bool {
    table.cells.contains(&cell)
}

fn table() -> Table {
    Table {
        name: "t".into(),
        cells: (0..200).collect(),
    }
}

#[test]
fn a_reference_an_index_a_field_and_ref_clone_nothing() {
    datalog! {
        struct Looks;
        input given(Table);
        input place(usize);
        relation made(Table);
        output seen(u32);
        output named(String, usize);
        made(Table { name: "u".into(), cells: vec![7; 200] }) :- given(_);
        seen(t.cells[i]) :- (given(t); made(t)), place(i), if has(&t, t.cells[i]);
        named(t.name, i) :- given(t), place(i);
        seen(*cell + 1000) :- given(ref t), for cell in t.cells.iter(), if has(t, *cell);
    }
    let looks = Looks {
        given: vec![table()],
        place: (0..200).collect(),
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let (model, clones) = pool.install(|| (looks.run().unwrap(), CLONES.get()));
    assert_eq!((model.seen.len(), model.named.len()), (400, 200));
    // Into the dictionary: the given one, and the made one and its lent copy.
    assert_eq!(clones, 3);
}

#[test]
fn a_variable_is_still_owned_wherever_code_could_move_it() {
    #[derive(Debug, PartialEq, Eq, Hash)]
    struct Ticket(u32);
    #[derive(Debug, PartialEq, Eq, Hash)]
    struct Holder(Ticket);
    impl Clone for Holder {
        fn clone(&self) -> Holder {
            Holder(Ticket(self.0.0))
        }
    }
    fn spend(Ticket(number): Ticket) -> usize {
        number as usize
    }
    datalog! {
        struct Moves;
        input given(Table);
        input shared(Arc<Table>);
        input holder(Holder);
        output size(usize);
        size(t.cells.into_iter().count()) :- given(t);
        size({ let Table { name, .. } = t; name.len() }) :- given(t);
        size(vec![t].len() + 1) :- given(t);
        size([0].map(|t| t + 3)[0] + t.cells[0] as usize) :- given(t);
        size(t.name.len() + 3) :- shared(t);
        size(spend(h.0)) :- holder(h);
    }
    let moves = Moves {
        given: vec![table()],
        shared: vec![Arc::new(table())],
        holder: vec![Holder(Ticket(5))],
    };
    assert_eq!(moves.run().unwrap().size.sorted(), [1, 2, 3, 4, 5, 200]);
}

#[test]
fn a_key_of_another_type_or_of_no_order_still_finds_its_rows() {
    datalog! {
        struct Keys;
        input name(String);
        input text(&'static str);
        input number(u32);
        output trimmed(String);
        output below(u32, u32);
        trimmed(n) :- text(t), name(n), n == t.trim();
        below(x, y) :- number(x), number(y), f64::from(y) < f64::from(x) / 2.0;
    }
    let keys = Keys {
        name: vec!["a".into(), "b".into()],
        text: vec![" b "],
        number: vec![1, 2, 5],
    };
    let model = keys.run().unwrap();
    assert_eq!(model.trimmed.sorted(), ["b"]);
    assert_eq!(model.below.sorted(), [(5, 1), (5, 2)]);
}

#[test]
fn a_key_is_computed_only_where_the_items_before_it_hold() {
    datalog! {
        struct Guarded;
        input number(u32);
        input label(u32);
        input nothing(u32);
        output out(u32, u32);
        out(x, y) :- number(x), nothing(y), y == 12 / x;
        out(x, y) :- label(x), number(y), y != 0, 12 / y == x;
        out(x, y) :- number(x), label(y), y < x, y > 12 / x;
    }
    let guarded = Guarded {
        number: vec![0, 4, 6],
        label: vec![2, 3],
        nothing: vec![],
    };
    assert_eq!(
        guarded.run().unwrap().out.sorted(),
        [(2, 6), (3, 4), (6, 3)]
    );
}
