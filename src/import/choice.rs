//! Which of the processes on a program's tape to read.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Problem;
use crate::tape::{Part, PoolRecording, PoolSettings, ProgramReader, Stream};
use crate::words::{counted, printable};

const MOST_NAMED: usize = 8;
const MOST_SEARCHED: usize = 64;

/// Which process to read.
#[derive(Clone, Debug)]
pub(super) enum Choice {
    /// With what to say of the others.
    Stream(u32, Option<String>),
    Pool(Arc<PoolRecording>, Option<String>),
    /// For a program that is still running, where the busiest is not known yet.
    FirstProgram,
}

/// The busiest process, or the busiest part of the one with this `pid`. A shell comes last.
pub(super) fn choose(file: &[u8], pid: Option<u64>) -> Result<Choice, Problem> {
    let mut reader = ProgramReader::new(file)?;
    let mut streams: Vec<(Stream, u64)> = Vec::new();
    let mut index_by_number = FxHashMap::default();
    while let Some(part) = reader.next_part() {
        match part {
            Part::Stream(stream) => {
                index_by_number.insert(stream.number, streams.len());
                streams.push((stream, 0));
            }
            Part::Calls(run) => {
                if let Some(&index) = index_by_number.get(&run.stream) {
                    streams[index].1 += u64::from(run.count);
                }
            }
            Part::Ending(_) | Part::Symbols(..) => {}
        }
    }
    streams.sort_by_key(|(stream, calls)| (stream.is_shell() || *calls == 0, Reverse(*calls)));
    if pid.is_none() && streams.len() > 1 {
        put_faulty_first(file, &mut streams);
    }
    let chosen = streams
        .iter()
        .position(|(stream, _)| pid.is_none_or(|pid| stream.pid == pid));
    let Some(chosen) = chosen else {
        return match pid {
            Some(wanted) => Err(Problem::NoSuchProcess {
                wanted,
                found: list(&streams),
            }),
            None => Ok(Choice::FirstProgram),
        };
    };
    let (stream, _) = streams.remove(chosen);
    streams.retain(|(other, calls)| *calls > 0 && other.pid != stream.pid);
    let others = (pid.is_none() && !streams.is_empty()).then(|| {
        let name = printable(&stream.name);
        format!(
            "only process {} ({name}) is read; --pid chooses among {}",
            stream.pid,
            list(&streams)
        )
    });
    Ok(match stream.pool.clone() {
        Some(pool) => Choice::Pool(Arc::new(PoolRecording::read(file, stream, *pool)?), others),
        None => Choice::Stream(stream.number, others),
    })
}

/// A fault in a quiet process must not hide behind a busy one.
fn put_faulty_first(file: &[u8], streams: &mut [(Stream, u64)]) {
    let has_fault = |(stream, _): &(Stream, u64)| {
        let read = |pool: &PoolSettings| PoolRecording::read(file, stream.clone(), pool.clone());
        stream
            .pool
            .as_deref()
            .is_some_and(|pool| read(pool).is_ok_and(|it| it.has_fault()))
    };
    if let Some(faulty) = streams.iter().take(MOST_SEARCHED).position(has_fault) {
        streams[..=faulty].rotate_right(1);
    }
}

fn list(streams: &[(Stream, u64)]) -> String {
    let mut named = Vec::new();
    for (stream, calls) in streams.iter().take(MOST_NAMED) {
        named.push(format!(
            "{} ({}, {})",
            stream.pid,
            printable(&stream.name),
            counted(*calls, "call")
        ));
    }
    if streams.len() > MOST_NAMED {
        named.push(format!("and {} more", streams.len() - MOST_NAMED));
    }
    named.join(", ")
}
