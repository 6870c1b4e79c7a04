(** The figure "Featherweight Go": syntax, subtyping and reduction.

    Names are numbers. A field is named by its position, so FG2 always holds. In a body, variable 0
    is the receiver and the parameters follow. Interfaces are flattened. *)

From Coq Require Import List Arith Bool.
From Featherstep Require Import Reduction.
Import ListNotations.

Inductive type := TStruct (s : nat) | TIface (i : nat).

(** Every form but a variable evaluates its operands from left to right, so they share a shape. *)
Inductive op := OStruct (s : nat) | OField (f : nat) | OCall (m : nat) | OAssert (t : type).
Inductive exp := Var (x : nat) | Node (o : op) (es : list exp).

Notation Struct s es := (Node (OStruct s) es).
Notation Field e f := (Node (OField f) [e]).
Notation Call e m es := (Node (OCall m) (e :: es)).
Notation Assert e t := (Node (OAssert t) [e]).

Record spec := Spec { name : nat; params : list type; result : type }.
Record method := Method { receiver : nat; signature : spec; body : exp }.
Record decls := Decls {
  structs : list (list type); interfaces : list (list spec); methods : list method }.
Record program := Program { declarations : decls; main : exp }.

Inductive value : exp -> Prop :=
| value_struct s vs : Forall value vs -> value (Struct s vs).

(** What an unbound variable is replaced by. A well-typed program has none. *)
Definition unbound := Struct 0 [].

Fixpoint subst (vs : list exp) e :=
  match e with Var x => nth x vs unbound | Node o es => Node o (map (subst vs) es) end.

Section Semantics.
Variable D : decls.

Definition fields s := nth s (structs D) [].
Definition dictionary i := nth i (interfaces D) [].

(** methodLookup. *)
Definition lookup m s :=
  find (fun M => (receiver M =? s) && (name (signature M) =? m)) (methods D).

(** methods-struct and methods-iface. By FG3 and FG4 a type has one method of a name at most. *)
Definition spec_of t m :=
  match t with
  | TStruct s => option_map signature (lookup m s)
  | TIface i => find (fun R => name R =? m) (dictionary i)
  end.
Definition has t R := spec_of t (name R) = Some R.

Inductive subtype : type -> type -> Prop :=
| sub_refl t : subtype t t
| sub_iface t i : Forall (has t) (dictionary i) -> subtype t (TIface i).

Inductive contract : exp -> exp -> Prop :=
| fg_field s vs f v : Forall value vs -> nth_error vs f = Some v ->
    contract (Field (Struct s vs) f) v
| fg_call s fs m vs M : Forall value fs -> Forall value vs -> lookup m s = Some M ->
    contract (Call (Struct s fs) m vs) (subst (Struct s fs :: vs) (body M))
| fg_assert s vs t : Forall value vs -> subtype (TStruct s) t ->
    contract (Assert (Struct s vs) t) (Struct s vs).

Inductive step : exp -> exp -> Prop :=
| fg_redex e e' : contract e e' -> step e e'
| fg_context o vs e e' es : Forall value vs -> step e e' ->
    step (Node o (vs ++ e :: es)) (Node o (vs ++ e' :: es)).

Inductive panic : exp -> Prop :=
| fg_panic s vs t : Forall value vs -> ~ subtype (TStruct s) t -> panic (Assert (Struct s vs) t)
| fg_panic_context o vs e es : Forall value vs -> panic e -> panic (Node o (vs ++ e :: es)).

End Semantics.
