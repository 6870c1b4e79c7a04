(** What a report says of a run: its steps, its output and how it ends. [AValue] leaves out a value that is too
    large to write down. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Reduction Runs Scalars.
From Featherstep.Spec Require FG TL.
Import ListNotations.

Module SourceRun.
Import FG.

Inductive ending := Value (v : exp) | AValue | Panic.

Definition is_ending D r ending :=
  match ending with Value v => r = v /\ value r | AValue => value r | Panic => panic D r end.

Definition ends_in D e (n : N) ending := exists r, ends (step D) (N.to_nat n) e r /\ is_ending D r ending.

(** The same for a run that prints. *)
Definition prints_in D e (n : N) output ending :=
  exists r, runs (step D) writes (N.to_nat n) output e r /\ is_ending D r ending.

End SourceRun.

Module TargetRun.
Import TL.

Inductive ending := Value (V : exp) | AValue | Panic | Stuck.

Definition prints_in Q (n : N) output ending :=
  exists R, runs (step (lets Q)) writes (N.to_nat n) output (main Q) R /\
    match ending with Value V => R = V /\ value R | AValue => value R | Panic => panic R | Stuck => stuck R end.

Definition ends_in Q n := prints_in Q n [].

End TargetRun.
