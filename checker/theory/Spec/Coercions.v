(** The figure "Translation of structural subtyping and type assertions". *)

From Coq Require Import List Arith.
From Featherstep.Spec Require Import FG TL Typing.
Import ListNotations.

(** [case E of K_t (X1, ..., Xn) -> B], which is two cases. In [B], X1 has index 0. *)
Definition unpack t n E B := Case E [(Named t, 1, Case (Var 0) [(Tuple n, n, B)])].

(** The place of method [m] in a dictionary: the paper's permutation. *)
Fixpoint position m (Rs : list spec) :=
  match Rs with [] => 0 | R :: Rs => if name R == m then 0 else S (position m Rs) end.

Section Coercions.
Variable D : decls.

(** [\X. case X of K_i (X, X1, ..., Xn) -> B] *)
Definition on_interface i B := Lam (unpack (TIface i) (S (length (dictionary D i))) (Var 0) B).

(** [K_s Y], where Y has index 0. *)
Definition rebuilt s := App (Con (Named (TStruct s))) (Var 0).

Definition implementers u :=
  filter (fun s => subtypeb D (TStruct s) (TIface u)) (names_of (structs D)).

Definition cons_struct_iface s u :=
  Lam (tagged (TIface u) (Var 0 :: map (fun R => Meth (name R) s) (dictionary D u))).

Definition cons_iface_iface i u :=
  on_interface i (tagged (TIface u)
    (Var 0 :: map (fun R => Var (S (position (name R) (dictionary D i)))) (dictionary D u))).

Definition destr_iface_struct i s :=
  on_interface i (Case (Var 0) [(Named (TStruct s), 1, rebuilt s)]).

Definition destr_iface_iface i u :=
  on_interface i (Case (Var 0)
    (map (fun s => (Named (TStruct s), 1, App (cons_struct_iface s u) (rebuilt s)))
       (implementers u))).

Inductive td_cons : type -> type -> TL.exp -> Prop :=
| td_cons_struct_iface s u : Forall (has D (TStruct s)) (dictionary D u) ->
    is_hidden D (TStruct s) = false -> td_cons (TStruct s) (TIface u) (cons_struct_iface s u)
| td_cons_iface_iface i u : Forall (has D (TIface i)) (dictionary D u) ->
    td_cons (TIface i) (TIface u) (cons_iface_iface i u).

Inductive td_destr : type -> type -> TL.exp -> Prop :=
| td_destr_iface_struct i s : subtype D (TStruct s) (TIface i) ->
    td_destr (TIface i) (TStruct s) (destr_iface_struct i s)
| td_destr_iface_iface i u : td_destr (TIface i) (TIface u) (destr_iface_iface i u).

End Coercions.
