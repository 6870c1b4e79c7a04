(** Runs of a deterministic reduction. FG and TL share all of this. *)

Section Reduction.
Context {A : Type} (step : A -> A -> Prop).

Inductive steps : nat -> A -> A -> Prop :=
| steps_zero a : steps 0 a a
| steps_more n a b c : step a b -> steps n b c -> steps (S n) a c.

Definition normal a := forall b, ~ step a b.

(** [a] takes exactly [n] steps, and stops at [r]. *)
Definition ends n a r := steps n a r /\ normal r.

Definition diverges a := forall n, exists b, steps n a b.

End Reduction.
