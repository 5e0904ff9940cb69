//! Queries, proofs, limits, profiles and the dependency graph.

mod graph;
mod proofs;
mod queries;
