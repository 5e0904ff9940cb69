//! Loading and saving fact files.
#![cfg(feature = "files")]

mod ambiguous;
mod columns;
mod dialects;
mod encodings;
mod failures;
mod hygiene;
mod programs;
mod read_back;
mod released;
mod round_trip;
mod saving;
mod settings;
mod sources;
