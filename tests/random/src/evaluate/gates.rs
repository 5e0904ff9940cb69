//! Choice and subsumption, in rounds. A round ends when nothing more follows from the rows admitted so far.

use super::{Evaluator, Model, Table, TooLarge};
use crate::program::{Gate, Literal, RelationId, Rule};
use crate::value::Row;

impl Evaluator<'_> {
    /// Judges the new offers to the gated relations of `stratum`, and says whether it admitted any.
    pub(super) fn admit(
        &self,
        stratum: &[RelationId],
        model: &mut Model,
        offers: &mut Model,
    ) -> Result<bool, TooLarge> {
        let mut admitted = Vec::new();
        for &relation in stratum {
            let Some(gate) = &self.program.relations[relation].gate else {
                continue;
            };
            let mut rows = [
                self.derive(relation, model, model)?,
                self.input.rows[relation].clone(),
            ]
            .concat();
            rows.retain(|row| !offers[relation].rows().contains(row));
            rows.sort();
            self.add(offers, relation, rows.clone())?;
            match gate {
                Gate::Choice(keys) => {
                    rows =
                        self.choose(keys, model[relation].rows().iter().cloned().collect(), rows)?;
                }
                Gate::Subsumption(rules) => {
                    let dominated = self.dominated(relation, rules, model, offers)?;
                    rows.retain(|row| !dominated.rows().contains(row));
                }
            }
            admitted.push((relation, rows));
        }
        let add =
            |has_changed, (relation, rows)| Ok(self.add(model, relation, rows)? || has_changed);
        admitted.into_iter().try_fold(false, add)
    }

    /// `taken`, and each of `offers` in turn whose keys are still free.
    pub(super) fn choose(
        &self,
        keys: &[Vec<usize>],
        mut taken: Vec<Row>,
        offers: Vec<Row>,
    ) -> Result<Vec<Row>, TooLarge> {
        for row in offers {
            self.spend(taken.len())?;
            let clashes = |other: &Row| {
                keys.iter()
                    .any(|key| key.iter().all(|&it| row[it] == other[it]))
            };
            if !taken.iter().any(clashes) {
                taken.push(row);
            }
        }
        Ok(taken)
    }

    /// Once `stratum` is done, drops what later offers dominate.
    pub(super) fn drop_dominated(
        &self,
        stratum: &[RelationId],
        model: &mut Model,
        offers: &Model,
    ) -> Result<(), TooLarge> {
        for &relation in stratum {
            if let Some(Gate::Subsumption(rules)) = &self.program.relations[relation].gate {
                let dominated = self.dominated(relation, rules, model, offers)?;
                model[relation] = model[relation]
                    .rows()
                    .difference(dominated.rows())
                    .cloned()
                    .collect();
            }
        }
        Ok(())
    }

    fn dominated(
        &self,
        relation: RelationId,
        rules: &[Rule],
        model: &Model,
        offers: &Model,
    ) -> Result<Table, TooLarge> {
        let (mut model, mut dominated) = (model.clone(), Vec::new());
        model[relation] = offers[relation].clone();
        for rule in rules {
            let atoms = rule.heads.iter().cloned().map(Literal::Positive);
            let body: Vec<Literal> = atoms.chain(rule.body.iter().cloned()).collect();
            let both: Vec<_> = rule.heads.iter().flat_map(|it| it.terms.clone()).collect();
            for pair in self.reader(&model, &model).select(&both, &body)? {
                let (left, right) = pair.split_at(pair.len() / 2);
                dominated.extend((left != right).then(|| left.to_vec()));
            }
        }
        Ok(dominated.into_iter().collect())
    }
}
