//! Beyond stratification, rows may be undecided. Whatever needs final rows must not read those.

use crate::diagnostics::Diagnostics;
use crate::limits::GROUND_ARGUMENTS;
use crate::program::{
    Atom, Body, Constraint, Program, RelationId, RelationKind, Rule, Semantics, Source, Term, Use,
    VariableId, atoms,
};
use crate::program::{
    Dependence, Refusal, aggregates_open, derived, is_ground, open_sum, untyped_variable,
};
use crate::sorted::SortedSet;

const ONLY_SUMS: &str = "only `count` and `sum` range over guesses, with no `else` and not inside each other; for the least of `chosen`, write
        `beaten(x) :- chosen(x), chosen(y), y < x;`
        `least(x) :- chosen(x), !beaten(x);`
help: where no rule needs the result, compute it from each model in Rust";

const ONLY_BOUNDS: &str = "compare the result with a bound, and use it nowhere else: `:- let n = count() over { chosen(_) }, n > 3;`
help: to have its value, list the candidates first: `size(n) :- for n in 0..=10, let n = count() over { chosen(_) };`";

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    if program.options.semantics == Semantics::Stratified {
        return;
    }
    let doubts = Doubts {
        program,
        dependence: Dependence::new(program),
        derived: derived(program),
    };
    let rules = program
        .rules
        .iter()
        .map(|it| (Some(&it.head), &it.body, &it.source));
    let constraints = program
        .constraints
        .iter()
        .map(|it| (None, &it.body, &it.source));
    for (head, body, source) in rules.chain(constraints) {
        doubts.check_aggregates(head, body, diagnostics);
        if is_ground(program, &doubts.dependence, head) {
            doubts.check_patterns(head, body, diagnostics);
            doubts.check_width(head, body, source, diagnostics);
        }
    }
    for Constraint { body, .. } in program.constraints.iter().filter(|it| it.is_objective) {
        if let [literal] = &body.literals[..]
            && !aggregates_open(&doubts.dependence, literal)
            && let Err(Refusal::Untyped(variable)) =
                open_sum(program, &doubts.dependence, None, body, 0)
        {
            diagnostics.at(literal.span, untyped(body, variable));
        }
    }
    for relation in program.relation_ids() {
        doubts.check_kind(relation, diagnostics);
    }
}

fn untyped(body: &Body, variable: VariableId) -> String {
    let name = body.variables[variable.0].name.as_ref();
    let name = name.map_or("x".to_owned(), ToString::to_string);
    format!(
        "a sum over guesses stores its variables, so write out the type of `{name}` where it is bound, as in `for {name}: u32 in ..`"
    )
}

struct Doubts<'a> {
    program: &'a Program,
    dependence: Dependence,
    derived: Vec<RelationId>,
}

