//! Runs one child process under a time limit, and watches its memory.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bench_common::{FINISHED, STARTED, memory};

const POLL: Duration = Duration::from_millis(20);

/// From when the time limit counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    Spawn,
    /// From the line [`STARTED`], and until the line [`FINISHED`].
    Announced,
}

pub struct Ended {
    /// What it printed; `None` if it was stopped at the limit.
    pub output: Option<Vec<String>>,
    pub seconds: f64,
    /// As last seen, so it can miss the final moments.
    pub peak_mb: Option<f64>,
}

/// Stops the process once `enough` accepts its time and its peak memory so far.
pub fn watch(
    command: &mut Command,
    clock: Clock,
    enough: impl Fn(Duration, Option<f64>) -> bool,
) -> Result<Ended> {
    let name = command.get_program().to_string_lossy().into_owned();
    let spawned = Instant::now();
    let mut child = (command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn())
        .with_context(|| format!("cannot start {name}"))?;
    let stdout = child.stdout.take().context("the output is piped")?;
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(stdout)
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
    });

    let mut started = (clock == Clock::Spawn).then_some(spawned);
    let mut output = Vec::new();
    let mut peak_mb = None;
    let mut polled = spawned;
    loop {
        match lines.recv_timeout(POLL) {
            Ok(line) if started.is_none() && line == STARTED => started = Some(Instant::now()),
            Ok(line) => output.push(line),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if polled.elapsed() >= POLL {
            polled = Instant::now();
            peak_mb = memory::peak_mb(child.id()).or(peak_mb);
        }
        let finished = clock == Clock::Announced && output.iter().any(|line| line == FINISHED);
        if let Some(elapsed) = started.map(|start| start.elapsed())
            && !finished
            && enough(elapsed, peak_mb)
        {
            child.kill()?;
            child.wait()?;
            return Ok(Ended {
                output: None,
                seconds: elapsed.as_secs_f64(),
                peak_mb,
            });
        }
    }
    let status = child.wait()?;
    let seconds = spawned.elapsed().as_secs_f64();
    ensure!(status.success(), "{name} failed ({status})");
    Ok(Ended {
        output: Some(output),
        seconds,
        peak_mb,
    })
}

/// Runs a helper that is not measured, and returns what it printed.
pub fn output_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = (command.stderr(Stdio::inherit()).output())
        .with_context(|| format!("cannot start {name}"))?;
    ensure!(output.status.success(), "{name} failed ({})", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn is_on_path(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok()
}
