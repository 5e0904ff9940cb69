//! The program of a seed: a few inputs, then groups of relations that each read those before.

mod atoms;
mod code;
mod entangled;
mod forms;
mod gates;
mod keyed;
mod nested;
mod patterned;
mod rule;
mod shapes;
mod shuffle;

use fastrand::Rng;

use crate::program::{Atom, Kind, Merge, Program, Relation, RelationId, Rule, Term};
use crate::types::Type;
pub use forms::{Form, with_forms};
pub use gates::with_gates;
use rule::RuleWriter;

/// What a program may use.
#[derive(Clone)]
#[allow(clippy::struct_excessive_bools)]
pub struct Features {
    /// One of them becomes the type of most columns. A repeated one is chosen more often.
    pub types: &'static [Type],
    /// `if`, `let`, `for`, patterns, and expressions as arguments.
    pub code: bool,
    pub parameters: bool,
    /// For one seed in five, the type of most columns is a type parameter.
    pub generics: bool,
    pub disjunctions: bool,
    pub aggregates: bool,
    pub lattices: bool,
    pub equivalences: bool,
    pub constraints: bool,
    /// See [`crate::probe`].
    pub probes: bool,
    /// Otherwise every derived relation is an output.
    pub private_relations: bool,
    pub negation_on_cycles: bool,
    /// Rare forms that the planner treats apart: aggregates that hold aggregates, generators or
    /// disjunctions, shapes with constants, computed keys and patterns, and more equivalences.
    pub corners: bool,
    /// One more group of rules, in a shape that the planner has a strategy for. It needs every other feature.
    pub strategies: bool,
    pub most_groups: usize,
}

impl Features {
    /// Every feature of the stratified language.
    pub const ALL: Features = Features {
        types: &[
            Type::U32,
            Type::U32,
            Type::U32,
            Type::U32,
            Type::U32,
            Type::U8,
            Type::U64,
            Type::I64,
            Type::Id,
            Type::Text,
            Type::Maybe,
            Type::Pair,
            Type::Shape,
        ],
        code: true,
        parameters: true,
        generics: true,
        disjunctions: true,
        aggregates: true,
        lattices: true,
        equivalences: true,
        constraints: true,
        probes: true,
        private_relations: true,
        negation_on_cycles: false,
        corners: true,
        strategies: false,
        most_groups: 4,
    };

    /// Atoms, negations and comparisons over `u32`.
    pub const PLAIN: Features = Features {
        types: &[Type::U32],
        code: false,
        parameters: false,
        generics: false,
        disjunctions: false,
        aggregates: false,
        lattices: false,
        equivalences: false,
        constraints: false,
        probes: false,
        private_relations: false,
        corners: false,
        ..Features::ALL
    };
}

pub fn generate(seed: u64, features: &Features) -> Program {
    let mut generator = Generator::new(seed, features);
    generator.add_inputs();
    for _ in 0..generator
        .rng
        .usize(features.most_groups.min(2)..=features.most_groups)
    {
        generator.add_group();
    }
    if features.constraints && generator.chance(15) {
        for _ in 0..generator.rng.usize(1..=2) {
            RuleWriter::new(&mut generator).constraint();
        }
    }
    if generator.chance(50) {
        generator.rng.shuffle(&mut generator.program.rules);
    }
    if generator.chance(25) {
        generator.program.sharing = Some(seed);
    }
    if features.corners && features.aggregates && features.disjunctions && seed % 4 == 1 {
        generator.add_entangled_rules();
    }
    if features.corners && features.aggregates && generator.features.code && seed % 4 == 2 {
        generator.add_patterned_rules();
    }
    if features.strategies {
        match seed % 6 {
            0 | 3 => generator.add_rules_with_pairs(),
            1 | 4 if generator.features.code => generator.add_keyed_rules(),
            2 if generator.chance(50) => generator.add_rules_with_groups(),
            _ => generator.add_rules_with_choices(),
        }
    }
    generator.program
}

struct Generator {
    rng: Rng,
    features: Features,
    program: Program,
    /// The type of most columns.
    main_type: Type,
    /// The relations that have all their rules, and so may be negated and aggregated.
    settled: Vec<RelationId>,
    /// The group that is being written.
    open: Vec<RelationId>,
    probes: usize,
    /// Whether the shape in hand needs its columns in their order.
    keeps_columns: bool,
}

