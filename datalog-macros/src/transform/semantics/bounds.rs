//! Bounds on the rows of open relations, and the rules that follow from them.

use crate::program::{Atom, Literal, LiteralKind, RelationId, Rule};
use crate::sorted::SortedMap;

/// Which rows of a relation, or which bindings of a body, are wanted.
#[derive(Clone, Copy)]
pub enum Bound {
    Certain,
    Possible,
}

/// For each open relation, the relations that hold its certain rows and its possible ones.
pub type Views = SortedMap<RelationId, (RelationId, RelationId)>;

impl Bound {
    /// The rule that derives this bound of the head of `rule`.
    pub fn of_rule(self, rule: &Rule, views: &Views) -> Rule {
        let mut rule = rule.clone();
        self.redirect_atom(&mut rule.head, views);
        self.redirect(&mut rule.body.literals, views);
        rule
    }

    /// A negation is certain where its atom is not possible, and possible where that is not certain.
    pub fn redirect(self, literals: &mut [Literal], views: &Views) {
        let opposite = match self {
            Bound::Certain => Bound::Possible,
            Bound::Possible => Bound::Certain,
        };
        for literal in literals {
            match &mut literal.kind {
                LiteralKind::Positive(atom) => self.redirect_atom(atom, views),
                LiteralKind::Negative(atom) => opposite.redirect_atom(atom, views),
                LiteralKind::Absent(nested) => opposite.redirect(&mut nested.literals, views),
                _ => {}
            }
        }
    }

    fn redirect_atom(self, atom: &mut Atom, views: &Views) {
        if let Some(&(certain, possible)) = views.get(&atom.relation) {
            atom.relation = match self {
                Bound::Certain => certain,
                Bound::Possible => possible,
            };
        }
    }
}
