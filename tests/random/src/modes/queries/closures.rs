//! Recursions that can be factored, mixed with rules that only look as if they could.

use fastrand::Rng;

use crate::program::{Atom, Comparison, Literal, Program, Relation, Rule, Term};
use crate::types::Type;
use crate::value::Value;

// `p` is the new relation, and `e` any earlier one. The head comes first, letters are variables,
// and `#xy` is `x != y`, and `<xy` is `x < y`, which is Rust code.
const EXITS: [&str; 5] = ["pxy exy", "pxy exy", "pxx ex_", "pxy exz ezy", "p0y ey_"];
const LINEAR: [&str; 13] = [
    "pxy exz pzy <xz",
    "pxy pzy ezx <zx",
    "pxy exz pzy",
    "pxy exz pzy",
    "pxy pzy ezx",
    "pxy exz pzy !ezx",
    "pxy exz pzy #xz",
    "pxy ex_ p1y",
    "p2y e2z pzy",
    "pxy pxz ezy",
    "pxy pxz eyz !ezz",
    "pxy pxz pzy",
    "pxy pxz ezw pwy",
];
const LOOKALIKES: [&str; 7] = [
    "pxy exz pzy ey_",
    "pxy exz pzy #xy",
    "pxy pxz ezy ex_",
    "pxy pyx",
    "pxx exz pzx",
    "pxy ex_ p_y",
    "pxy pxz pzy !exz",
];

pub fn generate(seed: u64) -> Program {
    let (mut rng, mut program) = (Rng::with_seed(seed), Program::default());
    for relation in 0..5 {
        let is_input = relation < 2;
        program.relations.push(Relation {
            columns: vec![Type::U32; 2],
            is_input: is_input || rng.u8(..6) == 0,
            is_output: !is_input,
            ..Relation::default()
        });
        if is_input {
            continue;
        }
        let mut texts = vec![rng.choice(EXITS), rng.choice(LINEAR), rng.choice(LINEAR)];
        texts.truncate(rng.usize(2..=3));
        texts.push(rng.choice(LOOKALIKES).filter(|_| rng.u8(..4) == 0));
        for text in texts.into_iter().flatten() {
            program.rules.push(rule(text, relation, &mut rng));
        }
    }
    program
}

fn rule(text: &str, own: usize, rng: &mut Rng) -> Rule {
    let term = |letter: u8| match letter {
        b'_' => Term::Wildcard,
        b'0'..=b'9' => Term::Constant(Value::Integer((letter - b'0').into())),
        _ => Term::Variable((letter - b'w').into()),
    };
    let mut atom = |word: &[u8]| Atom {
        relation: if word[0] == b'p' {
            own
        } else {
            rng.usize(..own)
        },
        terms: vec![term(word[1]), term(word[2])],
    };
    let words: Vec<&[u8]> = text.split(' ').map(str::as_bytes).collect();
    let heads = vec![atom(words[0])];
    let literal = |word: &&[u8]| match word[0] {
        b'!' => Literal::Negative(atom(&word[1..])),
        b'#' => Literal::Compare(term(word[1]), Comparison::Unequal, term(word[2])),
        b'<' => Literal::Compare(term(word[1]), Comparison::Less, term(word[2])),
        _ => Literal::Positive(atom(word)),
    };
    Rule {
        heads,
        body: words[1..].iter().map(literal).collect(),
        ..Rule::default()
    }
}
