(** Nested patterns, expanded as featherstep does: a [case] for each constructor, depth first, from left to right.

    A scope lists what each variable was bound to, from index 0 on. *)

From Coq Require Import List Arith.
From Featherstep.Spec Require Import TL Layouts.
Import ListNotations.

Definition hole_eq_dec (x y : hole) : {x = y} + {x <> y} := ltac:(decide equality; apply Nat.eq_dec).

(** The scope that is left by taking each of [ps] in turn. *)
Definition in_turn (scope : pattern -> list pattern) :=
  fix all ps := match ps with [] => [] | p :: ps => all ps ++ scope p end.

Fixpoint bound p := match p with Hole _ => [] | Made _ ps => in_turn bound ps ++ ps end.

Fixpoint place x scope :=
  match scope with
  | [] => 0
  | Hole y :: scope => if hole_eq_dec x y then 0 else S (place x scope)
  | _ :: scope => S (place x scope)
  end.

Definition variable scope x := let i := place x scope in if i <? length scope then Var i else unbound.

(** A pattern as an expression, with [rho x] in each hole [x]. *)
Fixpoint written rho p := match p with Hole x => rho x | Made c ps => apps (Con c) (map (written rho) ps) end.

(** Matches the variables from index [i] on against [ps], and goes on with [B]. *)
Definition each_part (matching : pattern -> exp -> exp -> exp) B :=
  fix all i ps := match ps with [] => B | p :: ps => matching p (Var i) (all (length (bound p) + S i) ps) end.

(** [case E of p -> B], and just [B] if [p] is a variable. *)
Fixpoint matching p E B :=
  match p with Hole _ => B | Made c ps => Case E [(c, length ps, each_part matching B 0 ps)] end.

(** [\p. B] and [\p1. ... \pn. B], with the scopes of [B]. *)
Definition lambda p B := Lam (matching p (Var 0) B).
Definition lambda_scope p := bound p ++ [p].
Definition lambdas ps B := fold_right lambda B ps.
Definition lambdas_scope := in_turn lambda_scope.

(** [case E of p -> B], or [(\X. B) E] if [p] is the variable X. *)
Definition binding_to p E B := match p with Hole _ => App (Lam B) E | _ => matching p E B end.
Definition binding_scope p := match p with Hole _ => [p] | _ => bound p end.

(** [p], with [q] in the hole [y]. *)
Fixpoint with_part y q p :=
  match p with Hole x => if hole_eq_dec x y then q else p | Made c ps => Made c (map (with_part y q) ps) end.
