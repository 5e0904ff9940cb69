//! The clock, which WebAssembly lacks outside WASI.

pub const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub use std::time::Instant;

/// No time ever passes.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
#[derive(Clone, Copy)]
pub struct Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
impl Instant {
    pub fn now() -> Instant {
        Instant
    }

    pub fn duration_since(self, _: Instant) -> std::time::Duration {
        std::time::Duration::ZERO
    }

    pub fn elapsed(self) -> std::time::Duration {
        self.duration_since(self)
    }
}
