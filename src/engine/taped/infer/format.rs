//! Learns whether objects lie in blocks with a size word before them, and how that word is read.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::engine::taped::marks::Marks;
use crate::memory::{Address, AddressSpace, Extent, Size};
use crate::tape::{BlockFormat, Rounding, UsedFlag};

const LARGEST_HEADER: u64 = 64;
const FEWEST_VOTES: usize = 4;
/// The likeliest first.
const ROUNDINGS: [Rounding; 10] = [
    Rounding::Flags(3),
    Rounding::Flags(2),
    Rounding::Flags(4),
    Rounding::Flags(1),
    Rounding::Up(8),
    Rounding::Up(16),
    Rounding::Up(4),
    Rounding::Flags(0),
    Rounding::Units(16),
    Rounding::Units(8),
];

/// One way to read a word before an object as the distance to the next object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Guess {
    /// An index into [`ROUNDINGS`].
    rounding: usize,
    before_object: u8,
    width: u8,
    extra: u8,
}

/// Each pair of neighbours votes for every guess that explains the distance between them.
pub fn learn_format(mem: &AddressSpace, marks: &Marks) -> Option<BlockFormat> {
    let pairs = neighbours(mem, marks);
    let mut votes = BTreeMap::<Guess, Vec<Pair>>::new();
    for pair in &pairs {
        for guess in guesses(*pair, mem, marks) {
            votes.entry(guess).or_default().push(*pair);
        }
    }
    // A word that is always the same explains equal units by chance.
    votes.retain(|_, voters| {
        voters
            .iter()
            .map(Pair::distance)
            .collect::<BTreeSet<_>>()
            .len()
            > 1
    });
    let (guess, voters) = votes
        .into_iter()
        .min_by_key(|(guess, voters)| (Reverse(voters.len()), *guess))?;
    if voters.len() < FEWEST_VOTES.max(pairs.len() / 2) {
        return None;
    }
    let mut format = BlockFormat {
        width: guess.width,
        before_object: guess.before_object,
        lead: 0,
        rounding: ROUNDINGS[guess.rounding],
        extra: guess.extra,
        has_footer: false,
        used: None,
    };
    format.has_footer = voters
        .iter()
        .all(|pair| ends_in_footer(format, *pair, mem, marks));
    format.lead = lead(format, &voters, marks);
    Some(format)
}

/// Learns the flags, from a heap in which some objects have been freed between live ones.
pub fn learn_flags(mut format: BlockFormat, mem: &AddressSpace, marks: &Marks) -> BlockFormat {
    let (mut live, mut ended) = (Vec::new(), Vec::new());
    for region in mem.regions() {
        for (at, object) in marks.objects.within(region.extent) {
            let word = mem.peek_bits(size_word(format, at)).unwrap_or(0);
            let flags = if object.id.is_some() {
                &mut live
            } else {
                &mut ended
            };
            flags.push(format.rounding.flags(word));
        }
    }
    for mask in [1, 2, 4, 8] {
        let when_used = live.first().map_or(0, |flags| flags & mask);
        // A freed block that was merged may have left its old word behind.
        let differing = ended
            .iter()
            .filter(|&flags| flags & mask != when_used)
            .count();
        if live.iter().all(|flags| flags & mask == when_used) && 2 * differing > ended.len() {
            format.used = Some(UsedFlag { mask, when_used });
            return format;
        }
    }
    let has_flags = live.iter().chain(&ended).any(|&flags| flags != 0);
    if !has_flags && matches!(format.rounding, Rounding::Flags(_)) {
        format.rounding = Rounding::Flags(0);
    }
    format
}

pub fn size_word(format: BlockFormat, object: Address) -> Extent {
    (object - Size(format.before_object.into())).extent(Size(format.width.into()))
}

/// A live object, and the start of the next.
#[derive(Clone, Copy)]
struct Pair {
    object: Extent,
    next: Address,
}

impl Pair {
    fn distance(&self) -> Size {
        self.next - self.object.start
    }
}

fn neighbours(mem: &AddressSpace, marks: &Marks) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for region in mem.regions() {
        let objects: Vec<_> = marks.live_within(region.extent).collect();
        for two in objects.windows(2) {
            let ((at, object), (next, _)) = (two[0], two[1]);
            pairs.push(Pair {
                object: at.extent(object.size),
                next,
            });
        }
    }
    pairs
}

fn guesses(pair: Pair, mem: &AddressSpace, marks: &Marks) -> Vec<Guess> {
    let start = pair.object.start;
    let mut guesses = Vec::new();
    for (at, written) in marks
        .words
        .within((start - Size(LARGEST_HEADER)).up_to(start))
    {
        let Some(word) = mem.peek_bits(written.extent(at)) else {
            continue;
        };
        for (index, rounding) in ROUNDINGS.into_iter().enumerate() {
            if let Some(extra) = pair.distance().0.checked_sub(rounding.length(word).0)
                && extra <= LARGEST_HEADER
                && extra.is_multiple_of(4)
            {
                let before_object = (start - at).0 as u8;
                guesses.push(Guess {
                    rounding: index,
                    before_object,
                    width: written.width,
                    extra: extra as u8,
                });
            }
        }
    }
    guesses
}

fn ends_in_footer(format: BlockFormat, pair: Pair, mem: &AddressSpace, marks: &Marks) -> bool {
    let length = |word| mem.peek_bits(word).map(|bits| format.rounding.length(bits));
    let footer = size_word(format, pair.next).start - Size(format.width.into());
    marks.word_at(footer, format.width).and_then(length)
        == length(size_word(format, pair.object.start))
}

/// How much bookkeeping lies before the size word.
fn lead(format: BlockFormat, pairs: &[Pair], marks: &Marks) -> u8 {
    if format.has_footer {
        return 0;
    }
    if let Rounding::Units(unit) = format.rounding {
        return unit.saturating_sub(format.before_object);
    }
    if format.extra > 0 {
        return format.extra.saturating_sub(format.before_object);
    }
    let lead_of = |pair: &Pair| {
        let word = size_word(format, pair.next).start;
        let first = marks.words.within(pair.object.end().up_to(word)).next();
        first.map_or(0, |(at, _)| (word - at).0.min(LARGEST_HEADER) as u8)
    };
    pairs.iter().map(lead_of).min().unwrap_or(0)
}
