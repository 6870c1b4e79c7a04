//! Where the paper's figure and the repaired relation part.

use featherstep_checker::{Index, Lemma, ProofStatus, Status, Verdict};

use crate::{against, edited, file, options, status};

#[test]
fn the_papers_own_translation_fails_the_figure_at_a_low_index() {
    let text = file("examples/low-index.fg");
    let [repaired, as_written] = [false, true]
        .map(|as_written| against(&text, &edited(&text, &[]), &options(|it| it.as_written = as_written)));
    assert_eq!((repaired.verdict, repaired.proof_status()), (Verdict::Holds, Some(ProofStatus::Proved)));
    assert_eq!((as_written.verdict, as_written.refuted_from), (Verdict::Refuted, Some(Index(2))));
    assert!(as_written.is_as_written() && !repaired.is_as_written());
}

#[test]
fn a_method_that_acts_on_its_receiver_alone_fails_only_the_repaired_relation() {
    let (text, target) = (file("examples/eager-method.fg"), file("examples/eager-method.tl"));
    let lemma_2 = |as_written| {
        status(&against(&text, &target, &options(|it| it.as_written = as_written)), Lemma::Method)
    };
    assert_eq!([false, true].map(lemma_2), [Status::Refuted, Status::Undecided]);
}
