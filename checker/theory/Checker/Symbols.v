(** Symbolic values, and what a case knows of them. FG and FGG share these. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import FG TL.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** An FG value. [Part v s f] is field [f] of [v], which is known to be the struct [s]. *)
Inductive term :=
| Unknown (x : nat) (t : type) | Part (v : term) (s : N) (f : nat) | Built (s : N) (vs : list term)
| Scalar (c : literal) | Computed (p : prim) (vs : list term) (s : N).

(** A TL value. [Whole], [Inner], [Entry] and [Related] stand for any that is related to a value at an
    interface, to it at its own type, to its method, and to a declared method. [Tagged] is the constructor of
    a value's own type, with parts. [Held f given vs] is what the related function [f] reduces to on the
    applications [given], which are related to the operands [vs]. [Noted v V] is [V], which has been found
    related to [v] at its own type. *)
Inductive symbol :=
| Data (c : con) (parts : list symbol) | Closure (env : list symbol) (B : TL.exp) | Name (m s : N)
| Whole (v : term) (i : N) | Inner (v : term) | Tagged (v : term) (parts : list symbol) | Entry (v : term) (m : N)
| Related (m s : N) | Held (f : symbol) (given : list symbol) (vs : list term) | Exit (x : nat) | Any
| Bare (v : term) | Noted (v : term) (V : symbol)
(** Under dictionaries, where a term may be a type: what is related to [v] at the type [t], the coercion from [t] to an
    interface with the head [i], and the representation of [t]. *)
| At (v t : term) | Coercion (t : term) (i : N) | Represents (t : term).

(** The structs that a value may be, the truth of a condition, and two scalars that Coq is to prove equal. *)
Inductive fact := Among (v : term) (ss : list N) | Truth (v : term) (b : bool) | Same (a b : term).
Definition facts := list fact.

Inductive question := WhichType (v : term) | Whether (v : term).

(** What a primitive does. *)
Inductive verdict := Yields (v : term) | Panics | Asks (q : question) | Unclear.

Definition same_type t u := if type_eq_dec t u then true else false.
Definition same_con c d := if con_eq_dec c d then true else false.

Definition prim_eq_dec (p q : prim) : {p = q} + {p <> q}.
Proof. repeat decide equality. Defined.
Definition same_prim p q := if prim_eq_dec p q then true else false.

Fixpoint same_term a b :=
  match a, b with
  | Unknown x t, Unknown y u => (x =? y) &&& same_type t u
  | Part v s f, Part w r g => (f =? g) &&& (s == r) &&& same_term v w
  | Built s vs, Built r ws => (s == r) &&& all2 same_term vs ws
  | Scalar c, Scalar d => same_literal c d
  | Computed p vs s, Computed q ws r => same_prim p q &&& (s == r) &&& all2 same_term vs ws
  | _, _ => false
  end.

Fixpoint same_exp A B :=
  match A, B with
  | Var i, Var j => i =? j
  | Meth m s, Meth n r => (m == n) && (s == r)
  | Con c, Con d => same_con c d
  | App F A, App G B => same_exp F G &&& same_exp A B
  | Lam A, Lam B => same_exp A B
  | Case A cs, Case B ds =>
      same_exp A B &&& all2 (fun '(c, n, A) '(d, m, B) => same_con c d &&& (n =? m) &&& same_exp A B) cs ds
  | Lit c, Lit d => same_literal c d
  | Op p, Op q => same_prim p q
  | Branch A B, Branch F G => same_exp A F &&& same_exp B G
  | _, _ => false
  end.

Definition spelling c := match c with LInt n => decimal n | LString s => quote s | LBool b => truth b end.

Definition rank v :=
  match v with
  | Unknown _ _ => 1 | Part _ _ _ => 2 | Built _ _ => 3 | Scalar _ => 4
  | Computed p _ _ => match p with PAdd => 5 | PSub => 6 | PMul => 7 | PDiv => 8 | PRem => 9 | PEq => 10 | PLt => 11 | _ => 12 end
  end%N.

(** Terms have an order. Nothing depends on which. *)
Fixpoint term_order a b :=
  let all := fix all vs ws :=
    match vs, ws with
    | [], [] => Eq
    | [], _ => Lt
    | _, [] => Gt
    | v :: vs, w :: ws => match term_order v w with Eq => all vs ws | other => other end
    end in
  match (rank a ?= rank b)%N, a, b with
  | Eq, Unknown x _, Unknown y _ => x ?= y
  | Eq, Part v _ f, Part w _ g => match f ?= g with Eq => term_order v w | other => other end
  | Eq, Built s vs, Built r ws => match (s ?= r)%N with Eq => all vs ws | other => other end
  | Eq, Scalar c, Scalar d => order (spelling c) (spelling d)
  | Eq, Computed _ vs _, Computed _ ws _ => all vs ws
  | other, _, _ => other
  end.

Definition is_after a b := match term_order a b with Gt => true | _ => false end.
Definition ordered a b := if is_after a b then [b; a] else [a; b].

Definition tuple_of Vs := Data (Tuple (length Vs)) Vs.
