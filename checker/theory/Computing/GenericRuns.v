(** What an exported generic program computes with: an evaluator, and the choices that a target has made. *)

From Coq Require Import List Arith NArith Bool.
From Featherstep.Spec Require Import Reduction FGG TL Dictionaries Casts GenericEndings.
From Featherstep.Facts Require Import ReductionFacts.
Import ListNotations GenericRun.

Fixpoint run D n (with_value : bool) e :=
  match n, next D e with
  | S n, Next e => run D n with_value e
  | 0, IsValue => Some (if with_value then Value e else AValue)
  | 0, Panics => Some Panic
  | _, _ => None
  end.

Theorem run_sound with_value D e n ending : run D (N.to_nat n) with_value e = Some ending -> ends_in D e n ending.
Proof.
  unfold ends_in; revert e; induction (N.to_nat n) as [|m IH]; intros e; simpl; destruct (next D e) eqn:He; try easy.
  1, 2: intros [= <-]; exists e; split; [constructor | now destruct with_value].
  intros (r & ? & ?)%IH; exists r; split; [econstructor|]; eassumption.
Qed.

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
