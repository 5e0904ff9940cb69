//! The threads that run the dataflow, one commit at a time.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use timely::communication::{WorkerGuards, initialize_from};
use timely::worker::Worker;

use super::cluster::{Cluster, Departures, Network};
use super::code::Code;
use super::dataflow::{Dataflow, Epoch, Report, Updates};
use super::plan::Plan;
use super::rows::{ColumnType, Value, set_column_types, stable_hash};
use super::stop::Stop;
use super::watch::{Signals, Watch};
use crate::core::threads::lock;
use crate::{Error, Origin};

/// How long a worker sleeps before it looks whether those it waits for are still there.
const WATCH_INTERVAL: Duration = Duration::from_millis(50);

/// All that a worker needs of a program.
pub struct Job {
    pub plan: &'static Plan,
    pub code: Arc<dyn Code>,
    pub constants: Vec<Value>,
    pub types: Vec<ColumnType>,
    /// The `struct` line, which a limit is reported at.
    pub origin: Origin,
    /// Tells the processes of a cluster whether they run the same rules.
    pub fingerprint: u64,
    /// The same for each parameter, as far as its type allows.
    pub parameters: Vec<u64>,
}

enum Failure {
    Panic(Box<dyn Any + Send>),
    Departure(String),
    Limit(Error),
}

type Reply = Result<Report, Failure>;

/// A commit returns only when the whole cluster has finished it, so two never overlap.
pub struct Workers {
    orders: Vec<Sender<Vec<Updates>>>,
    /// In a mutex only so that a live program is `Sync`.
    running: Mutex<Option<(Receiver<Reply>, WorkerGuards<()>)>>,

    network: Option<Network>,
    commits: Epoch,
    watch: Watch,
    /// Why no further commit is possible.
    ended: Option<String>,
}

impl Workers {
    pub fn start(job: Job, cluster: Cluster) -> Result<Workers, Error> {
        let config = cluster.worker_config();
        let watch = Watch::new(cluster.options_of_commits(), job.origin);
        let departures = Arc::new(Departures::default());
        let (builders, network) =
            cluster.form(job.fingerprint, stable_hash(&job.parameters), &departures)?;
        let (reply, replies) = mpsc::channel();
        let job = Arc::new(job);
        let (mut orders, mut seats) = (Vec::new(), Vec::new());
        for index in 0..builders.len() {
            let (sender, receiver) = mpsc::channel();
            orders.push(sender);
            seats.push(Seat {
                job: Arc::clone(&job),
                orders: receiver,
                reply: reply.clone(),
                reports_fault: index == 0,

                departures: Arc::clone(&departures),
                signals: watch.signals.clone(),
            });
        }
        let seats = Mutex::new(seats);
        let threads = initialize_from(builders, Box::new(()), move |allocator| {
            let seat = lock(&seats).pop();
            // Without a timer, a worker never sleeps.
            let worker = Worker::new(config.clone(), allocator, Some(Instant::now()));
            seat.expect("a seat for each worker").work(worker);
        });
        let threads = threads.map_err(|error| Error::Cluster {
            reason: format!("cannot start a worker thread: {error}"),
        })?;
        Ok(Workers {
            orders,
            running: Mutex::new(Some((replies, threads))),
            network,
            commits: 0,
            watch,
            ended: None,
        })
    }

    /// Takes the edits of each source, and returns each worker's report.
    pub fn commit(&mut self, mut edits: Vec<Updates>) -> Result<Vec<Report>, Error> {
        if self.commits == Epoch::MAX {
            self.ended = Some(format!(
                "it has made {} commits, the most it can",
                Epoch::MAX
            ));
        }
        if let Some(reason) = self.ended.clone() {
            return Err(Error::Ended { reason });
        }
        // It stays so if anything unwinds from here, a progress callback included.
        self.ended = Some("an earlier commit panicked".to_owned());
        let mut limits = self.watch.begin(edits.iter().map(Vec::len).sum());
        for (served, order) in self.orders.iter().enumerate() {
            let left = self.orders.len() - served;
            let share = |rows: &mut Updates| rows.split_off(rows.len() - rows.len() / left);
            // A worker that has ended has left its reason among the replies.
            let _ = order.send(edits.iter_mut().map(share).collect());
        }
        let Ok(Some((replies, _))) = self.running.get_mut() else {
            unreachable!("workers run until they have ended")
        };
        let reply = |_| loop {
            let received = replies.recv_timeout(limits.interval());
            limits.check().map_err(Failure::Limit)?;
            match received {
                Ok(reply) => return reply,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::Departure("a worker thread has ended".to_owned()));
                }
            }
        };
        let error = match self.orders.iter().map(reply).collect() {
            Ok(reports) => {
                self.ended = None;
                self.commits += 1;
                return Ok(reports);
            }
            Err(Failure::Departure(reason)) => Error::Cluster { reason },
            Err(Failure::Limit(error)) => error,
            Err(Failure::Panic(payload)) => {
                self.stop();
                panic::resume_unwind(payload)
            }
        };
        self.ended = Some(error.to_string());
        self.stop();
        Err(error)
    }

    fn stop(&mut self) {
        let network = self.network.take();
        if let Some(network) = &network {
            network.announce_leaving(self.commits);
        }
        self.watch.signals.halt();
        self.orders.clear();
        if let Some((_, threads)) = self.running.get_mut().ok().and_then(Option::take) {
            // A panic that matters has come as a reply.
            threads.join();
        }
        // This waits for the workers' last messages to be delivered.
        drop(network);
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.stop();
    }
}

/// One worker's ends of what it shares with the caller.
struct Seat {
    job: Arc<Job>,
    orders: Receiver<Vec<Updates>>,
    reply: Sender<Reply>,
    /// Every worker sees the fault, and one of each process passes it on.
    reports_fault: bool,

    departures: Arc<Departures>,
    signals: Signals,
}

impl Seat {
    fn work(self, mut worker: Worker) {
        // The worker outlives any unwinding, which would poison timely's queues. It is never stepped
        // after a failure, so no other worker takes its unfinished work for finished.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| self.serve(&mut worker)));
        let unwound = |payload: Box<dyn Any + Send>| match payload.downcast().map(|stop| *stop) {
            Ok(Stop::Halted) => Ok(()),
            Ok(Stop::Untransportable(reason)) => Err(Failure::Departure(reason)),
            Err(payload) => Err(Failure::Panic(payload)),
        };
        if let Err(failure) = outcome.unwrap_or_else(unwound) {
            let _ = self.reply.send(Err(failure));
        }
    }

    fn serve(&self, worker: &mut Worker) -> Result<(), Failure> {
        set_column_types(&self.job.types);
        let mut dataflow = Dataflow::new(worker, &self.job, &self.signals);
        for (edits, epoch) in self.orders.iter().zip(0..Epoch::MAX) {
            dataflow.feed(edits, epoch);
            while !dataflow.has_finished(epoch) {
                if self.signals.is_halted() {
                    return Ok(());
                }
                self.departures.check(epoch).map_err(Failure::Departure)?;
                worker.step_or_park(Some(WATCH_INTERVAL));
            }
            let mut report = dataflow.take_report();
            if !self.reports_fault {
                report.fault.clear();
            }
            let _ = self.reply.send(Ok(report));
        }
        Ok(())
    }
}
