//! Connects every process to every other, within a time limit.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::thread;
use std::time::{Duration, Instant};

use crate::options::live::rows::stable_hash;

const RETRY_INTERVAL: Duration = Duration::from_millis(20);
/// A process greets as soon as it has connected, so a caller that takes longer is something else.
const GREETING_TIME: Duration = Duration::from_secs(2);
const MAGIC: u64 = u64::from_be_bytes(*b"datalog2");

/// This process, as one of a cluster.
pub struct Member {
    pub addresses: Vec<String>,
    pub process: usize,
    pub threads: usize,
    pub fingerprint: u64,
    pub parameters: u64,
    pub patience: Duration,
    /// Timely's `-r`.
    pub reports: bool,
}

/// What two processes tell each other first.
struct Greeting {
    build: u64,
    parameters: u64,
    processes: u64,
    threads: u64,
    process: u64,
}

impl Member {
    pub fn name(&self, process: usize) -> String {
        format!("process {process} at {}", self.address(process))
    }

    fn address(&self, process: usize) -> &str {
        self.addresses[process].trim()
    }

    /// A socket for each other process. As in timely, each calls those before it and is called by the rest.
    pub fn connect(&self) -> Result<Vec<Option<TcpStream>>, String> {
        let (process, processes) = (self.process, self.addresses.len());
        if process >= processes {
            return Err(format!(
                "there is no process {process} among {processes}: they are numbered from 0"
            ));
        }
        let started = Instant::now();
        let cannot_listen = |error| format!("{} cannot listen there: {error}", self.name(process));
        let listener = TcpListener::bind(self.address(process)).map_err(cannot_listen)?;
        listener.set_nonblocking(true).map_err(cannot_listen)?;

        let mut sockets: Vec<_> = (0..processes).map(|_| None).collect();
        for (other, socket) in sockets.iter_mut().enumerate().take(process) {
            *socket = Some(self.call(other, started)?);
        }
        while let Some(missing) = (process + 1..processes).find(|&other| sockets[other].is_none()) {
            if started.elapsed() > self.patience {
                let (name, patience) = (self.name(missing), self.patience);
                return Err(format!("{name} did not connect within {patience:?}"));
            }
            let Ok((socket, _)) = listener.accept() else {
                thread::sleep(RETRY_INTERVAL);
                continue;
            };
            let Ok(greeting) = self.greet(&socket, GREETING_TIME) else {
                continue;
            };
            let other = self.recognise(&greeting)?;
            if other <= process || sockets[other].replace(socket).is_some() {
                return Err(format!("two processes were started as process {other}"));
            }
        }
        Ok(sockets)
    }

    fn call(&self, other: usize, started: Instant) -> Result<TcpStream, String> {
        let (name, patience) = (self.name(other), self.patience);
        let left = || {
            patience
                .saturating_sub(started.elapsed())
                .max(RETRY_INTERVAL)
        };
        let socket = loop {
            match dial(self.address(other), left()) {
                Ok(socket) => break socket,
                Err(error) if error.kind() == ErrorKind::InvalidInput => {
                    return Err(format!("cannot reach {name}: {error}"));
                }
                Err(error) if started.elapsed() > patience => {
                    return Err(format!("cannot reach {name} within {patience:?}: {error}"));
                }
                Err(_) => thread::sleep(RETRY_INTERVAL),
            }
        };
        let greeting = (self.greet(&socket, left()))
            .map_err(|error| format!("{name} does not answer as one of this cluster: {error}"))?;
        match self.recognise(&greeting)? {
            found if found == other => Ok(socket),
            found => Err(format!("{name} was started as process {found}")),
        }
    }

    fn greeting(&self) -> Greeting {
        Greeting {
            // Hashed again here, so that machines which would place rows differently do not match.
            build: stable_hash(&(self.fingerprint, env!("CARGO_PKG_VERSION"), usize::MAX - 1)),
            parameters: self.parameters,
            processes: self.addresses.len() as u64,
            threads: self.threads as u64,
            process: self.process as u64,
        }
    }

    fn greet(&self, mut socket: &TcpStream, time: Duration) -> io::Result<Greeting> {
        socket.set_nonblocking(false)?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(time))?;
        let own = self.greeting();
        let words = [
            MAGIC,
            own.build,
            own.parameters,
            own.processes,
            own.threads,
            own.process,
        ];
        socket.write_all(words.map(u64::to_be_bytes).as_flattened())?;
        let mut words = [[0; 8]; 6];
        socket.read_exact(words.as_flattened_mut())?;
        match words.map(u64::from_be_bytes) {
            [MAGIC, build, parameters, processes, threads, process] if process < processes => {
                Ok(Greeting {
                    build,
                    parameters,
                    processes,
                    threads,
                    process,
                })
            }
            _ => Err(io::Error::other("it speaks another protocol")),
        }
    }

    /// The number of the process that greeted, if it belongs to this cluster.
    fn recognise(&self, greeting: &Greeting) -> Result<usize, String> {
        let (own, other) = (self.greeting(), greeting.process);
        if greeting.build != own.build {
            return Err(format!(
                "process {other} runs other rules, or a build for another kind of machine"
            ));
        }
        if greeting.parameters != own.parameters {
            return Err(format!(
                "process {other} has other parameters than this one"
            ));
        }
        if (greeting.processes, greeting.threads) != (own.processes, own.threads) {
            return Err(format!(
                "process {other} was started with `-n {} -w {}`, and this one with `-n {} -w {}`",
                greeting.processes, greeting.threads, own.processes, own.threads
            ));
        }
        if self.reports {
            eprintln!("process {}: connected to process {other}", self.process);
        }
        usize::try_from(other).map_err(|error| error.to_string())
    }
}

fn dial(address: &str, time: Duration) -> io::Result<TcpStream> {
    let mut failure = io::Error::other("the name has no address");
    for address in address.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, time) {
            Ok(socket) => return Ok(socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}
