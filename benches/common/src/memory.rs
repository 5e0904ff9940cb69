//! Resident memory, where Linux's `/proc` tells it.

/// In MB of 1,024 kB.
pub fn peak_mb(process: u32) -> Option<f64> {
    megabytes(process, "VmHWM:")
}

/// What the process holds now.
pub fn resident_mb(process: u32) -> Option<f64> {
    megabytes(process, "VmRSS:")
}

fn megabytes(process: u32, label: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix(label))?;
    let kilobytes: f64 = value.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}
