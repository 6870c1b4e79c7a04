(** What a file exported by featherstep needs: it states facts about one program, and proves them by
    computing with the verified checker, translation and evaluators. *)

From Coq Require Export List NArith BinInt.
From Featherstep Require Export Reduction FG TL Typing Translate Outcomes.
From Featherstep Require Export Values Repaired Runs Outputs.
From Featherstep Require FGEvaluate TLEvaluate Certificate Checker Statements.
From Featherstep Require Import Solver.
Export ListNotations.

(** Leaves an equation to the kernel, which checks it with its virtual machine at [Qed]. *)
Ltac by_computation := match goal with |- _ = ?right => vm_cast_no_check (eq_refl right) end.

Lemma witness_of_run P t Q k k' ending :
  well_typed P t -> Q = translate P -> FGEvaluate.ends_in (declarations P) (FG.main P) k' ending ->
  witness P t (N.to_nat k) (N.to_nat k').
Proof. intros typed _ (r & ends & _); exact (witness_holds _ _ typed _ _ _ ends). Qed.

Lemma target_diverges P t Q :
  well_typed P t -> Q = translate P -> diverges (FG.step (declarations P)) (FG.main P) ->
  diverges (TL.step (lets Q)) (TL.main Q).
Proof. intros typed -> source; exact (proj2 (divergence_preserved _ _ typed source)). Qed.

(** Main's witness in the extended language, at every index. *)
Definition printing_witness P t (k' : N) output :=
  exists r n R, runs (FG.step (declarations P)) FG.writes (N.to_nat k') output (FG.main P) r /\
    runs (TL.step (lets (translate P))) TL.writes n output (TL.main (translate P)) R /\
    final (declarations P) (lets (translate P)) t r R.

Lemma witness_of_printing P t k' output ending :
  typed_program P t -> FGEvaluate.prints_in (declarations P) (FG.main P) k' output ending -> printing_witness P t k' output.
Proof.
  intros typed%typed_td_prog (r & run & is_end); exists r.
  assert (FG.value r \/ FG.panic (declarations P) r) as ended by (destruct ending; simpl in is_end; tauto).
  destruct (source_ends _ _ _ _ _ _ _ _ (fun h k => Statements.theorem_1 _ _ _ h k typed) run) as (N & R & ?); [..|now exists N, R].
  - destruct ended; auto using FGFacts.value_normal, FGFacts.panic_normal.
  - intros b x H; destruct ended; [now apply FGFacts.writes_not_value in H | now apply (FGFacts.writes_not_panic (declarations P)) in H].
Qed.

(** Runs the checker, and then proves the conditions that it leaves. *)
Ltac by_conditions theorem :=
  lazymatch type of theorem with forall cs, ?checker = Some cs -> _ =>
    lazymatch eval vm_compute in checker with
    | Some ?cs => apply (theorem cs); [by_computation | Solver.conditions_hold || fail "A condition on scalars is not proved"]
    | None => fail "The checker refuses the certificate"
    end
  end.
