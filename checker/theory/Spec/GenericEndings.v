(** What a report says of a generic program. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction FGG TL Casts.

Module GenericRun.

Inductive ending := Value (v : FGG.exp) | AValue | Panic.

Definition ends_in D e (n : N) ending := exists r, steps (FGG.step D) (N.to_nat n) e r /\
  match ending with Value v => r = v /\ FGG.value D r | AValue => FGG.value D r | Panic => FGG.panic D r end.

End GenericRun.

(** [Q] is the scheme's translation of [P], with representations or without. *)
Definition is_translation P r Q := exists c, suits c P = true /\ represented c = r /\ Q = translate c P.
