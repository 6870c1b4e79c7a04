(** The scalars that a rule would have to find equal under dictionaries. This is only a guess, so nothing is proved of it. *)

From Coq Require Import List Bool NArith.
From Featherstep.Spec Require Import Options FGG TL Dictionaries.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine.
From Featherstep.Checker Require Comparisons.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine GenericRules.
Import ListNotations.

Notation or_none := Comparisons.or_none.

Section Comparisons.
Variables (T : setting) (F : knowledge).
Notation D := (source T).

Fixpoint differences n a b :=
  match n, struct_of T F a with
  | S n, Some s =>
      if equal T F a b then [] else
      if is_scalar D s then [(a, b)] else concat (zip_with (differences n) (fields_of T F a s) (fields_of T F b s))
  | _, _ => []
  end.
Definition differing := differences (depth T).

(** Those between a value and what should be related to it. *)
Fixpoint against_within n v V :=
  match n, V with
  | _, (Inner u | Whole u _ | At u _ | Bare u | Held _ _ [u]) => differing v u
  | S n, Closure (V :: _) _ => against_within n v V
  | S n, Data (Named (FG.TStruct s)) [U] =>
      match U with
      | Data _ Us => concat (zip_with (against_within n) (if is_interface D s then [v] else fields_of T F v s) Us)
      | _ => against_within n v U
      end
  | _, _ => []
  end.
Definition against := against_within (depth T).

Fixpoint in_shape X p V :=
  match p, V, spelled_out T F V with
  | SData _ ps, _, Data _ Vs | SClosure ps _, Closure Vs _, _ => concat (zip_with (in_shape X) ps Vs)
  | (SPart x fs _ | SBounded x fs _), _, _ => or_none ('(v, _) <- operand T F X x fs ;; Some (against v V))
  | _, _, _ => []
  end.

Definition compared P r :=
  match r, at_call T (fg P), tl P with
  | Done, _, (Give V, _) =>
      v <- match fg P with (Return v, _) => Some v | _ => None end ;;
      '(v, _) <- promise T F (aim_type (wanted P)) (aim_gives (wanted P)) (aim_variables (wanted P)) v ;;
      Some (against v V)
  | Match, Some (_, _, v, vs, _), (Give A, Function G :: _) => Vs <- items A ;; Some (concat (zip_with against (v :: vs) (G :: Vs)))
  | Recall number, Some (_, _, v, vs, _), _ => '(_, _, ws, _) <- nth_error (rev (calls P)) number ;; Some (concat (zip_with differing (v :: vs) ws))
  | Fold number, Some (_, us, v, vs, _), (Give A, Function G :: _) =>
      L <- nth_error (claims T) number ;;
      '(M, p, ts, _, types, _, all) <- instance_of T F L us v vs G A ;;
      Some (in_shape (lemma_operands M all types ts) (of_function L) G ++ in_shape (lemma_operands M all types ts) p A)
  | Print, _, _ => '(_, _, v, _, _, (_, _, u, _)) <- at_prints T F P ;; Some (differing v u)
  | Cast, _, (Give (Data _ [_; V]), _) => '(v, _, _) <- at_assertion T (fg P) ;; Some (against v V)
  | _, _, _ => None
  end.

End Comparisons.

Definition unequal T c r :=
  match work c with Relating calls wanted fg (Running tl) => or_none (compared T (known c) (Pair_of calls wanted fg tl) r) | _ => [] end.
