(** The figure "Featherweight Go": syntax, subtyping and reduction.

    A field is named by its position, so FG2 always holds. In a body, variable 0
    is the receiver and the parameters follow. Interfaces are flattened.

    The extended language only adds cases, which follow the paper's under "Extended". Core FG is the
    fragment without them. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Export Scalars.
Import ListNotations.

Inductive type := TStruct (s : N) | TIface (i : N).

Definition type_eq_dec (t u : type) : {t = u} + {t <> u} := ltac:(decide equality; apply N.eq_dec).

(** Every form but a variable evaluates its operands from left to right, so they share a shape. *)
Inductive op :=
| OStruct (s : N) | OField (f : nat) | OCall (m : N) | OAssert (t : type)
(** Extended. A primitive names its operands' type. [OConvert] asserts [t] of an operand that is first
    converted to [i]. A let binds variable 0, of type [t], and [u] is the type of the whole. Code that
    waits keeps the values of its variables in [env], which is empty in a program's text. *)
| OLiteral (c : literal) | OPrim (p : prim) (t : type) | OConvert (i : N) (t : type)
| OLet (t u : type) (env : list exp) (rest : exp) | OIf (u : type) (env : list exp) (a b : exp)
with exp := Var (x : nat) | Node (o : op) (es : list exp).

Notation Struct s es := (Node (OStruct s) es).
Notation Field e f := (Node (OField f) [e]).
Notation Call e m es := (Node (OCall m) (e :: es)).
Notation Assert e t := (Node (OAssert t) [e]).
Notation Literal c := (Node (OLiteral c) []).

Record spec := Spec { name : N; params : list type; result : type }.
Record method := Method { receiver : N; signature : spec; body : exp }.

(** In an extended program, the first three places among the structs are those of int, string and
    bool. A hidden struct holds the functions, and implements no interface. *)
Record decls := Declarations {
  structs : list (list type); interfaces : list (list spec); methods : list method;
  extended : bool; hidden : list N }.
Notation Decls ss ifs ms := (Declarations ss ifs ms false []).
Record program := Program { declarations : decls; main : exp }.

Inductive value : exp -> Prop :=
| value_struct s vs : Forall value vs -> value (Struct s vs)
| value_literal c : value (Literal c).

(** A value's own type. *)
Definition own v := match v with Node (OStruct s) _ => s | Node (OLiteral c) _ => kind c | _ => 0%N end.

(** What an unbound variable is replaced by. A well-typed program has none. *)
Definition unbound := Struct 0 [].

Definition close vs o :=
  match o with OLet t u _ rest => OLet t u vs rest | OIf u _ a b => OIf u vs a b | _ => o end.

Fixpoint subst (vs : list exp) e :=
  match e with Var x => nth x vs unbound | Node o es => Node (close vs o) (map (subst vs) es) end.

Definition all2 {A B} (f : A -> B -> bool) :=
  fix all l m :=
    match l, m with a :: l, b :: m => f a b && all l m | [], [] => true | _, _ => false end.

(** Go's [==]. *)
Fixpoint same_value v w :=
  match v, w with
  | Struct s vs, Struct r ws => (s == r) && all2 same_value vs ws
  | Literal c, Literal d => same_literal c d
  | _, _ => false
  end.

Definition literal_in v := match v with Literal c => Some c | _ => None end.
Definition primitive := operate literal_in same_value.
Definition asserted o := match o with OAssert t | OConvert _ t => Some t | _ => None end.

Section Semantics.
Variable D : decls.

Definition is_scalar s := extended D && (s <? 3)%N && if nth_error (structs D) 2 then true else false.
Definition is_allowed c := is_scalar (kind c) && in_range c.
Definition is_hidden t := match t with TStruct s => existsb (N.eqb s) (hidden D) | _ => false end.

(** The types of a struct's fields. *)
Definition declaration s := if is_scalar s then None else nth_error (structs D) s.

Definition fields (s : N) := nth s (structs D) [].
Definition dictionary (i : N) := nth i (interfaces D) [].

(** methodLookup. *)
Definition lookup m s :=
  find (fun M => (receiver M == s) && (name (signature M) == m)) (methods D).

(** methods-struct and methods-iface. By FG3 and FG4 a type has one method of a name at most. *)
Definition spec_of t m :=
  match t with
  | TStruct s => option_map signature (lookup m s)
  | TIface i => find (fun R => name R == m) (dictionary i)
  end.
Definition has t R := spec_of t (name R) = Some R.

Inductive subtype : type -> type -> Prop :=
| sub_refl t : subtype t t
| sub_iface t i : Forall (has t) (dictionary i) -> is_hidden t = false -> subtype t (TIface i).

Inductive contract : exp -> exp -> Prop :=
| fg_field s vs f v : Forall value vs -> nth_error vs f = Some v ->
    contract (Field (Struct s vs) f) v
| fg_call s fs m vs M : Forall value fs -> Forall value vs -> lookup m s = Some M ->
    contract (Call (Struct s fs) m vs) (subst (Struct s fs :: vs) (body M))
| fg_assert s vs t : Forall value vs -> subtype (TStruct s) t ->
    contract (Assert (Struct s vs) t) (Struct s vs)
(** Extended. Scalars have only the hidden methods that format them. *)
| fg_call_scalar c m vs M : Forall value vs -> lookup m (kind c) = Some M ->
    contract (Call (Literal c) m vs) (subst (Literal c :: vs) (body M))
| fg_assert_any o t v : asserted o = Some t -> value v -> subtype (TStruct (own v)) t ->
    contract (Node o [v]) v
| fg_prim p t vs c : Forall value vs -> primitive p vs = Gives c ->
    contract (Node (OPrim p t) vs) (Literal c)
| fg_let t u env rest v : value v -> contract (Node (OLet t u env rest) [v]) (subst (v :: env) rest)
| fg_if u env a b truth :
    contract (Node (OIf u env a b) [Literal (LBool truth)]) (subst env (if truth then a else b)).

Inductive step : exp -> exp -> Prop :=
| fg_redex e e' : contract e e' -> step e e'
| fg_context o vs e e' es : Forall value vs -> step e e' ->
    step (Node o (vs ++ e :: es)) (Node o (vs ++ e' :: es)).

Inductive panic : exp -> Prop :=
| fg_panic s vs t : Forall value vs -> ~ subtype (TStruct s) t -> panic (Assert (Struct s vs) t)
| fg_panic_context o vs e es : Forall value vs -> panic e -> panic (Node o (vs ++ e :: es))
(** Extended. *)
| fg_panic_any o t v : asserted o = Some t -> value v -> ~ subtype (TStruct (own v)) t ->
    panic (Node o [v])
| fg_panic_prim p t vs : Forall value vs -> primitive p vs = Fails -> panic (Node (OPrim p t) vs).

End Semantics.

(** Extended. Writing a byte is no step, so [step] alone stops at a print. *)
Inductive writes (b : byte) : exp -> exp -> Prop :=
| fg_write p q t vs : Forall value vs -> primitive p vs = Writes b q ->
    writes b (Node (OPrim p t) vs) (Node (OPrim q t) vs)
| fg_write_context o vs e e' es : Forall value vs -> writes b e e' ->
    writes b (Node o (vs ++ e :: es)) (Node o (vs ++ e' :: es)).
