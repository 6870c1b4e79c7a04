(** What a file exported by featherstep needs: it states facts about one program, and proves them by
    computing with the verified checker, translation and evaluators. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction Runs FG TL Typing Translate Repaired Behaviour Endings.
From Featherstep.Spec Require Layouts LayoutTranslation LayoutBehaviour.
From Featherstep.Translation Require Import TranslateFacts Equivalence Outcomes Outputs.
From Featherstep.Paper Require Import PaperRelation PaperTranslation.
From Featherstep.Paper Require PaperLemmas.
From Featherstep.Soundness Require Import Solver.
From Featherstep.Exports Require Import Computation.
From Featherstep.Facts Require FGFacts TypingFacts.
From Featherstep.Computing Require TypeChecker FGEvaluate TLEvaluate.
From Featherstep.Checker Require Certificate Checker.
From Featherstep.Soundness Require Certified.

Section Layout.
Variable L : Layouts.layout.
Hypothesis valid : Layouts.is_valid L = true.

Lemma witness_of_run_in P t Q k k' ending :
  well_typed P t -> Q = LayoutTranslation.translate L P -> SourceRun.ends_in (declarations P) (FG.main P) k' ending ->
  LayoutBehaviour.witness L P t (N.to_nat k) (N.to_nat k').
Proof. intros typed _ (r & ends & _); exact (witness_holds _ _ _ valid typed _ _ _ ends). Qed.

Lemma target_diverges_in P t Q :
  well_typed P t -> Q = LayoutTranslation.translate L P -> diverges (FG.step (declarations P)) (FG.main P) ->
  diverges (TL.step (lets Q)) (TL.main Q).
Proof. intros typed -> source; exact (proj2 (divergence_preserved _ _ _ valid typed source)). Qed.

Lemma witness_of_printing_in P t k' output ending :
  typed_program P t -> SourceRun.prints_in (declarations P) (FG.main P) k' output ending ->
  LayoutBehaviour.printing_witness L P t k' output.
Proof.
  intros typed%(typed_td_prog L) (r & run & is_end); exists r.
  assert (FG.value r \/ FG.panic (declarations P) r) as ended by (destruct ending; simpl in is_end; tauto).
  destruct (source_ends _ _ _ _ _ _ _ _ _ (fun h k => program_equivalence _ _ _ _ h k valid typed) run) as (N & R & ?); [..|now exists N, R].
  - destruct ended; auto using FGFacts.value_normal, FGFacts.panic_normal.
  - intros b x H; destruct ended; [now apply FGFacts.writes_not_value in H | now apply (FGFacts.writes_not_panic (declarations P)) in H].
Qed.

End Layout.

Lemma witness_of_run P t Q k k' ending :
  well_typed P t -> Q = translate P -> SourceRun.ends_in (declarations P) (FG.main P) k' ending ->
  witness P t (N.to_nat k) (N.to_nat k').
Proof. intros typed _ run; eapply PaperLemmas.same_witness, witness_of_run_in; eauto. Qed.

Lemma target_diverges P t Q :
  well_typed P t -> Q = translate P -> diverges (FG.step (declarations P)) (FG.main P) ->
  diverges (TL.step (lets Q)) (TL.main Q).
Proof. intros typed ->; apply (target_diverges_in _ paper_is_valid _ _ _ typed); symmetry; eapply same_translate, TypingFacts.well_typed_core, typed. Qed.

Lemma witness_of_printing P t k' output ending :
  typed_program P t -> SourceRun.prints_in (declarations P) (FG.main P) k' output ending -> printing_witness P t k' output.
Proof. intros; eapply PaperLemmas.same_printing_witness, witness_of_printing_in; eauto. Qed.

(** Runs the checker, and then proves the conditions that it leaves. [outcome] is a name for the checker's
    answer. The virtual machine keeps the value of a name, so [Qed] does not run the checker again. *)
Ltac by_conditions theorem outcome :=
  lazymatch eval vm_compute in outcome with
  | Some ?cs =>
      refine (theorem cs _ _);
      [change (outcome = Some cs); by_computation | Solver.conditions_hold || fail "A condition on scalars is not proved"]
  | None => fail "The checker refuses the certificate"
  end.
