//! Reorders a body without changing its meaning, and without taking any code from its guard.

use fastrand::Rng;

use crate::program::{Literal, Term};

pub fn shuffle(body: &mut Vec<Literal>, rng: &mut Rng) {
    // Atoms stay behind code: in front of the `let` that links them they would be a cross product.
    let mut after_code = 0;
    for position in 0..body.len() {
        let literal = body.remove(position);
        let parts = || literal.terms().into_iter().flat_map(Term::parts);
        let has_call = parts().any(|part| matches!(part, Term::Call(..)));
        let needs_guard = parts().any(|it| matches!(it, Term::Call(f, _) if f.guard.is_some()));
        let earliest = match literal {
            Literal::Positive(_) if !has_call => after_code,
            Literal::Negative(_) if !has_call => 0,
            Literal::Compare(..) if !needs_guard => 0,
            _ => {
                after_code = position + 1;
                body.insert(position, literal);
                continue;
            }
        };
        let place = rng.usize(earliest..=position);
        after_code += usize::from(place < after_code);
        body.insert(place, literal);
    }
}
