(** The figure "Translation of expressions". *)

From Coq Require Import List.
From Featherstep.Spec Require Import FG TL Typing Values Coercions.
Import ListNotations.

(** For each FG variable, its type and the index of its TL variable. *)
Definition env := list (type * nat).

(** The same variables, below [n] fresh TL binders. *)
Definition shift n (G : env) : env := map (fun '(t, i) => (t, n + i)) G.

Section Expressions.
Variable D : decls.

Inductive td : env -> FG.exp -> type -> TL.exp -> Prop :=
| td_var G x t i : nth_error G x = Some (t, i) -> td G (FG.Var x) t (Var i)
| td_struct G s ts es Es : declaration D s = Some ts -> td_all G es ts Es ->
    td G (Struct s es) (TStruct s) (tagged (TStruct s) Es)
| td_access G e s ts f t E : td G e (TStruct s) E ->
    declaration D s = Some ts -> nth_error ts f = Some t ->
    td G (Field e f) t (unpack (TStruct s) (length ts) E (Var f))
| td_call_struct G e s R es E Es : has D (TStruct s) R ->
    td G e (TStruct s) E -> td_all G es (params R) Es ->
    td G (Call e (name R) es) (result R) (call (Meth (name R) s) E Es)
| td_call_iface G e i j R es E Es : nth_error (dictionary D i) j = Some R ->
    td G e (TIface i) E -> td_all (shift (2 + length (dictionary D i)) G) es (params R) Es ->
    td G (Call e (name R) es) (result R)
      (unpack (TIface i) (S (length (dictionary D i))) E (call (Var (S j)) (Var 0) Es))
| td_assert G e t u E1 E2 : declared D u = true -> td G e t E2 -> td_destr D t u E1 ->
    td G (Assert e u) u (App E1 E2)
| td_sub G e t u E1 E2 : td G e t E2 -> td_cons D t u E1 -> td G e u (App E1 E2)
(** Extended. *)
| td_literal G c : is_allowed D c = true -> td G (Literal c) (TStruct (kind c)) (scalar c)
| td_prim G p t u es Es : result_type D p t = Some u -> td_all G es (repeat t (operands p)) Es ->
    td G (Node (OPrim p t) es) u (Prim p Es)
| td_convert G e i u E1 E2 : td G e (TIface i) E2 -> td_destr D (TIface i) u E1 ->
    td G (Node (OConvert i u) [e]) u (App E1 E2)
| td_let G e t E rest u B : td G e t E -> td ((t, 0) :: shift 1 G) rest u B ->
    td G (Node (OLet t u [] rest) [e]) u (App (Lam B) E)
| td_if G e a b u E A B : is_scalar D 2 = true -> td G e (TStruct 2) E -> td G a u A -> td G b u B ->
    td G (Node (OIf u [] a b) [e]) u (If E A B)
with td_all : env -> list FG.exp -> list type -> list TL.exp -> Prop :=
| td_none G : td_all G [] [] []
| td_more G e t E es ts Es : td G e t E -> td_all G es ts Es ->
    td_all G (e :: es) (t :: ts) (E :: Es).

(** red-rel-vb, for Lemma 1. *)
Definition red_rel_vb entry (G : env) vs Vs :=
  Forall closed Vs /\
  forall x t i, nth_error G x = Some (t, i) -> values D entry t (nth x vs FG.unbound) (nth i Vs unbound).

End Expressions.
