(** The scalars of the extended language and Go's operations on them, which FG and TL share. *)

From Coq Require Import List ZArith Bool.
From Featherstep.Spec Require Export Names Text.
Import ListNotations.

Inductive literal := LInt (n : Z) | LString (s : text) | LBool (b : bool).

(** The number of its type, among the structs. *)
Definition kind c := match c with LInt _ => 0 | LString _ => 1 | LBool _ => 2 end%N.

(** Integers have 64 bits. *)
Definition wrap n := ((n + 0x8000000000000000) mod 0x10000000000000000 - 0x8000000000000000)%Z.
Definition in_range c := match c with LInt n => (wrap n =? n)%Z | _ => true end.

(** A print starts as [PPrint 0], and counts the bytes that it has written. *)
Inductive prim :=
| PAdd | PSub | PMul | PDiv | PRem | PNeg | PNot | PEq | PNe | PLt | PLe | PGt | PGe
| PShow (v : verb) | PPrint (written : nat).

Definition operands p := match p with PNeg | PNot | PShow _ | PPrint _ => 1 | _ => 2 end.
Definition is_equality p := match p with PEq | PNe => true | _ => false end.

(** The kind of the result, if the operands may be of kind [k]. *)
Definition result_kind p k :=
  match p, k with
  | PAdd, (0 | 1) | (PSub | PMul | PDiv | PRem | PNeg), 0 | PNot, 2 | PPrint _, 1 => Some k
  | (PEq | PNe), _ | (PLt | PLe | PGt | PGe), (0 | 1) => Some 2
  | PShow _, (0 | 1 | 2) => Some 1
  | _, _ => None
  end%N.

Definition same_text a b := match order a b with Eq => true | _ => false end.
Definition text_below a b := match order a b with Lt => true | _ => false end.

Definition same_literal c d :=
  match c, d with
  | LInt a, LInt b => (a =? b)%Z
  | LString a, LString b => same_text a b
  | LBool a, LBool b => Bool.eqb a b
  | _, _ => false
  end.

Definition below c d :=
  match c, d with
  | LInt a, LInt b => Some (a <? b)%Z
  | LString a, LString b => Some (text_below a b)
  | _, _ => None
  end.

(** The manual's delta. Division rounds towards 0. *)
Definition calculate p cs :=
  match p, cs with
  | PAdd, [LInt a; LInt b] => Some (LInt (wrap (a + b)))
  | PAdd, [LString a; LString b] => Some (LString (a ++ b))
  | PSub, [LInt a; LInt b] => Some (LInt (wrap (a - b)))
  | PMul, [LInt a; LInt b] => Some (LInt (wrap (a * b)))
  | PDiv, [LInt a; LInt b] => Some (LInt (wrap (Z.quot a b)))
  | PRem, [LInt a; LInt b] => Some (LInt (wrap (Z.rem a b)))
  | PNeg, [LInt a] => Some (LInt (wrap (- a)))
  | PNot, [LBool a] => Some (LBool (negb a))
  | PEq, [c; d] => Some (LBool (same_literal c d))
  | PNe, [c; d] => Some (LBool (negb (same_literal c d)))
  | PLt, [c; d] | PGt, [d; c] => option_map LBool (below c d)
  | PGe, [c; d] | PLe, [d; c] => option_map (fun b => LBool (negb b)) (below c d)
  | PShow verb, [LInt n] => Some (LString (show_int verb n))
  | PShow verb, [LString s] => Some (LString (show_string verb s))
  | PShow verb, [LBool b] => Some (LString (show_bool verb b))
  | PPrint _, [LString s] => Some (LString s)
  | _, _ => None
  end.

(** A print writes its bytes one by one, so it never matters how output is split into prints. Only its
    last move, which gives the text back, is a step. *)
Inductive outcome := Gives (c : literal) | Fails | Writes (b : byte) (rest : prim) | Undefined.

Definition on_scalars p cs :=
  match p, cs with
  | (PDiv | PRem), [LInt _; LInt 0] => Fails
  | PPrint i, [LString s] =>
      match nth_error s i with Some b => Writes b (PPrint (S i)) | None => Gives (LString s) end
  | _, _ => match calculate p cs with Some c => Gives c | None => Undefined end
  end.

(** The same on a language's values, given which are scalars and which are equal. *)
Definition operate {A} (scalar : A -> option literal) (same : A -> A -> bool) p (vs : list A) :=
  match p, vs, map scalar vs with
  | PEq, [a; b], _ => Gives (LBool (same a b))
  | PNe, [a; b], _ => Gives (LBool (negb (same a b)))
  | _, _, [Some c] => on_scalars p [c]
  | _, _, [Some c; Some d] => on_scalars p [c; d]
  | _, _, _ => Undefined
  end.
