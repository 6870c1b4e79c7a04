//! Whether a target has the scheme's own functions on representations, of which docs/dictionaries.md
//! gives a lemma. [`casts`] writes their text.

use std::collections::BTreeSet;

use featherstep_languages::fg::{self, MethodId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl::{self, Op, Sort};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::{Language, casts};

/// The one that checks that two representations are of one type.
pub(super) const SAME: &str = "same@'";

/// Whether two terms are the same up to the names of their variables.
fn is_same([ours, theirs]: [&tl::Program; 2], a: NodeId, b: NodeId) -> bool {
    let same_tag = |x: Tag, y: Tag| ours.tag_name(x) == theirs.tag_name(y);
    let is_same_op = match (ours.code[a].op, theirs.code[b].op) {
        (Op::Var(x), Op::Var(y)) => x.level == y.level,
        (Op::Construct(x), Op::Construct(y)) => same_tag(x, y),
        (Op::Literal(x), Op::Literal(y)) => {
            ours.code.literals[x as usize] == theirs.code.literals[y as usize]
        }
        (Op::Lambda(_), Op::Lambda(_)) | (Op::Beta(_), Op::Beta(_)) => true,
        (Op::Case(x), Op::Case(y)) => {
            ours[x].iter().zip(&theirs[y]).all(|(x, y)| same_tag(x.tag, y.tag) && x.arity == y.arity)
        }
        (x, y) => x == y,
    };
    let (xs, ys) = (ours.code.children(a), theirs.code.children(b));
    is_same_op
        && xs.len() == ys.len()
        && xs.iter().zip(ys).all(|(x, y)| deeper(|| is_same([ours, theirs], x.node, y.node)))
}

/// The scheme's functions on representations, as a target has them.
pub(super) struct Casts {
    /// The bindings that were compared. Any other is the target's own, whatever its name.
    pub compared: Vec<String>,
    /// The methods that they can put into a dictionary.
    pub stored: Vec<MethodId>,
}

impl Casts {
    /// `None` unless the target has every one of those that the scheme writes for this source.
    pub(super) fn of(source: &fg::Program, target: &tl::Program) -> Option<Casts> {
        let scheme = casts::alone(source).ok()?;
        let mut compared = Vec::new();
        let mut stored = Vec::new();
        // The declared methods come first, and are stubs.
        for (name, lambda) in scheme.bindings().skip(source.decls.methods.len()) {
            let name = scheme.tag_name(Sort::Method(name).tag());
            if !is_same([&scheme, target], lambda, target.definition_named(&name)?) {
                return None;
            }
            compared.push(name);
            for node in scheme.code.within(lambda) {
                if let Op::Construct(tag) = scheme.code[node].op
                    && let Sort::Method(method) = Sort::of(tag)
                    && method.index() < source.decls.methods.len()
                {
                    stored.push(method.index());
                }
            }
        }
        Some(Casts { compared, stored: BTreeSet::from_iter(stored).into_iter().map(MethodId::at).collect() })
    }
}
