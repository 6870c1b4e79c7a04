//! Whether a target that is not proved plainly has another layout, and which.

use featherstep_kernel::entries::takes_call;
use featherstep_languages::fg::{self, Decls, TypeId};
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;
use featherstep_languages::{Layout, tl};
use hashbrown::HashSet;

use crate::obligations::Proofs;
use crate::{Options, OtherLayout, Proof, ProofStatus, Subject, prover};

/// The obligations with no proof that are tried in each layout, before all are.
const TRIED: usize = 2;

pub(crate) fn other_layout(
    subject: Subject,
    options: &Options,
    proofs: &Proofs,
    proof: &Proof,
) -> Option<OtherLayout> {
    if proof.status == ProofStatus::Proved || subject.source.decls.fgg().is_some() {
        return None;
    }
    let given = subject.source.decls.layout().name();
    let start = format!("the target does not have the layout {given}");
    if let Some((fits, lacking)) = best_bundled(subject, options, proofs) {
        let how = if lacking == 0 { "it is proved" } else { "more of it is proved" };
        let why = format!("{start}: {how} in the layout {fits}; give --layout {fits}");
        return Some(OtherLayout { fits: Some(fits), why });
    }
    let why = format!(
        "{start}: {}; no bundled layout fits, so give its own with --layout FILE.toml",
        plain_sign(subject, proofs)?
    );
    Some(OtherLayout { fits: None, why })
}

/// The obligations that the verdict needs, and that have no proof even given the others.
fn lacking(proofs: &Proofs) -> Vec<usize> {
    let required = proofs.checked.required().iter().copied();
    required.filter(|&number| proofs.checked.assumes(number).is_err()).collect()
}

/// The bundled layout in which fewest obligations lack a proof, with their number. It must halve them.
fn best_bundled(subject: Subject, options: &Options, proofs: &Proofs) -> Option<(String, usize)> {
    let (here, mut source, mut best) = (lacking(proofs), subject.source.clone(), None);
    for layout in Layout::bundled().filter(|layout| layout.pieces() != subject.source.decls.layout().pieces())
    {
        source = source.in_layout(&layout).ok()?;
        let other = Subject::foreign(&source, subject.target);
        let declared = here.iter().filter(|&&number| number <= source.decls.methods.len());
        if !declared.take(TRIED).any(|&number| prover::is_plainly_provable(other, options, number)) {
            continue;
        }
        let count = lacking(&Proofs::find(other, options).ok()?).len();
        if 2 * count < here.len() && best.as_ref().is_none_or(|&(_, fewest)| count < fewest) {
            best = Some((layout.name().to_owned(), count));
        }
    }
    best
}

/// A form that the source needs, and of which the whole target has no trace.
fn plain_sign(Subject { source, target, .. }: Subject, proofs: &Proofs) -> Option<&'static str> {
    let decls = &source.decls;
    let mut defined = decls.method_ids().filter(|method| target.defines(Name(method.0))).peekable();
    if defined.peek().is_some()
        && defined.all(|method| !proofs.has_proof(Some(method)) && !takes_call(decls, target, method))
    {
        return Some("no method takes its operands in the form for `method`");
    }
    let mut shapes = HashSet::new();
    for node in target.code.ids() {
        if let tl::Op::Construct(tag) = target.code[node].op {
            shapes.insert((tag, target.code[node].arity()));
        }
        shapes.extend(target.clauses(node).iter().map(|clause| (clause.tag, clause.arity as usize)));
    }
    let are_absent =
        |roots: Vec<(Tag, usize)>| roots.len() > 1 && !roots.iter().any(|root| shapes.contains(root));
    let structs = source.code.ids().filter_map(|node| match source.code[node].op {
        fg::Op::Struct(ty) => decls.own_form(ty).root(),
        _ => None,
    });
    if are_absent(structs.collect()) {
        return Some("no struct has the form for `struct`");
    }
    let interfaces =
        source.code.ids().map(|node| source.typed(node)).filter_map(|it| coerced(decls, it.ty, it.wanted));
    are_absent(interfaces.collect()).then_some("no interface value has the form for `interface`")
}

/// The start of what a struct becomes, where it is used as an interface.
fn coerced(decls: &Decls, own: TypeId, wanted: TypeId) -> Option<(Tag, usize)> {
    (own != wanted && !decls.is_interface(own)).then(|| decls.interface_form(wanted, Some(own)).root())?
}
