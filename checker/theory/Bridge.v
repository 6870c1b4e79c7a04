(** What a file exported by featherstep needs: it states facts about one program, and proves them by
    computing with the verified checker, translation and evaluators. *)

From Coq Require Export List NArith.
From Featherstep Require Export Reduction FG TL Typing Translate Outcomes.
From Featherstep Require Export Values Repaired.
From Featherstep Require FGEvaluate TLEvaluate Certificate Checker Statements.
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
