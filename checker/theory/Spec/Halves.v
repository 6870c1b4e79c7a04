(** red-rel-exp for any source language. FG's is an instance, and so is FGG's. *)

From Featherstep.Spec Require Import Reduction TL Repaired.

Section Halves.
Context {A : Type} (step : A -> A -> Prop) (panic : A -> Prop) (writes : byte -> A -> A -> Prop) (Phi : bindings) (h : half).

Definition ends_below k e E :=
  match h with
  | Source => exists n r, n < k /\ ends step n e r
  | Target => exists N R, N < k /\ ends (TL.step Phi) N E R
  end.

Definition red_rel_exp (after : nat -> A -> TL.exp -> Prop) k e E :=
  ends_below k e E ->
  exists n r N R, ends step n e r /\ ends (TL.step Phi) N E R /\ (after (count h n N) r R \/ panic r /\ TL.panic R).

(** As in Repaired.v: related values, or the same byte and then related terms. *)
Fixpoint or_writes (after : nat -> A -> TL.exp -> Prop) k r R :=
  after 0 r R \/
  exists b e E, writes b r e /\ TL.writes b R E /\
    match k with
    | 0 => True
    | S j => red_rel_exp (fun k' => or_writes (fun i => after (S k' + i)) (j - k')) j e E
    end.

End Halves.
