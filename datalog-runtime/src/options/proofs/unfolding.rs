//! Follows steps from one row down to the inputs.

use foldhash::HashMap;

use super::search::Search;
use super::{Cell, Dictionaries, Held, Kind, Leaf, Link, Node, Part, Proof, Prover, Reason, Step};

/// A row to prove.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Claim {
    relation: usize,
    row: Vec<u32>,
    /// Whether it is proved by its own step, and not by joining or chaining other rows.
    is_direct: bool,
}

/// The offers under one key of a lattice that raised its value, earliest first.
#[derive(Default)]
struct History {
    /// Each after its round.
    offers: Vec<(u64, u32)>,
    /// For each value that the key has had, how many of the offers it took.
    lengths: HashMap<u32, usize>,
}

struct Unfolding<'u> {
    prover: &'u Prover,
    search: Search<'u>,
    dictionaries: &'u Dictionaries<'u>,
    /// In the order of their nodes.
    claims: Vec<Claim>,
    places: HashMap<Claim, usize>,
    histories: HashMap<(usize, Vec<u32>), History>,
}

#[inline]
pub fn unfold(
    prover: &Prover,
    relation: usize,
    row: &[u32],
    dictionaries: &Dictionaries<'_>,
) -> Option<Proof> {
    let mut unfolding = Unfolding {
        prover,
        search: Search::new(prover, dictionaries),
        dictionaries,
        claims: Vec::new(),
        places: HashMap::default(),
        histories: HashMap::default(),
    };
    let place = unfolding.claim(relation, row.to_vec())?;
    let mut nodes = Vec::new();
    while let Some(claim) = unfolding.claims.get(nodes.len()).cloned() {
        nodes.push(unfolding.node(&claim)?);
    }
    let nodes = nodes.into();
    Some(Proof { nodes, place })
}

impl Unfolding<'_> {
    /// The place of the best proof of a row, which is its own step unless others were there sooner.
    #[inline]
    fn claim(&mut self, relation: usize, row: Vec<u32>) -> Option<usize> {
        let is_direct = match self.prover.relations[relation].spec.kind {
            Kind::Joined | Kind::Equivalence => {
                let round = self.sources(relation, &row)?.iter().map(|it| it.0).max()?;
                (self.prover.step(relation, &row)).is_some_and(|step| step.round <= round)
            }
            Kind::Input | Kind::Plain | Kind::Extreme => true,
        };
        Some(self.place(Claim {
            relation,
            row,
            is_direct,
        }))
    }

    #[inline]
    fn place(&mut self, claim: Claim) -> usize {
        *self.places.entry(claim).or_insert_with_key(|claim| {
            self.claims.push(claim.clone());
            self.claims.len() - 1
        })
    }

    /// The earliest rows with steps whose join or chain gives `row`, each after its round.
    #[inline]
    fn sources(&mut self, relation: usize, row: &[u32]) -> Option<Vec<(u64, Vec<u32>)>> {
        let (spec, (last, key)) = (self.prover.relations[relation].spec, row.split_last()?);
        if spec.kind == Kind::Equivalence {
            let chain = self
                .prover
                .forest(relation, self.dictionaries)
                .chain(*key.first()?, *last)?;
            return Some(chain.iter().map(|it| (it.0, it.1.to_vec())).collect());
        }
        let history = self.histories.entry((relation, key.to_vec()));
        let history = history.or_insert_with(|| {
            let offers = self.prover.offers(relation, key, self.dictionaries);
            let ids: Vec<u32> = offers.iter().map(|&(_, id)| id).collect();
            let joins = (self.dictionaries.join)(spec.domains[key.len()], &ids);
            let mut history = History::default();
            for (offer, joined) in offers.into_iter().zip(joins) {
                if let Some(joined) = joined {
                    history.offers.push(offer);
                    history.lengths.insert(joined, history.offers.len());
                }
            }
            history
        });
        let offers = history.offers[..*history.lengths.get(last)?].iter();
        Some(
            offers
                .map(|&(round, id)| (round, [key, &[id]].concat()))
                .collect(),
        )
    }

    #[inline]
    fn node(&mut self, claim: &Claim) -> Option<Node> {
        let (relation, spec) = (claim.relation, self.prover.relations[claim.relation].spec);
        let mut node = Node {
            relation: spec.name,
            values: Vec::new(),
            height: 0,
            reason: Reason::Input,
            bindings: Vec::new(),
            links: Vec::new(),
        };
        if !claim.is_direct {
            node.reason = match spec.kind {
                Kind::Equivalence => Reason::Equivalence,
                _ => Reason::Join,
            };
            for (round, row) in self.sources(relation, &claim.row)? {
                node.height = node.height.max(round as usize);
                node.links.push(Link::Row(self.place(Claim {
                    relation,
                    row,
                    is_direct: true,
                })));
            }
        } else if spec.kind != Kind::Input {
            let stepped = self.prover.step(relation, &claim.row);
            let round = self.prover.arrival(relation, &claim.row);
            let searched = (spec.searched_rules.iter())
                .filter_map(|&rule| Some(Step::new(round?, rule, &[], [])));
            let mut steps: Vec<Step> = searched.chain(stepped).collect();
            steps.sort();
            if steps.first()?.round > 0 {
                let rules = self.prover.rules;
                let (step, ids) = steps.iter().find_map(|step| {
                    Some((
                        step,
                        self.search
                            .binding(&rules[step.rule as usize], step, &claim.row)?,
                    ))
                })?;
                self.apply(step, &ids, &mut node)?;
            }
        }
        // Only now is it sure that each value has an id.
        let cells = spec.domains.iter().zip(&claim.row);
        node.values
            .extend(cells.map(|(&domain, &id)| (self.dictionaries.show)(domain, id)));
        Some(node)
    }

    #[inline]
    fn apply(&mut self, step: &Step, ids: &[u32], node: &mut Node) -> Option<()> {
        let rule = &self.prover.rules[step.rule as usize];
        (node.height, node.reason) = (step.round as usize, Reason::Rule(rule.origin));
        for (name, held) in rule.variables {
            let value = match *held {
                Held::Id(place) => (self.dictionaries.show)(rule.domains[place], ids[place]),
                Held::Shown(place) => step.shown[place].clone(),
            };
            node.bindings.push((name, value));
        }
        for part in rule.parts {
            node.links.push(match *part {
                Part::Row(relation, cells) => {
                    let id = |cell: &Cell| match *cell {
                        Cell::Any => None,
                        Cell::Id(place) => Some(ids[place]),
                        Cell::Constant(place) => Some(self.prover.constants[place]),
                    };
                    let row = cells.iter().map(id).collect::<Option<_>>()?;
                    Link::Row(self.claim(relation, row)?)
                }
                Part::Leaf(kind, text, variables) => {
                    let bindings = variables.iter().map(|&it| node.bindings[it].clone());
                    let bindings = bindings.collect();
                    Link::Leaf(kind, Leaf { text, bindings })
                }
            });
        }
        Some(())
    }
}
