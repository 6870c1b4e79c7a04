(** Main's two runs as a proof, where neither ends: each comes to a call that leads to another like it. *)

From Coq Require Import List Bool NArith.
From Featherstep.Spec Require Import FG TL.
From Featherstep.Checker Require Import Certificate Symbolic.
From Featherstep.Computing Require FGEvaluate.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Section Loops.
Variables (T : theory) (L : laps).

Definition is_looping (run : tl_run) :=
  match fst run with
  | Evaluate B env => same_exp (looping_body L) B &&& fits T (decode T) (stands_for T) [] [] [] (looping_env L) (tuple_of env)
  | Give _ => false
  end.

(** Whether [run] goes on to enter the looping body, with an environment of its shape. *)
Fixpoint comes_round n run :=
  match n, tl_move T [] run, run with
  | S n, Some next, _ => comes_round n next
  | S n, None, (Give A, Function G :: K) =>
      match enter T G A K with Some next => is_looping next ||| comes_round n next | None => false end
  | _, _, _ => false
  end.

Definition target_loops E :=
  match instance T [] [] (looping_env L) 0 with
  | Some (Data _ env, _) => comes_round (depth T) (Evaluate E [], []) &&& comes_round (depth T) (Evaluate (looping_body L) env, [])
  | _ => false
  end.

Definition source_loops e :=
  let reaches n given e := FGEvaluate.reaches (source T) (N.of_nat (depth T)) n given e (holes L) (looping_call L) in
  reaches (before_lap L) 0 e &&& reaches (N.succ (lap L)) (holes L) (looping_call L).

End Loops.
