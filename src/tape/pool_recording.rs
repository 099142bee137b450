//! One process's pools, read whole from a program's tape.

use super::chunk::{MOST_BYTES, TapeError};
use super::pool::{PoolLedger, PoolReader, PoolSettings, PoolSymbols};
use super::program::{Ending, Part, ProgramReader, Stream};
use super::symbols::Symbols;

#[derive(Debug)]
pub struct PoolRecording {
    pub stream: Stream,
    pub settings: PoolSettings,
    pub symbols: Symbols,
    pub events: Vec<u8>,
    /// The operations that `--keep-last` left out, before and after those that it kept.
    pub dropped: (u64, u64),
    /// The functions whose touches of freed memory passed only for being in the pool's file.
    pub excused: Vec<String>,
    /// It is known only for the command's own process.
    pub ending: Option<Ending>,
    /// Where the file stops making sense, if it does.
    pub damaged_at: Option<usize>,
}

impl PoolRecording {
    pub fn read(file: &[u8], stream: Stream, settings: PoolSettings) -> Result<Self, TapeError> {
        let mut reader = ProgramReader::new(file)?;
        let (mut symbols, mut events, mut ending) = (PoolSymbols::default(), Vec::new(), None);
        let mut unpacked = 0;
        while ending.is_none()
            && let Some(part) = reader.next_part()
        {
            match part {
                Part::Symbols(number, packed) if number == stream.number => {
                    let Some((more, len)) = packed.unpack() else {
                        break;
                    };
                    symbols.append(more);
                    unpacked += len;
                }
                Part::Calls(run) if run.stream == stream.number => {
                    let Some(more) = run.events() else { break };
                    unpacked += more.len();
                    events.extend(more);
                }
                Part::Ending(found) => ending = Some(found),
                _ => {}
            }
            if unpacked > MOST_BYTES {
                return Err(TapeError::TooLarge);
            }
        }
        Ok(Self {
            dropped: (symbols.dropped_before, symbols.dropped_after),
            excused: std::mem::take(&mut symbols.excused),
            symbols: symbols
                .into_symbols()
                .ok_or(TapeError::Damaged(reader.offset))?,
            damaged_at: ending.is_none().then_some(reader.offset),
            ending: ending.filter(|_| stream.pid == reader.command.pid),
            stream,
            settings,
            events,
        })
    }

    pub fn has_fault(&self) -> bool {
        let (mut reader, mut ledger) = (PoolReader::default(), PoolLedger::default());
        let mut unread = &self.events[..];
        while let Some(event) = reader.next(&mut unread) {
            if ledger
                .take(&event, reader.thread)
                .is_some_and(|act| act.misuse.is_some())
            {
                return true;
            }
        }
        false
    }
}
