//! Keeping the two schemes apart: their costs are not comparable, so no figure mixes them.

use featherstep_languages::fg::Scheme;

use crate::statistics::{self, Group};
use crate::{Row, counted, grouped};

const PAPER: &str = "the paper's scheme";
pub(crate) const DICTIONARIES: &str = "dictionaries";

/// The programs of one scheme. The paper's has the monomorphised ones too.
pub(crate) struct Part<'a> {
    pub scheme: &'static str,
    pub rows: Vec<&'a Row>,
}

/// The programs of a batch by scheme. The larger part leads, and has the rejected programs.
pub(crate) struct Schemes<'a> {
    pub leading: Part<'a>,
    pub other: Part<'a>,
}

impl<'a> Schemes<'a> {
    pub fn of(rows: &'a [Row]) -> Self {
        let by_dictionaries =
            |at: usize| rows[at].run.as_ref().is_some_and(|run| run.scheme == Some(Scheme::Dictionaries));
        let count = (0..rows.len()).filter(|&at| by_dictionaries(at)).count();
        let dictionaries_lead = 2 * count > rows.iter().filter(|row| row.run.is_some()).count();
        let part = |leads: bool| {
            let is_own =
                |&at: &usize| (rows[at].run.is_none() || by_dictionaries(at) == dictionaries_lead) == leads;
            let scheme = if dictionaries_lead == leads { DICTIONARIES } else { PAPER };
            Part { scheme, rows: (0..rows.len()).filter(is_own).map(|at| &rows[at]).collect() }
        };
        Schemes { leading: part(true), other: part(false) }
    }

    /// Those that have programs, and in any case the leading one.
    pub fn parts(&self) -> impl Iterator<Item = &Part<'a>> {
        [&self.leading].into_iter().chain(Some(&self.other).filter(|other| !other.rows.is_empty()))
    }

    fn is_plain(&self) -> bool {
        self.parts().all(|part| part.scheme == PAPER)
    }

    /// A group for each scheme, unless all is the paper's.
    pub fn totals(&self) -> Vec<Group> {
        let total = |part: &Part| Group::of("scheme", part.scheme, part.rows.iter().copied());
        if self.is_plain() { Vec::new() } else { self.parts().map(total).collect() }
    }

    /// The leading scheme's groups, and after the first of them, the totals.
    pub fn groups(&self) -> Vec<Group> {
        let mut groups = statistics::groups(&self.leading.rows);
        groups.splice(1..1, self.totals());
        groups
    }

    /// What the groups cover, if that needs saying.
    pub fn caption(&self) -> Option<String> {
        let caption = format!(
            "Each row but those for a scheme has only the programs that go by {}.",
            self.leading.scheme
        );
        (!self.other.rows.is_empty()).then_some(caption)
    }

    /// `translation` is what the batch's header names.
    pub fn heading(&self, translation: &str) -> String {
        let programs = counted(self.parts().map(|part| part.rows.len() as u64).sum(), "program");
        let share = |part: &Part| format!("{} by {}", grouped(part.rows.len() as u64), part.scheme);
        let shares = self.parts().map(share).collect::<Vec<_>>().join(", ");
        match translation.split(", and ").all(|it| it == "the paper's translation") {
            _ if self.is_plain() => format!("{programs} against {translation}"),
            true if self.other.rows.is_empty() => format!("{programs}, translated by {DICTIONARIES}"),
            true => format!("{programs}: {shares}"),
            false => format!("{programs} against {translation}: {shares}"),
        }
    }
}
