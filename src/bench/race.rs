//! Sampling contenders in turn, and summing up their samples.

use super::contender::Contender;
use super::effort::Effort;

/// Warming up doubles the rounds of a sample until it is long enough, or has this many.
const MOST_ROUNDS: u64 = 1 << 24;

/// A contender's samples, in nanoseconds per operation.
#[derive(Clone, Debug)]
pub struct Standing {
    /// The contender's name.
    pub name: String,
    /// The middle sample.
    pub median: f64,
    /// The distance between the quartiles, as a share of the median.
    pub spread: f64,
    /// In the order in which they were taken.
    samples: Vec<f64>,
}

impl Standing {
    fn of(name: String, samples: Vec<f64>) -> Self {
        let [lower, median, upper] = quartiles(samples.clone());
        Self {
            name,
            median,
            spread: (upper - lower) / median.max(f64::MIN_POSITIVE),
            samples,
        }
    }

    /// How many times as fast as a rival in the same race. Each sample is set against the rival's
    /// of the same turn, so that a machine whose speed drifts favours neither.
    pub fn speed_against(&self, rival: &Self) -> f64 {
        let [_, median, _] = self.ratios_against(rival);
        median
    }

    /// Whether it was the faster in three turns of four.
    pub(super) fn mostly_beats(&self, rival: &Self) -> bool {
        let [lower, ..] = self.ratios_against(rival);
        lower > 1.0
    }

    fn ratios_against(&self, rival: &Self) -> [f64; 3] {
        let turns = rival.samples.iter().zip(&self.samples);
        quartiles(turns.map(|(theirs, ours)| theirs / ours).collect())
    }
}

fn quartiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|number| values[(values.len() - 1) * number / 4])
}

/// Warms each contender up, and then samples them in turn, so that drift and noise fall on all
/// alike.
pub fn race(mut contenders: Vec<Contender>, effort: Effort) -> Vec<Standing> {
    let mut rounds = Vec::new();
    for contender in &mut contenders {
        rounds.push(warm_up(contender, effort));
    }
    let mut samples = vec![Vec::new(); contenders.len()];
    for repeat in 0..effort.repeats {
        for turn in 0..contenders.len() {
            // Each repeat starts with another contender.
            let index = (turn + repeat) % contenders.len();
            let timing = contenders[index].sample(rounds[index]);
            samples[index].push(timing.nanoseconds_each());
        }
    }
    contenders
        .into_iter()
        .zip(samples)
        .map(|(contender, samples)| Standing::of(contender.name().into(), samples))
        .collect()
}

/// Returns the rounds that make a sample long enough.
fn warm_up(contender: &mut Contender, effort: Effort) -> u64 {
    let mut rounds = 1;
    while contender.sample(rounds).time < effort.sample && rounds < MOST_ROUNDS {
        rounds *= 2;
    }
    rounds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_standing_is_the_median_and_the_distance_between_quartiles() {
        let standing = Standing::of("x".into(), vec![100.0, 9.0, 1.0, 12.0, 10.0]);
        assert_eq!((standing.median, standing.spread), (10.0, 0.3));
    }

    #[test]
    fn a_machine_that_slows_down_between_two_turns_does_not_change_the_ratio() {
        // It halves its speed after our third sample and before the rival's.
        let ours = Standing::of("ours".into(), vec![1.0, 1.0, 1.0, 2.0, 2.0]);
        let rival = Standing::of("rival".into(), vec![3.0, 3.0, 6.0, 6.0, 6.0]);
        assert_eq!(
            (rival.median / ours.median, ours.speed_against(&rival)),
            (6.0, 3.0)
        );
    }
}
