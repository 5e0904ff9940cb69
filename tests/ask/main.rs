//! Queries, proofs, limits, profiles and the dependency graph.

mod control;
mod graph;
mod profile;
mod proofs;
mod queries;
