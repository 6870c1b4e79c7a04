(** Computations that may fail. *)

From Coq Require Import List.
Import ListNotations.

Notation "x <- a ;; b" := (match a with Some x => b | None => None end)
  (at level 61, a at next level, right associativity).
Notation "' p <- a ;; b" := (match a with Some p => b | None => None end)
  (at level 61, p pattern, a at next level, right associativity).
Notation "'need' premise ;; b" := (if premise then b else None)
  (at level 61, premise at level 60, right associativity).

Definition each_some {A B} (f : A -> option B) :=
  fix all l := match l with [] => Some [] | a :: l => b <- f a ;; bs <- all l ;; Some (b :: bs) end.

Fixpoint first_some {A B} (f : A -> option B) l :=
  match l with [] => None | a :: l => match f a with None => first_some f l | found => found end end.

Definition all_some {A B C} (f : A -> B -> option C) :=
  fix all l m :=
    match l, m with
    | [], [] => Some []
    | a :: l, b :: m => c <- f a b ;; cs <- all l m ;; Some (c :: cs)
    | _, _ => None
    end.
