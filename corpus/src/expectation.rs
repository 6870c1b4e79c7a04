//! The result that a program states in a comment, such as `// expect: value Pair{A{}, B{}}`.

use featherstep_checker::{Report, Verdict};
use featherstep_languages::{Error, Outcome};

/// What a program says of its own result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// This verdict.
    Verdict(Verdict),
    /// `holds`, with this outcome.
    Outcome(Outcome),
    /// `holds`, with this FG value.
    Value(String),
    /// `holds`, with this output.
    Output(String),
}

/// What is expected of a program that states nothing.
pub fn passes(report: &Report, as_written: bool) -> bool {
    report.verdict.exit_code() == 0 || (as_written && report.runs_agree())
}

impl Expectation {
    /// Every expectation in `text`, with its words.
    pub fn all_in(text: &str) -> Result<Vec<(&str, Expectation)>, Error> {
        let stated = |(span, words)| {
            let message = "after `expect:` comes a verdict, an outcome, `value V` or `output \"text\"`";
            let unknown = || Error::new("expect", span, message).within(text);
            Ok((words, Expectation::parse(words).ok_or_else(unknown)?))
        };
        crate::families::comments(text, "expect:").map(stated).collect()
    }

    /// What is left of it for the same program with other names for its types.
    pub(crate) fn without_names(&self) -> Expectation {
        match self {
            Expectation::Value(_) => Expectation::Outcome(Outcome::Value),
            Expectation::Output(_) => Expectation::Verdict(Verdict::Holds),
            other => other.clone(),
        }
    }

    fn parse(words: &str) -> Option<Expectation> {
        match words.split_once(char::is_whitespace) {
            Some(("value", value)) => Some(Expectation::Value(value.into())),
            Some(("output", quoted)) => serde_json::from_str(quoted).ok().map(Expectation::Output),
            _ if words == Outcome::OutOfFuel.name() => Some(Expectation::Verdict(Verdict::Undecided)),
            _ => {
                let verdict = Verdict::ALL
                    .into_iter()
                    .find(|verdict| verdict.name() == words)
                    .map(Expectation::Verdict);
                verdict.or_else(|| {
                    Outcome::ALL.into_iter().find(|outcome| outcome.name() == words).map(Expectation::Outcome)
                })
            }
        }
    }

    /// `report` is absent if the program was rejected. Nothing holds `as_written`, so there it is enough
    /// that the runs agree and nothing is refuted.
    pub fn is_met(&self, report: Option<&Report>, as_written: bool) -> bool {
        let Some(report) = report else { return *self == Expectation::Verdict(Verdict::Rejected) };
        let compact = |value: &str| {
            if value.contains('"') { value.trim().to_owned() } else { value.split_whitespace().collect() }
        };
        match self {
            Expectation::Verdict(Verdict::Holds) if as_written => report.runs_agree(),
            Expectation::Verdict(verdict) => report.verdict == *verdict,
            _ if !passes(report, as_written) => false,
            Expectation::Outcome(outcome) => report.fg.outcome == *outcome,
            Expectation::Value(value) => report.fg.value.as_deref().map(compact) == Some(compact(value)),
            Expectation::Output(output) => report.output == *output,
        }
    }
}
