//! Coq identifiers for a program's names. Of a user's text, only ASCII letters and digits get into them.

use featherstep_languages::reading::text::printable;
use hashbrown::HashMap;

/// The letters and digits of a name that are kept.
const LONGEST: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Type,
    Method,
    Field,
    /// A function of the target that is no method.
    Helper,
    /// A constructor of the target that is no type's.
    Constructor,
    /// A method's declaration in the source.
    Source,
    /// A function's definition in the target.
    Target,
}

impl Kind {
    #[cfg(test)]
    pub(super) const ALL: [Kind; 7] =
        [Kind::Type, Kind::Method, Kind::Field, Kind::Helper, Kind::Constructor, Kind::Source, Kind::Target];

    /// No name of the theory starts with one of these.
    pub(super) fn prefix(self) -> &'static str {
        match self {
            Kind::Type => "T_",
            Kind::Method => "M_",
            Kind::Field => "F_",
            Kind::Helper => "H_",
            Kind::Constructor => "C_",
            Kind::Source => "FG_",
            Kind::Target => "TL_",
        }
    }
}

#[derive(Default)]
pub(super) struct Names {
    /// By the kind, and two numbers that tell its things apart.
    given: HashMap<(Kind, [usize; 2]), String>,
    /// How many names have been spelled so.
    spellings: HashMap<String, usize>,
    /// The definitions of the identifiers that stand for numbers.
    pub(super) definitions: String,
    /// Each of those with its name in full.
    pub(super) legend: String,
}

impl Names {
    /// An identifier that nothing else has. Names that differ only in other characters get `'2`, `'3` and so on.
    pub(super) fn fresh(&mut self, kind: Kind, name: &str) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_");
        stem.truncate(LONGEST);
        let spelling = format!("{}{stem}", kind.prefix());
        let count = self.spellings.entry(spelling.clone()).or_default();
        *count += 1;
        if *count == 1 { spelling } else { format!("{spelling}'{count}") }
    }

    /// The identifier of a thing, which is defined as `number` when it is first asked for.
    pub(super) fn of(&mut self, kind: Kind, key: [usize; 2], name: &str, number: &str) -> String {
        if let Some(identifier) = self.given.get(&(kind, key)) {
            return identifier.clone();
        }
        let identifier = self.fresh(kind, name);
        self.definitions += &format!("Definition {identifier} := {number}.\n");
        self.legend += &format!("{identifier} is {}\n", printable(name));
        self.given.insert((kind, key), identifier.clone());
        identifier
    }
}

#[test]
fn names_that_look_alike_get_different_identifiers_of_safe_characters() {
    let (mut names, long) = (Names::default(), "a".repeat(LONGEST));
    let given =
        ["List[int]", "List_int", "é", "è", "x *) Axiom wrong : False. (*", &long, &format!("{long}b")];
    assert_eq!(
        given.map(|name| names.fresh(Kind::Type, name)),
        [
            "T_List_int",
            "T_List_int'2",
            "T_",
            "T_'2",
            "T_x_Axiom_wrong_False",
            &format!("T_{long}"),
            &format!("T_{long}'2")
        ]
    );
}
