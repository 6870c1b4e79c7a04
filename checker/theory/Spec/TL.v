(** The figure "Target Language": syntax and reduction.

    Variables are de Bruijn indices, so terms that differ in bound names are equal. A clause binds
    the constructor's first argument to index 0. Tuples are constructors at every size, and nested
    patterns are expanded, so that each [case] is a step. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require FG.
From Featherstep.Spec Require Export Scalars.
Import ListNotations.

(** [Named t] is the paper's K_t. *)
Inductive con := Named (t : FG.type) | Tuple (size : nat) | Other (number : nat).

(** [Meth m s] is X_{m,s}. A clause is a constructor, its number of variables, and a body. *)
Inductive exp :=
| Var (index : nat) | Meth (m s : N) | Con (c : con)
| App (F A : exp) | Lam (B : exp) | Case (E : exp) (clauses : list (con * nat * exp))
(** Extended. A primitive is applied to a tuple, and the two branches of an [#if] to its condition. *)
| Lit (c : literal) | Op (p : prim) | Branch (A B : exp).

(** The paper's method substitution. *)
Definition bindings := list (N * N * exp).
Record program := Program { lets : bindings; main : exp }.

(** [m@s = F], and the clause [c X1 ... Xn -> B]. *)
Definition binding (m s : N) (F : exp) := (m, s, F).
Definition arm (c : con) (n : nat) (B : exp) := (c, n, B).

Definition apps F Es := fold_left App Es F.
Definition tuple Es := apps (Con (Tuple (length Es))) Es.

(** [K_t (E, ...)] *)
Definition tagged t Es := App (Con (Named t)) (tuple Es).

(** [F E (E, ...)] *)
Definition call F E Es := App (App F E) (tuple Es).

(** [#t c], [#op(E, ...)] and [#if(E, A, B)] *)
Definition scalar c := App (Con (Named (FG.TStruct (kind c)))) (Lit c).
Definition Prim p Es := App (Op p) (tuple Es).
Definition If E A B := App (Branch A B) E.

(** The constructor and the arguments of [K E ... E]. *)
Fixpoint spine E :=
  match E with
  | Con c => Some (c, [])
  | App F A => match spine F with Some (c, Es) => Some (c, Es ++ [A]) | None => None end
  | _ => None
  end.

Inductive value : exp -> Prop :=
| value_con c : value (Con c)
| value_app F A : spine F <> None -> value F -> value A -> value (App F A)
| value_lam B : value (Lam B)
| value_meth m s : value (Meth m s)
(** Extended. *)
| value_lit c : value (Lit c)
| value_op p : value (Op p)
| value_branch A B : value (Branch A B).

(** What an unbound variable is replaced by. A closed program has none. *)
Definition unbound := Con (Tuple 0).

(** Puts the closed values [Vs] for the variables from [depth] on. *)
Fixpoint subst depth (Vs : list exp) E :=
  match E with
  | Var i => if i <? depth then E else nth (i - depth) Vs unbound
  | App F A => App (subst depth Vs F) (subst depth Vs A)
  | Lam B => Lam (subst (1 + depth) Vs B)
  | Case E clauses =>
      Case (subst depth Vs E) (map (fun '(c, n, B) => (c, n, subst (n + depth) Vs B)) clauses)
  | Branch A B => Branch (subst depth Vs A) (subst depth Vs B)
  | _ => E
  end.

Definition closed_at depth E := forall d Vs, depth <= d -> subst d Vs E = E.
Notation closed := (closed_at 0).
Definition closed_value V := value V /\ closed V.

Definition con_eq_dec (c c' : con) : {c = c'} + {c <> c'} := ltac:(decide equality; auto using Nat.eq_dec, FG.type_eq_dec).

Fixpoint clause c n (clauses : list (con * nat * exp)) :=
  match clauses with
  | [] => None
  | (c', n', B) :: rest =>
      if con_eq_dec c c' then if n =? n' then Some B else clause c n rest else clause c n rest
  end.

Definition definition (Phi : bindings) m s :=
  option_map snd (find (fun '(m', s', _) => (s' == s) && (m' == m)) Phi).

Definition is_function V := match V with Lam _ | Meth _ _ => true | _ => false end.

(** [#eq] takes any two functions for equal. *)
Fixpoint same_value V W :=
  match V, W with
  | App F A, App G B => same_value F G && same_value A B
  | Con c, Con d => if con_eq_dec c d then true else false
  | Lit c, Lit d => same_literal c d
  | _, _ => is_function V && is_function W
  end.

Definition literal_in V :=
  match V with
  | App (Con (Named (FG.TStruct s))) (Lit c) => if s == kind c then Some c else None
  | _ => None
  end.

Definition primitive p V :=
  match spine V with Some (_, Vs) => operate literal_in same_value p Vs | None => Undefined end.

Inductive step (Phi : bindings) : exp -> exp -> Prop :=
| tl_lambda B V : value V -> step Phi (App (Lam B) V) (subst 0 [V] B)
| tl_case V c Vs clauses B : value V -> spine V = Some (c, Vs) ->
    clause c (length Vs) clauses = Some B -> step Phi (Case V clauses) (subst 0 Vs B)
| tl_method m s F V : value V -> definition Phi m s = Some F ->
    step Phi (App (Meth m s) V) (App F V)
| tl_context_function F F' A : step Phi F F' -> step Phi (App F A) (App F' A)
| tl_context_argument V A A' : value V -> step Phi A A' -> step Phi (App V A) (App V A')
| tl_context_case E E' clauses : step Phi E E' -> step Phi (Case E clauses) (Case E' clauses)
(** Extended. *)
| tl_prim p V c : value V -> primitive p V = Gives c -> step Phi (App (Op p) V) (scalar c)
| tl_if V truth A B : value V -> literal_in V = Some (LBool truth) ->
    step Phi (If V A B) (if truth then A else B).

(** Extended. Writing a byte is no step, as in FG. *)
Inductive writes (b : byte) : exp -> exp -> Prop :=
| tl_write p q V : value V -> primitive p V = Writes b q -> writes b (App (Op p) V) (App (Op q) V)
| tl_write_function F F' A : writes b F F' -> writes b (App F A) (App F' A)
| tl_write_argument V A A' : value V -> writes b A A' -> writes b (App V A) (App V A')
| tl_write_case E E' clauses : writes b E E' -> writes b (Case E clauses) (Case E' clauses).

(** An evaluation context around a term of [P]. *)
Inductive inside (P : exp -> Prop) : exp -> Prop :=
| inside_hole E : P E -> inside P E
| inside_function F A : inside P F -> inside P (App F A)
| inside_argument V A : value V -> inside P A -> inside P (App V A)
| inside_case E clauses : inside P E -> inside P (Case E clauses).

Inductive no_clause : exp -> Prop :=
| tl_panic V c Vs clauses : value V -> spine V = Some (c, Vs) ->
    clause c (length Vs) clauses = None -> no_clause (Case V clauses)
(** Extended. *)
| tl_panic_prim p V : value V -> primitive p V = Fails -> no_clause (App (Op p) V).
Definition panic := inside no_clause.

(** A [case] on a function or a bare literal is blocked too, and is no panic. *)
Inductive case_on_function : exp -> Prop :=
| tl_stuck V clauses : value V -> spine V = None -> case_on_function (Case V clauses).
Definition stuck := inside case_on_function.
