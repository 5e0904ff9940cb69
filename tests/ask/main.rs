//! Queries, proofs, limits, profiles and the dependency graph.

mod queries;