impl Doubts<'_> {
    /// Why the rows of `relation` are not final when rules read them, and what to do about it.
    fn about(&self, relation: RelationId) -> Option<(String, &'static str)> {
        let consequence = match self.program.options.semantics {
            Semantics::Inflationary => {
                return self.grows(relation).then(|| {
                    let reason = "rules derive it\nnote: under the inflationary semantics all rules fire together, so they would see its unfinished rows, and what they concluded would stay";
                    (reason.to_owned(), "compute it in a stratified program, and pass the result to this one as an input")
                });
            }
            Semantics::Stable => "its rows may differ from one stable model to the next",
            Semantics::Partial => "its rows may come and go from round to round",
            _ => "its rows may be undefined",
        };
        let cause = self.dependence.cause(relation)?;
        let name = &self.program[cause].name;
        let is_guessed =
            |rule: &Rule| rule.source.is_guess && self.program[rule.head.relation].name == *name;
        let through = match (
            *name == self.program[relation].name,
            self.program.rules.iter().any(is_guessed),
        ) {
            (true, true) => "it is guessed".to_owned(),
            (true, false) => "it depends on its own negation".to_owned(),
            (false, true) => format!("it depends on `{name}`, which is guessed"),
            (false, false) => format!("it depends on `{name}`, which is negated on a cycle"),
        };
        Some((
            format!("{through}\nnote: so {consequence}"),
            "derive a plain output here, and go on from the model in Rust or in a second, stratified program",
        ))
    }

    /// A relation that the compiler added stands for those that it reads.
    fn grows(&self, relation: RelationId) -> bool {
        let rules = self
            .program
            .rules
            .iter()
            .filter(|rule| rule.head.relation == relation);
        let mut read = rules.flat_map(|rule| atoms(&rule.body.literals));
        self.derived.contains(&relation)
            || read.any(|(atom, _)| self.derived.contains(&atom.relation))
    }

    fn check_aggregates(&self, head: Option<&Atom>, body: &Body, diagnostics: &mut Diagnostics) {
        // A constraint of the inflationary semantics is checked once all rows are there.
        if head.is_none() && self.program.options.semantics == Semantics::Inflationary {
            return;
        }
        for (position, literal) in body.literals.iter().enumerate() {
            let found = atoms(std::slice::from_ref(literal));
            // The check of stratification reports an aggregate on a cycle.
            let is_on_cycle = |atom: &Atom| {
                head.is_some_and(|it| self.dependence.strata.together(it.relation, atom.relation))
            };
            if found.iter().any(|(atom, _)| is_on_cycle(atom)) {
                continue;
            }
            let doubt = (found.iter().filter(|(_, how)| *how == Use::Aggregated))
                .find_map(|(atom, _)| Some((atom, self.about(atom.relation)?)));
            if let Some((atom, (reason, help))) = doubt {
                let relation = &self.program[atom.relation];
                let subject = if relation.is_declared {
                    format!("`{}`", relation.name)
                } else {
                    "this disjunction".to_owned()
                };
                let help = match self.program.options.semantics {
                    Semantics::Stable => {
                        match open_sum(self.program, &self.dependence, head, body, position) {
                            Ok(sum) if sum.group.len() + sum.own.len() + 2 <= GROUND_ARGUMENTS => {
                                continue;
                            }
                            Ok(_) => {
                                "this one has too many variables; derive part of its body into a relation of its own"
                            }
                            Err(Refusal::Function) => ONLY_SUMS,
                            Err(Refusal::Value) => ONLY_BOUNDS,
                            Err(Refusal::Untyped(variable)) => &untyped(body, variable),
                        }
                    }
                    _ => help,
                };
                diagnostics.at(
                    atom.span,
                    format!("{subject} cannot be aggregated, since {reason}\nhelp: {help}"),
                );
            }
        }
    }

    fn check_kind(&self, id: RelationId, diagnostics: &mut Diagnostics) {
        let name = &self.program[id].name;
        let kind = match self.program[id].kind {
            RelationKind::Plain | RelationKind::Numbering | RelationKind::Staging => return,
            RelationKind::Lattice(_) => "a lattice",
            RelationKind::Equivalence => "an equivalence relation",
        };
        if let Some((reason, help)) = self.about(id) {
            diagnostics.on(
                name,
                format!("`{name}` cannot be {kind}, since {reason}\nhelp: {help}"),
            );
        }
    }

    /// An instance has a column for each variable and each other argument of the open atoms.
    fn check_width(
        &self,
        head: Option<&Atom>,
        body: &Body,
        source: &Source,
        diagnostics: &mut Diagnostics,
    ) {
        let mentioned = atoms(&body.literals)
            .into_iter()
            .map(|(atom, _)| atom)
            .chain(head);
        let open = mentioned.filter(|atom| self.dependence.is_open(atom.relation));
        let terms: Vec<_> = open
            .flat_map(|atom| &atom.terms)
            .map(Term::variable)
            .collect();
        let variables: SortedSet<_> = terms.iter().flatten().copied().collect();
        let width = variables.len() + terms.iter().filter(|term| term.is_none()).count();
        if width > GROUND_ARGUMENTS {
            diagnostics.at(source.span, format!(
                "the atoms here that depend on negation on a cycle have {width} different arguments, and the most is {GROUND_ARGUMENTS}\nhelp: derive part of the body into a relation of its own"
            ));
        }
    }

    fn check_patterns(&self, head: Option<&Atom>, body: &Body, diagnostics: &mut Diagnostics) {
        if let Some((literal, variable)) =
            untyped_variable(self.program, &self.dependence, head, body)
            && let Some(name) = &body.variables[variable.0].name
        {
            diagnostics.at(literal.span, format!(
                "the type of `{name}` must be written out for this negation\nnote: the negated relation depends on negation on a cycle, so the values that the pattern asks about are stored in a column\nhelp: add `let key: Type = {name}` before it, and write `key` in the pattern"
            ));
        }
    }
}
