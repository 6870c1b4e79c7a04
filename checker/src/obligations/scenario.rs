//! What the arguments of a method must be like to reach a case, apart from the search's symbols.

use featherstep_languages::fg::TypeId;

pub(crate) use featherstep_kernel::proof::certificate::Formula;

/// An operand of the call, and then fields.
pub(crate) type Path = Vec<usize>;

/// Facts about the results of calls are left out: no choice of arguments sets those directly.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scenario {
    /// The types that a part may have, in the order of the paths.
    pub types: Vec<(Path, Vec<TypeId>)>,
    pub conditions: Vec<(Formula, bool)>,
    /// The part that a call is about to dispatch on.
    pub receiver: Option<Path>,
    /// For each type variable of the method, the heads that it is known to be made of.
    pub arguments: Vec<Option<KnownType>>,
}

/// A type's head, and those of its arguments that are known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KnownType(pub TypeId, pub Vec<Option<KnownType>>);
