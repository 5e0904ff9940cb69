//! A connection to another process, which records a failure where timely would panic.

use std::io::{self, BufReader, Cursor, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::networking::MessageHeader;

use crate::core::threads::lock;
use crate::options::live::dataflow::Epoch;

const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(200);

// Timely's header is six big-endian words: channel, source, the range of targets, length, sequence number.
type Header = [[u8; 8]; 6];

/// Timely's last message on a connection.
const GOODBYE: MessageHeader = MessageHeader {
    channel: 0,
    source: 0,
    target_lower: 0,
    target_upper: 0,
    length: 0,
    seqno: 0,
};

/// The processes that are gone.
#[derive(Default)]
pub struct Departures {
    /// The first commit that cannot finish, and why.
    earliest: Mutex<Option<(Epoch, String)>>,
}

impl Departures {
    fn record(&self, epoch: Epoch, reason: String) {
        let mut earliest = lock(&self.earliest);
        if earliest.as_ref().is_none_or(|(known, _)| epoch < *known) {
            *earliest = Some((epoch, reason));
        }
    }

    /// Fails with the reason, if this commit can never finish.
    pub fn check(&self, epoch: Epoch) -> Result<(), String> {
        match &*lock(&self.earliest) {
            Some((first, reason)) if *first <= epoch => Err(reason.clone()),
            _ => Ok(()),
        }
    }
}

struct Connection {
    socket: TcpStream,
    /// Held while a message is written. Timely only ever writes whole messages.
    writing: Mutex<()>,
    name: String,
    patience: Duration,
    departures: Arc<Departures>,
}

impl Connection {
    /// Failures are left to the reading side, which finds the same one and knows whether it matters.
    fn send(&self, messages: &[u8]) {
        let _writing = lock(&self.writing);
        if (&self.socket).write_all(messages).is_err() {
            let _ = self.socket.shutdown(Shutdown::Write);
        }
    }

    /// A message for no worker: a sign of life, with a number of commits that this process has finished.
    fn send_note(&self, commits: Epoch) {
        let mut message = Vec::new();
        let header = MessageHeader {
            length: 8,
            ..GOODBYE
        };
        let _ = header.write_to(&mut message);
        message.extend(u64::from(commits).to_be_bytes());
        self.send(&message);
    }
}

/// Reads whole messages only, and ends them with a goodbye whatever becomes of the other process.
pub struct Link {
    connection: Arc<Connection>,
    reader: Option<BufReader<TcpStream>>,
    message: Cursor<Vec<u8>>,
    /// How many the other process is known to have finished.
    commits: Epoch,
    has_ended: bool,
}

impl Link {
    pub fn open(
        socket: TcpStream,
        name: String,
        patience: Duration,
        departures: &Arc<Departures>,
    ) -> io::Result<Link> {
        socket.set_read_timeout(Some(patience))?;
        let connection = Arc::new(Connection {
            socket,
            writing: Mutex::new(()),
            name,
            patience,
            departures: Arc::clone(departures),
        });
        let watched = Arc::downgrade(&connection);
        let beat = move || {
            while (watched.upgrade().map(|connection| connection.send_note(0))).is_some() {
                thread::sleep(HEARTBEAT_INTERVAL);
            }
        };
        thread::Builder::new()
            .name("datalog-heartbeat".into())
            .spawn(beat)?;
        Ok(Link::over(connection))
    }

    fn over(connection: Arc<Connection>) -> Link {
        Link {
            connection,
            reader: None,
            message: Cursor::default(),
            commits: 0,
            has_ended: false,
        }
    }

    pub fn send_note(&self, commits: Epoch) {
        self.connection.send_note(commits);
    }

    /// Reads the next message for a worker into `message`, and tells whether there was one.
    fn receive(&mut self) -> io::Result<bool> {
        let reader = match &mut self.reader {
            Some(reader) => reader,
            none => none.insert(BufReader::new(self.connection.socket.try_clone()?)),
        };
        loop {
            let mut header = Header::default();
            reader.read_exact(header.as_flattened_mut())?;
            let [_, _, first_target, last_target, length, _] = header.map(u64::from_be_bytes);
            if length == 0 {
                return Ok(false);
            }
            if first_target == last_target {
                let mut note = [0; 8];
                reader.read_exact(&mut note)?;
                let commits = Epoch::try_from(u64::from_be_bytes(note)).unwrap_or(0);
                self.commits = self.commits.max(commits);
                continue;
            }
            let message = self.message.get_mut();
            message.extend(header.as_flattened());
            if reader.take(length).read_to_end(message)? as u64 == length {
                return Ok(true);
            }
            return Err(ErrorKind::UnexpectedEof.into());
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        self.message.set_position(0);
        self.message.get_mut().clear();
        let received = self.receive();
        let Connection { name, patience, .. } = &*self.connection;
        let (epoch, reason) = match received {
            Ok(true) => return Ok(()),
            // A process that finished a commit had sent all that the others need to finish it.
            Ok(false) => (self.commits, format!("{name} has left the cluster")),
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => {
                    (0, format!("{name} has been silent for {patience:?}"))
                }
                ErrorKind::UnexpectedEof => (0, format!("{name} was lost: its connection closed")),
                _ => (0, format!("{name} was lost: {error}")),
            },
        };
        self.connection.departures.record(epoch, reason);
        // This frees our own writer if it is blocked, and the other process if it waits to leave.
        let _ = self.connection.socket.shutdown(Shutdown::Both);
        self.has_ended = true;
        self.message.get_mut().clear();
        GOODBYE.write_to(self.message.get_mut())
    }
}

impl Clone for Link {
    /// At most one of the clones may read.
    fn clone(&self) -> Link {
        Link::over(Arc::clone(&self.connection))
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.message.position() == self.message.get_ref().len() as u64 && !self.has_ended {
            self.refill()?;
        }
        self.message.read(buffer)
    }
}

impl Write for Link {
    fn write(&mut self, messages: &[u8]) -> io::Result<usize> {
        self.connection.send(messages);
        Ok(messages.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Link> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.connection.socket.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        let _ = self.connection.socket.shutdown(how);
        Ok(())
    }
}
