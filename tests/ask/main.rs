//! Queries, proofs, limits, profiles and the dependency graph.

mod control;
mod graph;
mod growth;
mod memory;
mod pool;
mod profile;
mod proofs;
mod queries;
mod repeatable;
