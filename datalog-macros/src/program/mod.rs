//! A program with its names resolved and its sugar removed: what checks, rewrites and back ends work on.
//!
//! Several heads and disjunctions have become several rules. An argument of an atom is only a
//! variable, `_` or a constant; expressions and patterns have moved into literals of their own.

mod body;
mod negation;
mod reads;
mod schedule;
mod source;
mod starts;
mod strata;
mod sums;

use std::ops::Index;
use std::rc::Rc;

use proc_macro2::TokenStream;
use syn::{Attribute, Field, Generics, Ident, Type, Visibility};

pub use body::*;
pub use negation::{Dependence, column_for, derived, is_ground, loose_negation, untyped_variable};
pub use reads::{link_barriers, needed_by, per_call, reads, relations_read};
pub use schedule::schedule;
pub use source::Source;
pub use starts::{leading_atom, rival_starts, waits_for_code};
pub use strata::Strata;
pub use sums::{Comparison, OpenSum, Operator, Refusal, aggregates_open, open_sum};

#[derive(Clone)]
pub struct Program {
    pub header: Rc<Header>,
    pub options: Options,
    /// Declared relations in written order, then those that the compiler added.
    pub relations: Vec<Relation>,
    pub rules: Vec<Rule>,
    pub constraints: Vec<Constraint>,
    pub queries: Vec<Query>,
    /// Relations whose rows are read only once a round has ended, each with its one reader. All are in one stratum.
    pub barriers: Vec<(RelationId, RelationId)>,
    /// Until they have become gates.
    pub choices: Vec<Choice>,
    pub gates: Vec<Gate>,
}

/// The `#[choice]` lines of one relation.
#[derive(Clone)]
pub struct Choice {
    pub relation: RelationId,
    /// No two rows agree in all the columns of one of these.
    pub keys: Vec<Vec<usize>>,
    /// Once it has this many rows, no later round adds any.
    pub limit: Option<usize>,
    /// As in Soufflé: all input rows are taken, then those of each rule that is not recursive in turn,
    /// and values other than integers go by their order in the inputs.
    pub is_by_arrival: bool,
}

/// A barrier at which the rows that rules offer are admitted or not.
#[derive(Clone)]
pub struct Gate {
    pub offers: RelationId,
    /// Their rules start from the new offers of a round, and run in this order. The last has the admitted rows.
    pub followers: Vec<RelationId>,
    /// What the engine leaves out of those offers first.
    pub choice: Option<Choice>,
}

/// The `struct` line.
pub struct Header {
    /// The path of `datalog_runtime`, as the user's crate knows it.
    pub runtime: TokenStream,
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    /// With the where clause.
    pub generics: Generics,
    pub parameters: Vec<Field>,
    /// The type of a hidden field `__state`. With one, each run begins with the front end's `self.__prepare()`.
    pub state: Option<TokenStream>,
}

