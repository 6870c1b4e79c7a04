(** Runs with output. FG and TL share all of this. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction Text.
Import ListNotations.

Section Runs.
Context {A : Type} (step : A -> A -> Prop) (writes : byte -> A -> A -> Prop).

(** [a] becomes [d] in [n] steps, and writes [output] on the way. *)
Fixpoint runs n (output : text) a d :=
  match output with
  | [] => steps step n a d
  | x :: rest => exists i j b c, n = i + j /\ steps step i a b /\ writes x b c /\ runs j rest c d
  end.

(** What [a] prints starts with [output]. *)
Definition prints a output := exists n b, runs n output a b.

(** The run of [a] comes to an end. *)
Definition stops a := exists n output r, runs n output a r /\ normal step r /\ forall x b, ~ writes x r b.

End Runs.
