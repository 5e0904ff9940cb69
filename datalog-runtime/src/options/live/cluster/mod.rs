//! The threads and processes that a live program runs on.
//!
//! Timely waits without end for a process that never comes or falls silent, and panics when one goes.
//! So the connections are made and watched here, and handed to timely ready.

mod connect;
mod link;

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::{AllocatorBuilder, Hooks};
use timely::{CommunicationConfig, Config, WorkerConfig};

use super::dataflow::Epoch;
use crate::{Error, Options};
use connect::Member;
pub use link::Departures;
use link::Link;

/// Where `live_on` runs a program. It is made from timely's `Config`, which `live_on` also takes
/// directly.
#[derive(Clone, Debug)]
pub struct Cluster {
    config: Config,
    patience: Duration,
    options: Options,
}

impl From<Config> for Cluster {
    fn from(config: Config) -> Cluster {
        Cluster {
            config,
            patience: Duration::from_secs(30),
            options: Options::new(),
        }
    }
}

/// Where `live` runs a program that starts with this many input rows.
///
/// Workers wait for each other in every round, so a second one pays only on a large input.
#[must_use]
pub fn local_cluster(rows: usize) -> Cluster {
    const ROWS_PER_WORKER: usize = 100_000;
    let most = if cfg!(feature = "parallel") {
        thread::available_parallelism().map_or(1, usize::from)
    } else {
        1
    };
    match rows.div_ceil(ROWS_PER_WORKER).min(most) {
        0 | 1 => Config::thread().into(),
        workers => Config::process(workers).into(),
    }
}

impl Cluster {
    /// How long to wait for the other processes to start, and for a sign of life from one that has.
    /// The default is 30 seconds, and the least is one. A process that is merely busy keeps giving signs.
    #[must_use]
    pub fn patience(mut self, patience: Duration) -> Cluster {
        self.patience = patience.max(Duration::from_secs(1));
        self
    }

    /// Limits, cancellation and progress for the first load and for each commit, in this process.
    /// A commit that they stop ends the live program.
    #[must_use]
    pub fn options(mut self, options: &Options) -> Cluster {
        self.options = options.clone();
        self
    }

    /// The number of this process, from 0: timely's `-p`.
    #[must_use]
    pub fn process(&self) -> usize {
        match self.config.communication {
            CommunicationConfig::Cluster { process, .. } => process,
            _ => 0,
        }
    }

    /// How many processes there are: timely's `-n`.
    #[must_use]
    pub fn processes(&self) -> usize {
        match &self.config.communication {
            CommunicationConfig::Cluster { addresses, .. } => addresses.len(),
            _ => 1,
        }
    }

    pub(super) fn options_of_commits(&self) -> Options {
        self.options.clone()
    }

    pub(super) fn worker_config(&self) -> WorkerConfig {
        self.config.worker.clone()
    }

    /// Returns a builder for each worker of this process, and the network if there are other processes.
    pub(super) fn form(
        self,
        fingerprint: u64,
        parameters: u64,
        departures: &Arc<Departures>,
    ) -> Result<(Vec<AllocatorBuilder>, Option<Network>), Error> {
        let formed = match self.config.communication {
            CommunicationConfig::Process(0)
            | CommunicationConfig::ProcessBinary(0)
            | CommunicationConfig::Cluster { threads: 0, .. } => {
                Err("a process needs at least one worker thread".to_owned())
            }
            CommunicationConfig::Cluster {
                threads,
                process,
                addresses,
                report,
                zerocopy,
            } => {
                let member = Member {
                    addresses,
                    process,
                    threads,
                    fingerprint,
                    parameters,
                    patience: self.patience,
                    reports: report,
                };
                Network::join(&member, zerocopy, departures)
            }
            local => local.try_build().map(|(builders, _)| (builders, None)),
        };
        formed.map_err(|reason| Error::Cluster { reason })
    }
}

/// Dropping it, after the workers, waits until the other processes have all that was sent to them.
pub struct Network {
    links: Vec<Link>,
    _threads: CommsGuard,
}

impl Network {
    fn join(
        member: &Member,
        zerocopy: bool,
        departures: &Arc<Departures>,
    ) -> Result<(Vec<AllocatorBuilder>, Option<Network>), String> {
        let failed = |error| format!("cannot set up the connections: {error}");
        let mut links = Vec::new();
        for (process, socket) in member.connect()?.into_iter().enumerate() {
            let open =
                |socket| Link::open(socket, member.name(process), member.patience, departures);
            links.push(socket.map(open).transpose().map_err(failed)?);
        }
        let hooks = Hooks::default();
        let local = if zerocopy {
            ProcessBuilder::new_bytes_vector(member.threads, hooks.refill.clone(), None)
        } else {
            ProcessBuilder::new_typed_vector(member.threads, hooks.refill.clone(), None)
        };
        let kept = links.iter().flatten().cloned().collect();
        let (builders, threads) =
            initialize_networking_from_sockets(local, links, member.process, member.threads, hooks)
                .map_err(failed)?;
        let network = Network {
            links: kept,
            _threads: threads,
        };
        let builders = builders.into_iter().map(AllocatorBuilder::Tcp);
        Ok((builders.collect(), Some(network)))
    }

    /// Lets the others finish the commits that this process has finished.
    pub fn announce_leaving(&self, commits: Epoch) {
        for link in &self.links {
            link.send_note(commits);
        }
    }
}
