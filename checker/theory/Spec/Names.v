(** The name of a type or a method is a number, in binary so that Coq compares two at once. *)

From Coq Require Export BinNat.
From Coq Require Import List.
Import ListNotations.

Infix "==" := N.eqb (at level 70, no associativity).

(** A type's name is also the place of its declaration in a list. *)
Coercion N.to_nat : N >-> nat.

Fixpoint names_from {A} first (l : list A) := match l with [] => [] | _ :: l => first :: names_from (N.succ first) l end.

(** 0, 1, 2 and so on, one for each of [l]. *)
Definition names_of {A} (l : list A) := names_from 0%N l.
