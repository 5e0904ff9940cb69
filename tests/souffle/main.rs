//! `souffle!`. The mistakes in `.dl` files are tested beside the front end.

mod embedding;
mod programs;
