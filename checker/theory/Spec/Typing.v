(** FG's own typing rules, which the paper cites. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FG.
Import ListNotations.

Definition zip_with {A B C} (f : A -> B -> C) :=
  fix zip l m := match l, m with a :: l, b :: m => f a b :: zip l m | _, _ => [] end.

Fixpoint distinct (names : list N) :=
  match names with [] => true | x :: rest => negb (existsb (N.eqb x) rest) && distinct rest end.

Definition spec_eq_dec (R R' : option spec) : {R = R'} + {R <> R'} :=
  ltac:(do 2 decide equality; auto using N.eq_dec, list_eq_dec, type_eq_dec).

Section Typing.
Variable D : decls.

(** [subtype], as a function. *)
Definition subtypeb t u :=
  if type_eq_dec t u then true else
  match u with
  | TIface i =>
      forallb (fun R => if spec_eq_dec (spec_of D t (name R)) (Some R) then true else false)
        (dictionary D i) && negb (is_hidden D t)
  | TStruct _ => false
  end.

Definition declared t :=
  match t with
  | TStruct s => s <? length (structs D)
  | TIface i => i <? length (interfaces D)
  end.

(** The type of a primitive on operands of type [t]. *)
Definition result_type p t :=
  if is_equality p then if is_scalar D 2 then Some (TStruct 2) else None else
  match t with
  | TStruct s => if is_scalar D s then option_map TStruct (result_kind p s) else None
  | TIface _ => None
  end.

Inductive typed (G : list type) : exp -> type -> Prop :=
| t_var x t : nth_error G x = Some t -> typed G (Var x) t
| t_literal s ts es : declaration D s = Some ts -> typed_below G es ts ->
    typed G (Struct s es) (TStruct s)
| t_field e s ts f t : typed G e (TStruct s) -> declaration D s = Some ts ->
    nth_error ts f = Some t -> typed G (Field e f) t
| t_call e t R es : typed G e t -> has D t R -> typed_below G es (params R) ->
    typed G (Call e (name R) es) (result R)
| t_assert_i e i u : typed G e (TIface i) -> declared (TIface u) = true ->
    typed G (Assert e (TIface u)) (TIface u)
| t_assert_s e i s : typed G e (TIface i) -> declared (TStruct s) = true ->
    subtype D (TStruct s) (TIface i) -> typed G (Assert e (TStruct s)) (TStruct s)
(** Extended. *)
| t_scalar c : is_allowed D c = true -> typed G (Literal c) (TStruct (kind c))
| t_prim p t u es : result_type p t = Some u -> typed_below G es (repeat t (operands p)) ->
    typed G (Node (OPrim p t) es) u
| t_convert e i u : extended D = true -> typed_below G [e] [TIface i] -> declared u = true ->
    (forall s, u = TStruct s -> subtype D u (TIface i)) -> typed G (Node (OConvert i u) [e]) u
| t_let e t rest u : extended D = true -> typed_below G [e] [t] -> typed_below (t :: G) [rest] [u] ->
    typed G (Node (OLet t u [] rest) [e]) u
| t_if e a b u : is_scalar D 2 = true -> typed_below G [e; a; b] [TStruct 2; u; u] ->
    typed G (Node (OIf u [] a b) [e]) u
(** Each expression has a subtype of its wanted type. *)
with typed_below (G : list type) : list exp -> list type -> Prop :=
| t_none : typed_below G [] []
| t_more e t u es us : typed G e t -> subtype D t u -> typed_below G es us ->
    typed_below G (e :: es) (u :: us).

Definition variables M := TStruct (receiver M) :: params (signature M).

Definition t_func M := typed_below (variables M) [body M] [result (signature M)].

(** FG1. Round n marks the structs that nest less than n deep, and all must get marked. *)
Definition no_struct_contains_itself :=
  let is_marked marks t := match t with TStruct s => nth s marks false | TIface _ => true end in
  let round marks := map (forallb (is_marked marks)) (structs D) in
  forallb (fun mark => mark) (Nat.iter (length (structs D)) round []).

Definition spec_declared R := forallb declared (result R :: params R).

(** FG1, FG3 and FG4, and every type is declared. *)
Definition are_valid :=
  no_struct_contains_itself
  && forallb (forallb declared) (structs D)
  && forallb (fun Rs => distinct (map name Rs) && forallb spec_declared Rs) (interfaces D)
  && forallb (fun M => declared (TStruct (receiver M)) && spec_declared (signature M)) (methods D)
  && forallb
       (fun s => distinct (map (fun M => name (signature M))
                             (filter (fun M => receiver M == s) (methods D))))
       (names_of (structs D)).

(** The same, for core FG. *)
Definition well_formed := negb (extended D) && are_valid.

(** The type of a well-typed expression. *)
Fixpoint type_of G e :=
  match e with
  | Var x => nth x G (TStruct 0)
  | Struct s _ => TStruct s
  | Field e f => match type_of G e with TStruct s => nth f (fields D s) (TStruct 0) | t => t end
  | Call e m _ => match spec_of D (type_of G e) m with Some R => result R | None => TStruct 0 end
  | Node (OAssert t | OConvert _ t | OLet _ t _ _ | OIf t _ _ _) _ => t
  | Node (OLiteral c) _ => TStruct (kind c)
  | Node (OPrim p t) _ => match result_type p t with Some u => u | None => t end
  | _ => TStruct 0
  end.

End Typing.

(** t-prog, for core FG. *)
Definition well_typed P t :=
  let D := declarations P in
  well_formed D = true /\ Forall (t_func D) (methods D) /\ typed D [] (main P) t.

(** The same for the extended language, of which that is the core. *)
Definition typed_program P t :=
  let D := declarations P in
  are_valid D = true /\ Forall (t_func D) (methods D) /\ typed D [] (main P) t.
