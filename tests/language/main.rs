//! The rule language, one module per feature.

mod aggregated_choices;
mod aggregates;
mod borrowing;
mod column_types;
mod constraints;
mod disjunction;
mod equivalence;
mod generics;
mod growth;
mod inline;
mod instances;
mod joins;
mod lattices;
mod model_bounds;
mod negation;
mod packing;
mod pattern_joins;
mod patterns;
mod plans;
mod running;
mod rust_code;
mod shared_rules;
mod single_threaded;
mod spellings;
mod switching;
mod variance;