impl Generator {
    fn new(seed: u64, features: &Features) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let mut features = features.clone();
        // The engine's fastest paths are for rules without code, so some programs have none.
        features.code &= rng.u8(..4) != 0;
        let program = Program {
            has_limit: features.parameters && rng.bool(),
            ..Program::default()
        };
        let concrete = *rng.choice(features.types).unwrap();
        let is_generic = features.generics && seed % 5 == 3;
        Generator {
            main_type: if is_generic { Type::Node } else { concrete },
            rng,
            features,
            program,
            settled: Vec::new(),
            open: Vec::new(),
            probes: 0,
            keeps_columns: false,
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).copied()
    }

    fn constant(&mut self, ty: Type) -> Term {
        let number = self
            .pick(&[0, 0, 0, 1, 1, 1, 2, 2, 2, 3, u32::MAX])
            .unwrap();
        Term::Constant(ty.value(number))
    }

    fn declare(&mut self, relation: Relation) -> RelationId {
        self.program.relations.push(relation);
        self.program.relations.len() - 1
    }

    fn add_inputs(&mut self) {
        self.add_input(vec![self.main_type; 2]);
        let other_type = self.pick(self.features.types).unwrap();
        let label_type = self.features.types.iter().find(|ty| ty.is_narrow());
        let mut types = vec![self.main_type; 5];
        types.extend([other_type, other_type, *label_type.unwrap_or(&other_type)]);
        for _ in 0..self.rng.usize(2..=3) {
            let arity = self.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 5]).unwrap();
            let columns = (0..arity).map(|_| self.pick(&types).unwrap()).collect();
            self.add_input(columns);
        }
        if self.features.corners && self.features.equivalences && self.chance(25) {
            let classes = self.add_input(vec![self.main_type; 2]);
            self.program.relations[classes].kind = Kind::Equivalence;
        }
    }

    fn add_input(&mut self, columns: Vec<Type>) -> RelationId {
        let is_output = self.chance(8);
        let id = self.declare(Relation {
            columns,
            is_input: true,
            is_output,
            ..Relation::default()
        });
        self.settled.push(id);
        id
    }

    /// Declares a relation of the open group.
    fn add_derived(&mut self, columns: Vec<Type>, kind: Kind) -> RelationId {
        let is_input = self.chance(15);
        let is_output = !(self.features.private_relations && self.chance(20));
        let id = self.declare(Relation {
            columns,
            kind,
            is_input,
            is_output: is_output || self.program.outputs().next().is_none(),
            ..Relation::default()
        });
        self.open.push(id);
        id
    }

    /// A kind that suits these columns.
    fn kind(&mut self, columns: &[Type]) -> Kind {
        match columns {
            [a, b] if a == b && self.features.equivalences && self.chance(15) => Kind::Equivalence,
            _ if !self.features.lattices => Kind::Plain,
            [.., Type::Set] => Kind::Lattice(Merge::Join),
            [.., _] if self.chance(15) => {
                Kind::Lattice(self.pick(&[Merge::Min, Merge::Max]).unwrap())
            }
            _ => Kind::Plain,
        }
    }

    fn add_group(&mut self) {
        if self.chance(45) {
            self.add_shape();
        } else {
            for _ in 0..self.pick(&[1, 1, 1, 2, 2, 3]).unwrap() {
                RuleWriter::new(self).first_rule();
            }
        }
        let more_rules = self.pick(&[0, 0, 1, 1, 2]).unwrap() * self.open.len().div_ceil(2);
        for _ in 0..more_rules {
            RuleWriter::new(self).further_rule();
        }
        if self.chance(20) {
            self.add_fact();
        }
        self.settled.append(&mut self.open);
    }

    fn add_fact(&mut self) {
        let relation = self.pick(&[&self.open[..], &[0]].concat()).unwrap();
        let columns = self.program.relations[relation].columns.clone();
        let terms = columns.into_iter().map(|ty| self.constant(ty)).collect();
        self.program.rules.push(Rule {
            heads: vec![Atom { relation, terms }],
            ..Rule::default()
        });
    }
}
