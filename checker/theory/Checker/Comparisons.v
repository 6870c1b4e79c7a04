(** The scalars that a rule would have to find equal. This is only a guess, so nothing is proved of it. *)

From Coq Require Import List Bool.
From Featherstep.Spec Require Import FG Typing TL.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbolic Rules.
Import ListNotations.

Section Comparisons.
Variables (T : theory) (c : case).
Notation X := (tabled T).
Notation F := (known c).

Definition or_none {A} (found : option (list A)) := match found with Some all => all | None => [] end.

Fixpoint differences n (pair : term * term) :=
  let (a, b) := pair in
  match n, struct_of T F a with
  | S n, Some s =>
      if equal T F a b then [] else
      if is_scalar (source T) s then [pair] else flat_map (differences n) (combine (fields_of T a s) (fields_of T b s))
  | _, _ => []
  end.

Fixpoint in_shape vs ts p V :=
  let all ps Vs := concat (zip_with (in_shape vs ts) ps Vs) in
  or_none match p, V with
  | SData _ ps, _ => '(_, Vs) <- parts T F V ;; Some (all ps Vs)
  | SClosure ps _, Closure env _ => Some (all ps env)
  | SPart x fs w, _ =>
      '(v, t) <- operand T vs ts x fs ;;
      u <- match w, V with
           | AsWhole, _ => decode T F t V
           | _, (Bare u | Held _ _ (u :: _)) => Some u
           | _, _ => decode_own T (decode T) F (match struct_of T F v with Some s => TStruct s | None => t end) V
           end ;;
      Some [(v, u)]
  | _, _ => None
  end.

(** For Fold, the call's operands are [given]. *)
Definition in_lemma number given :=
  '(G, A, _) <- tl_call c ;;
  L <- claim_at T number ;;
  M <- Table.lookup X (of_name L) (of_receiver L) ;;
  p <- of_argument L ;;
  let ts := operand_types L M ++ accumulators L in
  us <- operands_in T F L (length given) (skipn (length given) ts) G A ;;
  Some (in_shape (given ++ us) ts (of_function L) G ++ in_shape (given ++ us) ts p A).

Definition compared r :=
  match r, at_call (fg c), fg c, tl c with
  | Done, _, (Return v, _), Running (Give V, _) =>
      '(v, t) <- match wanted c with Returns t | Passes t _ => Some (v, t) | Promised t g vs => promise T F t g vs v end ;;
      u <- decode T F t V ;;
      Some [(v, u)]
  | Match, Some (_, v, vs, _), _, Running (Give A, Function G :: _) => '(_, us) <- last_applied T F G A ;; Some (combine (v :: vs) us)
  | Recall number, Some (_, v, vs, _), _, _ => '(_, us, _) <- nth_error (rev (calls c)) number ;; Some (combine (v :: vs) us)
  | Fold number, Some (_, v, vs, _), _, _ => in_lemma number (v :: vs)
  | Expand (Some number), _, _, _ => in_lemma number []
  | Pair, Some (_, v, vs, _), _, StandIn run _ _ _ _ _ => '(_, u, us, _) <- at_call run ;; Some (combine (v :: vs) (u :: us))
  | Print, _, _, _ => '(_, _, v, _, (_, _, u, _)) <- at_prints T c ;; Some [(v, u)]
  | _, _, _, _ => None
  end.

Definition unequal r := flat_map (differences (depth T)) (or_none (compared r)).

End Comparisons.
