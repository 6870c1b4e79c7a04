(** What a report says of a generic program, and what it means for one to behave like a target. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Runs FGG TL Casts GenericRelation.

Module GenericRun.

Inductive ending := Value (v : FGG.exp) | AValue | Panic.

Definition prints_in D e (n : N) output ending := exists r, runs (FGG.step D) (FGG.writes D) (N.to_nat n) output e r /\
  match ending with Value v => r = v /\ FGG.value D r | AValue => FGG.value D r | Panic => FGG.panic D r end.

Definition ends_in D e n := prints_in D e n nil.

End GenericRun.

(** They print the same, even for ever. If either stops, both do: with values that are related at every index, or with a panic. *)
Definition behave_alike D r Phi t e E :=
  let fgg := FGG.step D in
  let final v V := (forall h k, values D r (method D r Phi h k) t v V) \/ FGG.panic D v /\ TL.panic V in
  (forall output, prints fgg (FGG.writes D) e output <-> prints (TL.step Phi) TL.writes E output) /\
  (stops fgg (FGG.writes D) e \/ stops (TL.step Phi) TL.writes E ->
   exists output n v N V, runs fgg (FGG.writes D) n output e v /\ runs (TL.step Phi) TL.writes N output E V /\ final v V).

(** [Q] is the scheme's translation of [P], with representations or without. *)
Definition is_translation P r Q := exists c, suits c P = true /\ represented c = r /\ Q = translate c P.
