//! Real processes on loopback. Each is this test binary again, running the test that started it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{self, Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, io, thread};

use datalog_runtime::live::Cluster;
use datalog_runtime::live::timely::{CommunicationConfig, Config};
use datalog_runtime::{Error, datalog};

use crate::Paths;

/// Holds a member's number, then the addresses of all.
const MEMBER: &str = "DATALOG_TEST_MEMBER";
/// A member that says nothing for this long is taken to hang.
const HANG: Duration = Duration::from_secs(60);
const PANICS: u32 = 1000;
/// An edge from here starts a recursion that would take hours.
const ENDLESS: u32 = 2000;

datalog! {
    #![incremental]
    struct Network;
    input edge(u32, u32);
    relation path(u32, u32);
    relation counter(u32);
    output fact(String);

    path(x, y) :- edge(x, y), if x != PANICS || panic!("a rule panics");
    path(x, z) :- path(x, y), edge(y, z);
    counter(0) :- edge(ENDLESS, _);
    counter(n + 1) :- counter(n), n < u32::MAX, if n != 100 || say("busy");
    fact("stated");
    fact(format!("{x}>{y}")) :- path(x, y), !edge(x, y);
    fact(format!("{x}#{n}")) :- edge(x, _), let n = count() over { path(x, _) };
    fact("counted") :- counter(u32::MAX);
    :- edge(x, x);
}

fn edges() -> Vec<(u32, u32)> {
    (0..30)
        .flat_map(|x| [(x, x + 1 + x % 3), (x, x * 2 + 1)])
        .collect()
}

fn say(text: &str) -> bool {
    println!("\nsays {text}");
    true
}

fn cluster(process: usize, threads: usize, addresses: &[String]) -> Cluster {
    let addresses = addresses.to_vec();
    let communication = CommunicationConfig::Cluster {
        threads,
        process,
        addresses,
        report: false,
        zerocopy: false,
    };
    Config {
        communication,
        ..Config::thread()
    }
    .into()
}

fn free_addresses(count: usize) -> Vec<String> {
    let listeners: Vec<_> = (0..count)
        .map(|_| TcpListener::bind("127.0.0.1:0").unwrap())
        .collect();
    listeners
        .iter()
        .map(|listener| listener.local_addr().unwrap().to_string())
        .collect()
}

/// Commits once for each line of edits such as `+1,2 -3,4`, and says its share of the model.
fn serve(cluster: Cluster) -> Result<(), Error> {
    let mut program = Network::new();
    program.edge.extend(
        edges()
            .into_iter()
            .skip(cluster.process())
            .step_by(cluster.processes()),
    );
    let mut live = program.live_on(cluster)?;
    say(&live.model().fact.sorted().join(" "));
    for line in io::stdin().lines() {
        for edit in line.unwrap().split_whitespace() {
            let (x, y) = edit[1..].split_once(',').unwrap();
            let edge = (x.parse().unwrap(), y.parse().unwrap());
            if edit.starts_with('+') {
                live.edge.insert(edge)
            } else {
                live.edge.remove(&edge)
            };
        }
        match live.commit() {
            Err(Error::Violated { .. }) => say("violated"),
            result => result.map(|_| say(&live.model().fact.sorted().join(" ")))?,
        };
    }
    Ok(())
}

struct Member {
    child: Child,
    sayings: Receiver<String>,
}

impl Member {
    fn commit(&mut self, edits: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{edits}").unwrap();
    }

    /// `None` once it has ended.
    fn hear(&self) -> Option<String> {
        let heard = self.sayings.recv_timeout(HANG);
        assert_ne!(heard, Err(mpsc::RecvTimeoutError::Timeout));
        heard.ok()
    }