#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub struct Options {
    pub semantics: Semantics,
    pub explain: bool,
    pub single_threaded: bool,
    /// Whether it has a `minimize` line.
    pub minimizes: bool,
    #[cfg_attr(not(feature = "files"), expect(dead_code))]
    pub files: bool,

    pub incremental: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Semantics {
    #[default]
    Stratified,
    WellFounded,
    Stable,
    Inflationary,
    Partial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationId(pub usize);

#[derive(Clone)]
pub struct Relation {
    /// For a relation that the compiler added, only a label: it need not be unique.
    pub name: Ident,
    /// Doc comments, for the generated fields.
    pub attributes: Vec<Attribute>,
    pub columns: Vec<Column>,
    pub kind: RelationKind,
    pub is_input: bool,
    pub is_output: bool,
    /// Whether the user wrote it.
    pub is_declared: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RelationKind {
    Plain,
    /// Keeps one merged value of the last column per key.
    Lattice(Merge),
    Equivalence,
    /// Added by the compiler. Rules derive all but its last column, in which the engine numbers the rows.
    Numbering,
    /// Added by the compiler. Each of its rows becomes one of a packed relation, once its pairs have ids.
    Staging,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merge {
    Min,
    Max,
    /// By the `Lattice` trait.
    Join,
}

#[derive(Clone)]
pub struct Column {
    pub name: Option<Ident>,
    pub ty: Rc<Type>,
}

/// A fact is a rule whose body has no literals.
#[derive(Clone)]
pub struct Rule {
    /// Holds no `_`, except for the id of a numbering.
    pub head: Atom,
    pub body: Body,
    pub source: Source,
}

#[derive(Clone)]
pub struct Constraint {
    pub body: Body,
    /// Its doc comment.
    pub message: Option<String>,
    /// The `minimize` line, whose one literal is an aggregate. It rules out no model.
    pub is_objective: bool,
    pub source: Source,
}

/// `query name(parameters) -> (results) :- body;` as `answers(results) :- arguments(parameters), body;`.
#[derive(Clone)]
pub struct Query {
    pub name: Ident,
    pub attributes: Vec<Attribute>,
    /// An added relation whose one row is the arguments of a call.
    pub arguments: RelationId,
    /// An added relation. With no columns, the query answers with a `bool`.
    pub answers: RelationId,
    /// Not among the program's rules. The first literal of each is the `arguments` atom.
    pub rules: Vec<Rule>,
}

impl Constraint {
    /// The variables that a violation shows: those that the user named, outside any braces.
    pub fn witness(&self) -> Vec<VariableId> {
        let mut witness = Vec::new();
        for variable in self.body.literals.iter().flat_map(Literal::binds) {
            if self.body.variables[variable.0].name.is_some() && !witness.contains(&variable) {
                witness.push(variable);
            }
        }
        witness
    }
}

impl Program {
    pub fn new(header: Header, options: Options) -> Program {
        Program {
            header: header.into(),
            options,
            relations: Vec::new(),
            rules: Vec::new(),
            constraints: Vec::new(),
            queries: Vec::new(),
            barriers: Vec::new(),
            choices: Vec::new(),
            gates: Vec::new(),
        }
    }

    pub fn choice_among(&self, offers: RelationId) -> Option<&Choice> {
        self.gates
            .iter()
            .find(|it| it.offers == offers)?
            .choice
            .as_ref()
    }

    pub fn follows_gate(&self, relation: RelationId) -> bool {
        self.gates.iter().any(|it| it.followers.contains(&relation))
    }

    /// Whether `relation` is derived in the rounds of some gate.
    pub fn is_gated(&self, relation: RelationId, strata: &Strata) -> bool {
        (self.gates.iter()).any(|it| strata.together(it.offers, relation))
    }

    pub fn relation_ids(&self) -> impl Iterator<Item = RelationId> + use<> {
        (0..self.relations.len()).map(RelationId)
    }

    pub fn remove_rules(&mut self) {
        self.rules.clear();
        self.choices.clear();
        self.constraints.clear();
        for query in &mut self.queries {
            query.rules.clear();
        }
    }

    /// Adds a plain relation that only rules can see.
    pub fn add_relation(&mut self, name: Ident, columns: Vec<Column>) -> RelationId {
        self.relations.push(Relation {
            name,
            attributes: Vec::new(),
            columns,
            kind: RelationKind::Plain,
            is_input: false,
            is_output: false,
            is_declared: false,
        });
        RelationId(self.relations.len() - 1)
    }

    /// The rule that puts every row of `from` into `to`.
    pub fn copying(&self, from: RelationId, to: RelationId, source: Source) -> Rule {
        let all: Vec<usize> = (0..self[from].columns.len()).collect();
        self.projecting(from, &all, to, source)
    }

    /// The rule that puts these `columns` of every row of `from` into `to`.
    pub fn projecting(
        &self,
        from: RelationId,
        columns: &[usize],
        to: RelationId,
        source: Source,
    ) -> Rule {
        let mut body = Body::default();
        let row: Vec<_> = self[from]
            .columns
            .iter()
            .map(|_| body.add_variable())
            .collect();
        body.literals
            .push(Literal::positive(Atom::over(from, &row, source.span)));
        let picked: Vec<_> = columns.iter().map(|&column| row[column]).collect();
        Rule {
            head: Atom::over(to, &picked, source.span),
            body,
            source,
        }
    }

    /// The first column that `variable` stands in, in the body or else in the head.
    pub fn column_of(
        &self,
        variable: VariableId,
        body: &Body,
        head: Option<&Atom>,
    ) -> Option<&Column> {
        let in_body = atoms(&body.literals).into_iter().map(|(atom, _)| atom);
        in_body.chain(head).find_map(|atom| {
            let position = atom
                .terms
                .iter()
                .position(|it| it.variable() == Some(variable))?;
            Some(&self[atom.relation].columns[position])
        })
    }
}

impl Index<RelationId> for Program {
    type Output = Relation;

    fn index(&self, relation: RelationId) -> &Relation {
        &self.relations[relation.0]
    }
}
