(** Featherweight Generic Go: syntax, subtyping and reduction.

    Fields and variables go by position, as in FG.v. Interfaces are flattened.
    The extended language adds the same cases as it does to FG. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require FG.
From Featherstep.Spec Require Export Scalars.
Import ListNotations.
Notation all2 := FG.all2.

(** [TVar] counts a declaration's type variables: in a method, its receiver's and then its own. Only within a
    signature, [TOwn] counts the method's own, so signatures that differ in their names are equal. *)
Inductive type := TVar (p : nat) | TOwn (p : nat) | TNamed (t : N) (arguments : list type).

Inductive op :=
| OStruct (s : N) (ts : list type) | OField (f : nat) | OCall (m : N) (ts : list type) | OAssert (t : type)
(** Extended. A primitive names its operands' type. [OConvert] asserts [u] of an operand that is first converted to [t].
    A let binds variable 0, of type [t], and [u] is the type of the whole. Code that waits keeps what its type variables
    and its variables stand for in [ts] and [env], which are empty in a program's text. *)
| OLiteral (c : literal) | OPrim (p : prim) (t : type) | OConvert (t u : type)
| OLet (t u : type) (ts : list type) (env : list exp) (rest : exp) | OIf (u : type) (ts : list type) (env : list exp) (a b : exp)
with exp := Var (x : nat) | Node (o : op) (es : list exp).

Notation Literal c := (Node (OLiteral c) []).

Record spec := Spec { name : N; own_bounds : list type; params : list type; result : type }.
Inductive declaration := Struct (bounds fields : list type) | Interface (bounds : list type) (specs : list spec) | Scalar.
Record method := Method { receiver : N; receiver_bounds : list type; signature : spec; body : exp }.
(** The [hidden] types are not the program's own: the struct that holds the functions, the interfaces by which values are
    formatted, and the predeclared types that it does not use. No variable stands for one, and none implements an interface. *)
Record decls := Decls { types : list declaration; methods : list method; hidden : list N }.
Record program := Program { declarations : decls; main : exp }.

Fixpoint type_eq_dec (t u : type) : {t = u} + {t <> u} := ltac:(decide equality; auto using Nat.eq_dec, N.eq_dec, list_eq_dec).
Definition spec_eq_dec (R Q : option spec) : {R = Q} + {R <> Q} :=
  ltac:(do 2 decide equality; auto using N.eq_dec, list_eq_dec, type_eq_dec).
Definition same_type t u := if type_eq_dec t u then true else false.
Definition same_spec R Q := if spec_eq_dec R Q then true else false.

(** * Substitution. A well-typed program has no unbound variable. *)

Definition no_type := TNamed 0 [].

Fixpoint inst ts t := match t with TVar p => nth p ts no_type | TNamed h us => TNamed h (map (inst ts) us) | _ => t end.
Fixpoint fill ts t := match t with TOwn p => nth p ts no_type | TNamed h us => TNamed h (map (fill ts) us) | _ => t end.

Definition inst_spec ts R := Spec (name R) (map (inst ts) (own_bounds R)) (map (inst ts) (params R)) (inst ts (result R)).

Definition close ts vs o :=
  match o with
  | OStruct s us => OStruct s (map (inst ts) us)
  | OCall m us => OCall m (map (inst ts) us)
  | OAssert t => OAssert (inst ts t)
  | OConvert t u => OConvert t (inst ts u)
  | OLet t u _ _ rest => OLet t u ts vs rest
  | OIf u _ _ a b => OIf u ts vs a b
  | _ => o
  end.

Fixpoint subst ts vs e :=
  match e with Var x => nth x vs e | Node o es => Node (close ts vs o) (map (subst ts vs) es) end.

Definition head t := match t with TNamed h _ => h | _ => 0%N end.
Definition arguments t := match t with TNamed _ ts => ts | _ => [] end.

(** A value's own type. *)
Definition own v := match v with Node (OStruct s ts) _ => TNamed s ts | Node (OLiteral c) _ => TNamed (kind c) [] | _ => no_type end.

(** Go's [==]. *)
Fixpoint same_value v w :=
  match v, w with
  | Node (OStruct s ts) vs, Node (OStruct r us) ws => same_type (TNamed s ts) (TNamed r us) && all2 same_value vs ws
  | Literal c, Literal d => same_literal c d
  | _, _ => false
  end.

Definition literal_in v := match v with Literal c => Some c | _ => None end.
Definition primitive := operate literal_in same_value.

Section Declarations.
Variable D : decls.

Definition declared (h : N) := nth h (types D) (Struct [] []).
Definition is_interface h := match declared h with Interface _ _ => true | _ => false end.
Definition is_struct h := match declared h with Struct _ _ => true | _ => false end.
Definition is_scalar h := match declared h with Scalar => true | _ => false end.
Definition is_allowed c := is_scalar (kind c) && in_range c.
Definition is_hidden h := existsb (N.eqb h) (hidden D).
Definition bounds h := match declared h with Struct bs _ | Interface bs _ => bs | Scalar => [] end.
Definition fields s := match declared s with Struct _ ts => ts | _ => [] end.
Definition specs i := match declared i with Interface _ Rs => Rs | _ => [] end.
Definition names i := map name (specs i).
Definition is_bound t := match t with TNamed i _ => is_interface i | _ => false end.

Definition lookup m s := find (fun M => (receiver M == s) && (name (signature M) == m)) (methods D).

(** The signature of method [m] as a struct or an interface declares it, and what it asks of a struct's arguments. *)
Definition header h m := if is_interface h then find (fun R => name R == m) (specs h) else option_map signature (lookup m h).
Definition bounds_for s m := match lookup m s with Some M => receiver_bounds M | None => [] end.

(** * Subtyping, where [Delta] has the bound of each variable *)

Section Subtyping.
Variable Delta : list type.

Definition bound_of t := match t with TVar p => nth p Delta t | _ => t end.

Definition spec_of t m := match bound_of t with TNamed h ts => option_map (inst_spec ts) (header h m) | _ => None end.

(** A type is a subtype of itself, and of an interface whose methods it has. An instance of a struct has a
    method only if its arguments meet that method's receiver bounds. *)
Fixpoint subtype t u :=
  let has m :=
    match t with
    | TNamed s ts => is_interface s || all2 (fun t u => is_bound u && subtype t u) ts (map (inst ts) (bounds_for s m))
    | _ => true
    end in
  same_type t u || is_bound u && forallb (fun m => same_spec (spec_of t m) (spec_of u m) && has m) (names (head u)).

Definition meet := all2 (fun t u => is_bound u && subtype t u).
Definition has t m := match t with TNamed s ts => is_interface s || meet ts (map (inst ts) (bounds_for s m)) | _ => true end.

End Subtyping.

(** * Reduction *)

(** Writing a byte is no step. *)
Inductive move {A} := IsValue | Next (a : A) | Prints (b : byte) (a : A) | Panics | Stuck.
Arguments move : clear implicits.

(** Once all operands are values. *)
Definition contract o vs :=
  match o, vs with
  | OStruct _ _, _ | OLiteral _, [] => IsValue
  (* fg-field *)
  | OField f, [Node (OStruct _ _) ws] => match nth_error ws f with Some w => Next w | None => Stuck end
  (* fg-call *)
  | OCall m us, v :: _ =>
      match lookup m (head (own v)) with Some M => Next (subst (arguments (own v) ++ us) vs (body M)) | None => Stuck end
  (* fg-assert and fg-panic *)
  | (OAssert u | OConvert _ u), [v] => if subtype [] (own v) u then Next v else Panics
  | OPrim p t, _ =>
      match primitive p vs with
      | Gives c => Next (Literal c)
      | Writes b q => Prints b (Node (OPrim q t) vs)
      | Fails => Panics
      | Undefined => Stuck
      end
  | OLet _ _ ts env rest, [v] => Next (subst ts (v :: env) rest)
  | OIf _ ts env a b, [Literal (LBool truth)] => Next (subst ts env (if truth then a else b))
  | _, _ => Stuck
  end.

Definition moved {A B} (m : move A) (if_value : move B) (around : A -> B) :=
  match m with IsValue => if_value | Next a => Next (around a) | Prints b a => Prints b (around a) | Panics => Panics | Stuck => Stuck end.

(** The first operand that is no value moves. *)
Definition in_turn (next : exp -> move exp) :=
  fix all es :=
    match es with
    | [] => IsValue
    | e :: es => match next e with IsValue => moved (all es) IsValue (cons e) | m => moved m Stuck (fun e => e :: es) end
    end.

Fixpoint next e :=
  match e with
  | Var _ => Stuck
  | Node o es => match in_turn next es with IsValue => contract o es | m => moved m Stuck (Node o) end
  end.

Definition step e e' := next e = Next e'.
Definition writes b e e' := next e = Prints b e'.
Definition value e := next e = IsValue.
Definition panic e := next e = Panics.

End Declarations.