    /// Its error. It must present no model first.
    fn failure(&mut self) -> String {
        let said: Vec<_> = std::iter::from_fn(|| self.hear())
            .filter(|text| text != "busy")
            .collect();
        assert!(!self.child.wait().unwrap().success());
        assert!(
            said.len() == 1 && said[0].starts_with("the cluster failed"),
            "{said:?}"
        );
        said.concat()
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// In a member, it serves and never returns. In the test, it starts the members and checks their first model.
fn start(test: &str, processes: usize, threads: usize, patience: Duration) -> Vec<Member> {
    if let Ok(member) = env::var(MEMBER) {
        let words: Vec<String> = member.split(' ').map(String::from).collect();
        let result =
            serve(cluster(words[0].parse().unwrap(), threads, &words[1..]).patience(patience));
        process::exit(
            result
                .map_err(|error| say(&error.to_string()))
                .is_err()
                .into(),
        );
    }
    let addresses = free_addresses(processes).join(" ");
    let spawn = |process| {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["--exact", "--nocapture", &format!("cluster::{test}")])
            .env(MEMBER, format!("{process} {addresses}"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let (sender, sayings) = mpsc::channel();
        thread::spawn(move || {
            let mut said = lines.filter_map(|line| Some(line.strip_prefix("says ")?.to_owned()));
            said.try_for_each(|text| sender.send(text))
        });
        Member { child, sayings }
    };
    let members: Vec<_> = (0..processes).map(spawn).collect();
    assert_shares_make_up(&members, edges());
    members
}

/// Every member has some rows, and none has a row of another.
fn assert_shares_make_up(members: &[Member], edge: Vec<(u32, u32)>) {
    let shares: Vec<_> = members
        .iter()
        .map(|member| member.hear().unwrap())
        .collect();
    let mut union: Vec<_> = shares.iter().flat_map(|share| share.split(' ')).collect();
    union.sort_unstable();
    assert_eq!(union, Network { edge }.run().unwrap().fact.sorted());
}

fn commit_all(members: &mut [Member], edits_of_first: &str, edits_of_others: &str) {
    members[0].commit(edits_of_first);
    members[1..]
        .iter_mut()
        .for_each(|member| member.commit(edits_of_others));
}

fn agree_with_run(mut members: Vec<Member>) {
    let mut edge = edges();
    let (x, y) = edge.remove(0);
    commit_all(&mut members, &format!("-{x},{y} +70,3"), "+70,3 +5,71");
    edge.extend([(70, 3), (5, 71)]);
    // The first two edges are equal, and another process still has the second.
    assert_shares_make_up(&members, edge.clone());

    commit_all(&mut members, "+9,9", "");
    assert!(
        members
            .iter()
            .all(|member| member.hear().unwrap() == "violated")
    );

    commit_all(&mut members, "-9,9", &format!("-{x},{y} -5,71"));
    // Each leaves as soon as it has finished, which the others must not mind.
    members
        .iter_mut()
        .for_each(|member| drop(member.child.stdin.take()));
    edge.retain(|&other| other != (x, y) && other != (5, 71));
    assert_shares_make_up(&members, edge);
    assert!(
        members
            .iter_mut()
            .all(|member| member.hear().is_none() && member.child.wait().unwrap().success())
    );
}

#[test]
fn two_processes_agree_with_run() {
    agree_with_run(start("two_processes_agree_with_run", 2, 2, HANG));
}

#[test]
fn three_processes_agree_with_run() {
    agree_with_run(start("three_processes_agree_with_run", 3, 1, HANG));
}

#[test]
fn a_kill_between_commits_fails_the_others() {
    let mut members = start("a_kill_between_commits_fails_the_others", 2, 1, HANG);
    drop(members.pop());
    members[0].commit("+70,3");
    let failure = members[0].failure();
    assert!(
        failure.contains("process 1 at") && failure.contains("was lost"),
        "{failure}"
    );
}

#[test]
fn a_kill_during_a_commit_fails_the_others() {
    let mut members = start("a_kill_during_a_commit_fails_the_others", 3, 1, HANG);
    commit_all(&mut members, &format!("+{ENDLESS},0"), "");
    let is_busy = |member: &Member| {
        member
            .sayings
            .recv_timeout(Duration::from_millis(10))
            .is_ok()
    };
    assert!(members.iter().cycle().take(6000).any(is_busy));
    drop(members.remove(1));
    for member in &mut members {
        member.failure();
    }
}

#[test]
fn a_panic_in_one_process_fails_the_other() {
    let mut members = start("a_panic_in_one_process_fails_the_other", 2, 1, HANG);
    commit_all(&mut members, &format!("+{PANICS},0"), "");
    let said: Vec<_> = members.iter().filter_map(Member::hear).collect();
    assert!(
        said.len() == 1 && said[0].contains("has left the cluster"),
        "{said:?}"
    );
}

#[test]
#[cfg(unix)]
fn a_frozen_process_fails_the_other() {
    let mut members = start(
        "a_frozen_process_fails_the_other",
        2,
        1,
        Duration::from_secs(5),
    );
    let freeze = format!("kill -STOP {}", members[1].child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &freeze])
            .status()
            .unwrap()
            .success()
    );
    members[0].commit("");
    assert!(members[0].failure().contains("has been silent for 5s"));
}

#[test]
fn a_process_that_never_comes_is_an_error() {
    let alone = cluster(0, 1, &free_addresses(2)).patience(Duration::ZERO);
    let error = Paths::new().live_on(alone).unwrap_err().to_string();
    assert!(
        error.contains("process 1 at") && error.contains("did not connect within 1s"),
        "{error}"
    );
}

#[test]
fn processes_must_run_the_same_rules_with_the_same_flags() {
    let addresses = free_addresses(2);
    thread::scope(|scope| {
        scope.spawn(|| {
            Network::new()
                .live_on(cluster(1, 1, &addresses))
                .unwrap_err()
        });
        let error = Paths::new().live_on(cluster(0, 1, &addresses)).unwrap_err();
        assert!(
            error.to_string().contains("process 1 runs other rules"),
            "{error}"
        );
    });
    let addresses = free_addresses(2);
    thread::scope(|scope| {
        scope.spawn(|| Paths::new().live_on(cluster(1, 2, &addresses)).unwrap_err());
        let error = Paths::new().live_on(cluster(0, 1, &addresses)).unwrap_err();
        assert!(
            error.to_string().contains("was started with `-n 2 -w 2`"),
            "{error}"
        );
    });
}

#[test]
fn processes_with_other_parameters_are_refused() {
    #[derive(Clone, Hash)]
    struct Mode(bool);
    datalog! {
        #![incremental]
        struct Tuned { limit: f64, mode: Mode, names: std::collections::HashSet<u32> }
        output answer(bool);
        answer(self.mode.0 && self.limit > 0.0 && self.names.contains(&1));
    }
    let tuned = |limit, mode| Tuned::new(limit, Mode(mode), (0..100).collect());
    for (other, is_same) in [
        (tuned(1.5, true), true),
        (tuned(2.5, true), false),
        (tuned(1.5, false), false),
    ] {
        let addresses = free_addresses(2);
        thread::scope(|scope| {
            scope.spawn(|| other.live_on(cluster(1, 1, &addresses)).is_ok());
            let error = tuned(1.5, true).live_on(cluster(0, 1, &addresses)).err();
            let expected = "the cluster failed: process 1 has other parameters than this one";
            assert_eq!(
                error.map(|it| it.to_string()).as_deref(),
                (!is_same).then_some(expected)
            );
        });
    }
}
