//! Programs with guesses, sums over them and an objective, whose models brute force can list.

use fastrand::Rng;

use super::MOST_MODELS;
use crate::evaluate::{Evaluator, Model, TooLarge};
use crate::functions::SIGNED_WEIGHT;
use crate::program::{
    Aggregate, Atom, Comparison, Fold, Literal, Program, Relation, RelationId, Rule, Term, Variable,
};
use crate::types::Type;
use crate::value::Value;

pub const GUESS: &str = "#[guess]";

/// Each relation reads only earlier ones, and itself where it is no guess.
pub fn program(seed: u64) -> Program {
    let mut writer = Writer {
        rng: Rng::with_seed(seed),
        program: Program::default(),
        variables: 0,
    };
    writer
        .program
        .options
        .push("#![semantics(stable)]".to_owned());
    for arity in [2, 1] {
        let input = writer.declare(arity);
        writer.program.relations[input].is_input = true;
    }
    for step in 0..writer.rng.usize(3..=5) {
        let is_guess = step == 0 || writer.rng.u8(..4) == 0;
        let arity = writer.rng.usize(1..=2);
        let relation = writer.declare(arity);
        writer.program.relations[relation].is_output = step == 0 || writer.rng.u8(..4) != 0;
        for number in 0..writer.rng.usize(1..=2) {
            let readable = relation + usize::from(!is_guess && number > 0);
            writer.rule(Some(relation), readable, is_guess);
        }
    }
    let all = writer.program.relations.len();
    for _ in 0..writer.rng.usize(..=2) {
        writer.rule(None, all, false);
    }
    writer.program.objective = Some(writer.aggregate(&[], all));
    writer.program
}

struct Writer {
    rng: Rng,
    program: Program,
    variables: usize,
}

impl Writer {
    fn declare(&mut self, arity: usize) -> RelationId {
        self.program.relations.push(Relation {
            columns: vec![Type::U32; arity],
            ..Relation::default()
        });
        self.program.relations.len() - 1
    }

    fn variable(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }

    /// Of a relation below `end`, and more often of a late one. With `binds`, it adds variables to `bound`.
    fn atom(&mut self, end: RelationId, bound: &mut Vec<Variable>, binds: bool) -> Atom {
        let relation = self.rng.usize(..end).max(self.rng.usize(..end));
        let mut terms = Vec::new();
        for _ in 0..self.program.relations[relation].columns.len() {
            let known = self.rng.choice(bound.iter().copied());
            let variable = known
                .filter(|_| !binds || self.rng.u8(..5) < 2)
                .unwrap_or_else(|| self.variable());
            bound.push(variable);
            terms.push(Term::Variable(variable));
        }
        Atom { relation, terms }
    }

    fn conjunction(
        &mut self,
        bound: &mut Vec<Variable>,
        positive: RelationId,
        negative: RelationId,
    ) -> Vec<Literal> {
        let length = self.rng.usize(1..=2);
        let mut body: Vec<Literal> = (0..length)
            .map(|_| Literal::Positive(self.atom(positive, bound, true)))
            .collect();
        if self.rng.u8(..4) == 0 {
            body.push(Literal::Negative(self.atom(negative, bound, false)));
        }
        body
    }

    fn aggregate(&mut self, group: &[Variable], end: RelationId) -> Aggregate {
        let mut bound = group.to_vec();
        let body = self.conjunction(&mut bound, end, end);
        let weighed = bound.last().filter(|_| self.rng.bool());
        let argument = weighed.map(|&it| Term::Call(&SIGNED_WEIGHT, vec![Term::Variable(it)]));
        Aggregate {
            result: Term::Variable(self.variable()),
            fold: if argument.is_some() {
                Fold::Sum
            } else {
                Fold::Count
            },
            argument,
            body,
            default: None,
        }
    }

    fn rule(&mut self, head: Option<RelationId>, readable: RelationId, is_guess: bool) {
        use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        let (lower, mut bound) = (head.unwrap_or(readable), Vec::new());
        let is_grouped = head.is_some() || self.rng.bool();
        let mut body = if is_grouped {
            self.conjunction(&mut bound, readable, lower)
        } else {
            Vec::new()
        };
        for _ in
            0..[usize::from(!is_grouped), 1, 1, 2][self.rng.usize(..4)] * usize::from(lower > 2)
        {
            let aggregate = self.aggregate(&bound, lower);
            let (result, least) = (
                aggregate.result.clone(),
                if aggregate.fold == Fold::Sum { -2 } else { 1 },
            );
            body.push(Literal::Aggregate(aggregate));
            for _ in 0..=usize::from(self.rng.u8(..5) == 0) {
                let how = [Less, AtMost, Equal, Unequal, AtLeast, Greater][self.rng.usize(..6)];
                let limit = Term::Constant(Value::Integer(self.rng.i128(least..=3)));
                body.push(Literal::Compare(result.clone(), how, limit));
            }
        }
        let heads = head.map(|relation| {
            let columns = self.program.relations[relation].columns.iter();
            let terms = columns.map(|_| Term::Variable(bound[self.rng.usize(..bound.len())]));
            Atom {
                relation,
                terms: terms.collect(),
            }
        });
        self.program.rules.push(Rule {
            heads: Vec::from_iter(heads),
            body,
            attributes: Vec::from_iter(is_guess.then_some(GUESS)),
            ..Rule::default()
        });
    }
}

/// Every model with its cost, from trying each subset of each guess in turn.
pub fn models(
    program: &Program,
    evaluator: &Evaluator<'_>,
) -> Result<Vec<(Model, i128)>, TooLarge> {
    let mut models = vec![evaluator.start()?];
    for relation in 0..program.relations.len() {
        let guesses =
            |rule: &Rule| rule.attributes.contains(&GUESS) && rule.heads[0].relation == relation;
        for mut model in std::mem::take(&mut models) {
            let mut rows = evaluator.derive(relation, &model, &model)?;
            if !program.rules.iter().any(guesses) {
                while evaluator.add(&mut model, relation, rows)? {
                    rows = evaluator.derive(relation, &model, &model)?;
                }
                models.push(model);
                continue;
            }
            rows.sort();
            rows.dedup();
            if rows.len() > 7 || models.len() > MOST_MODELS {
                return Err(TooLarge);
            }
            for subset in 0..1 << rows.len() {
                let chosen = rows
                    .iter()
                    .enumerate()
                    .filter(|(place, _)| subset >> place & 1 == 1);
                let mut model = model.clone();
                evaluator.add(
                    &mut model,
                    relation,
                    chosen.map(|it| it.1.clone()).collect(),
                )?;
                models.push(model);
            }
        }
    }
    let objective = program.objective.clone().unwrap();
    let (result, body) = ([objective.result.clone()], [Literal::Aggregate(objective)]);
    let mut costs = Vec::new();
    for model in models {
        if evaluator.violated(&model, &model)?.is_empty() {
            let cost = evaluator.reader(&model, &model).select(&result, &body)?[0][0].integer();
            costs.push((model, cost));
        }
    }
    Ok(costs)
}
