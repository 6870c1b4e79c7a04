(** What an exported generic program computes with: an evaluator, and the choices that a target has made. *)

From Coq Require Import List Arith NArith Bool.
From Featherstep.Spec Require Import Reduction Runs FGG TL Dictionaries Casts GenericEndings.
From Featherstep.Facts Require Import ReductionFacts RunFacts.
Import ListNotations GenericRun.

(** How a run ends that takes [n] steps and prints [output]. *)
Fixpoint run D fuel n (output : text) (with_value : bool) e :=
  match fuel, n, output, next D e with
  | S fuel, S n, _, Next e => run D fuel n output with_value e
  | S fuel, _, a :: output, Prints b e => if (a =? b)%N then run D fuel n output with_value e else None
  | _, 0, [], IsValue => Some (if with_value then Value e else AValue)
  | _, 0, [], Panics => Some Panic
  | _, _, _, _ => None
  end.

Theorem printing_sound with_value D e (n : N) output ending :
  run D (n + length output) n output with_value e = Some ending -> prints_in D e n output ending.
Proof.
  unfold prints_in; generalize (n + length output) as fuel; generalize (N.to_nat n) as m; intros m fuel; revert m output e.
  induction fuel as [|fuel IH]; intros m output e H; simpl in H; destruct (next D e) as [|e'|b e'| |] eqn:He, m, output as [|a output]; try easy.
  all: try (injection H as <-; exists e; split; [apply steps_zero | now destruct with_value]).
  1, 2: apply IH in H as (r & H & ?); exists r; split; [|assumption].
  1, 2: exact (runs_trans _ _ [] 1 _ _ e e' _ (steps_one _ _ _ He) H).
  all: destruct (N.eqb_spec a b) as [->|]; [apply IH in H as (r & H & ?) | easy]; exists r; split; [|assumption].
  all: eexists 0, _, e, e'; now repeat split; [apply steps_zero|..].
Qed.

Theorem run_sound with_value D e (n : N) ending : run D (n + 0) n [] with_value e = Some ending -> ends_in D e n ending.
Proof. apply (printing_sound _ _ _ _ []). Qed.

(** The theorem holds for any choices, so nothing needs to be known of these. *)
Definition choices_in D represented Q :=
  let checks i h :=
    match definition (lets Q) (3 + i) (no_receiver D) with
    | Some (Lam (Case _ [(_, _, Case _ [(_, _, Case _ clauses)])])) =>
        match clause (descriptor h) 1 clauses with
        | Some (Case _ [(_, _, App _ items)]) => match spine items with Some (_, Es) => Es | None => [] end
        | _ => []
        end
    | _ => []
    end in
  let same := fix same E F :=
    match E, F with
    | App E A, App F B => same E F && same A B
    | Var x, Var y => x =? y
    | _, _ => same_value E F
    end in
  Choices represented
    (flat_map (fun '(m, s, _) => if (s == no_receiver D) && (3 <=? m) then [m - 3] else [])%N (lets Q))
    (fun i h E => position (same E) (checks i h)).
