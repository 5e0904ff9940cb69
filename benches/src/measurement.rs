//! The median of some runs, and how it compares with others.

use bench_common::{Answer, Sample};

use crate::table::{self, Verdict};

#[derive(Clone, Debug)]
pub struct Measurement {
    pub label: String,
    /// For a run stopped at the limit, this and the memory are lower bounds.
    pub seconds: f64,
    pub peak_mb: Option<f64>,
    pub idle_mb: Option<f64>,
    /// `None` if the run was stopped.
    pub answer: Option<Answer>,
}

impl Measurement {
    pub fn stopped(label: &str, seconds: f64, peak_mb: Option<f64>) -> Self {
        Self {
            label: label.to_owned(),
            seconds,
            peak_mb,
            idle_mb: None,
            answer: None,
        }
    }

    pub fn of(label: &str, sample: Sample) -> Self {
        let Sample {
            seconds,
            peak_mb,
            idle_mb,
            answer,
        } = sample;
        Self {
            label: label.to_owned(),
            seconds,
            peak_mb,
            idle_mb,
            answer: Some(answer),
        }
    }

    /// The run of median time, with the median of the peaks. Of two, the greater counts.
    pub fn median(mut runs: Vec<Self>) -> Option<Self> {
        let mut peaks: Vec<_> = runs.iter().filter_map(|run| run.peak_mb).collect();
        peaks.sort_by(f64::total_cmp);
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let middle = runs.get(runs.len() / 2)?.clone();
        Some(Self {
            peak_mb: peaks.get(peaks.len() / 2).copied(),
            ..middle
        })
    }

    pub fn finished(&self) -> bool {
        self.answer.is_some()
    }

    pub fn time(&self) -> String {
        format!("{}{}", self.bound(), table::time(self.seconds))
    }

    pub fn memory(&self) -> String {
        self.peak_mb
            .map_or_else(String::new, |peak| format!("{}{peak:.0} MB", self.bound()))
    }

    fn bound(&self) -> &'static str {
        if self.finished() { "" } else { "> " }
    }
}

/// The least cost among some rivals over our own: above 1, we are ahead.
///
/// A stopped rival leaves only bounds, so the truth lies from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lead {
    pub low: f64,
    pub high: f64,
}

impl Lead {
    pub fn in_time<'a>(
        ours: &Measurement,
        rivals: impl IntoIterator<Item = &'a Measurement>,
    ) -> Option<Self> {
        Self::by(ours, rivals, |run| Some(run.seconds))
    }

    pub fn in_memory<'a>(
        ours: &Measurement,
        rivals: impl IntoIterator<Item = &'a Measurement>,
    ) -> Option<Self> {
        Self::by(ours, rivals, |run| run.peak_mb)
    }

    fn by<'a>(
        ours: &Measurement,
        rivals: impl IntoIterator<Item = &'a Measurement>,
        cost: fn(&Measurement) -> Option<f64>,
    ) -> Option<Self> {
        let own = cost(ours)?;
        let (mut low, mut high) = (f64::INFINITY, f64::INFINITY);
        for rival in rivals {
            let ratio = cost(rival)? / own;
            low = low.min(ratio);
            if rival.finished() {
                high = high.min(ratio);
            }
        }
        low.is_finite().then_some(Self {
            low: if ours.finished() { low } else { 0.0 },
            high,
        })
    }

    pub fn geometric_mean(leads: &[Self]) -> Option<Self> {
        let count = f64::from(u32::try_from(leads.len()).ok().filter(|&count| count > 0)?);
        let mean = |end: fn(&Self) -> f64| {
            (leads.iter().map(|lead| end(lead).ln()).sum::<f64>() / count).exp()
        };
        Some(Self {
            low: mean(|lead| lead.low),
            high: mean(|lead| lead.high),
        })
    }

    pub fn reaches(self, target: f64) -> Verdict {
        if self.low >= target {
            Verdict::Met
        } else if self.high < target {
            Verdict::Missed
        } else {
            Verdict::Open
        }
    }
}

impl std::fmt::Display for Lead {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (low, high) = (table::ratio(self.low), table::ratio(self.high));
        match (self.low > 0.0, self.high.is_finite()) {
            (true, true) if low == high => f.write_str(&low),
            (true, true) => write!(f, "at least {low}, at most {high}"),
            (true, false) => write!(f, "at least {low}"),
            (false, true) => write!(f, "at most {high}"),
            (false, false) => f.write_str("unknown"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Answer, Lead, Measurement, Verdict};

    fn stopped(seconds: f64) -> Measurement {
        Measurement::stopped("", seconds, None)
    }

    fn finished(seconds: f64) -> Measurement {
        Measurement {
            answer: Some(Answer::default()),
            ..stopped(seconds)
        }
    }

    #[test]
    fn a_stopped_rival_bounds_the_lead() {
        let lead = Lead::in_time(&finished(2.0), &[finished(20.0), stopped(8.0)]).unwrap();
        assert_eq!(
            lead,
            Lead {
                low: 4.0,
                high: 10.0
            }
        );
        let verdicts = [4.0, 5.0, 11.0].map(|target| lead.reaches(target));
        assert_eq!(verdicts, [Verdict::Met, Verdict::Open, Verdict::Missed]);
    }

    #[test]
    fn our_own_stopped_run_meets_no_target() {
        let lead = Lead::in_time(&stopped(2.0), &[finished(20.0)]).unwrap();
        assert_eq!(lead.reaches(1.0), Verdict::Open);
        assert_eq!(Lead::in_time(&finished(2.0), &[]), None);
    }
}
