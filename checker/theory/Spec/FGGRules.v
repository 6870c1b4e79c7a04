(** FGG's typing rules. FGGTyping.v is a function that follows them.

    One rule is not here, since no theorem needs it: that no struct contains itself. *)

From Coq Require Import List.
From Featherstep.Spec Require Import FGG FGGTyping.
Import ListNotations.

Section Rules.
Variable D : decls.

Section Expressions.
(** The bound of each type variable. *)
Variable Delta : list type.

(** [t] has a method of this name and signature. A method's own type parameters go by position, so signatures are
    equal up to their names, with equal bounds. *)
Inductive has_method : type -> spec -> Prop :=
| methods_iface i ts R : is_interface D i = true -> In R (specs D i) -> has_method (TNamed i ts) (inst_spec ts R)
| methods_struct s ts M : is_interface D s = false -> In M (methods D) -> receiver M = s ->
    within ts (map (inst ts) (receiver_bounds M)) -> has_method (TNamed s ts) (inst_spec ts (signature M))
| methods_var p i ts R : nth_error Delta p = Some (TNamed i ts) -> has_method (TNamed i ts) R -> has_method (TVar p) R
(** There is no variance. *)
with sub : type -> type -> Prop :=
| sub_same t : sub t t
| sub_iface t i ts : is_interface D i = true -> (forall R, In R (specs D i) -> has_method t (inst_spec ts R)) -> sub t (TNamed i ts)
(** Type arguments implement their bounds. *)
with within : list type -> list type -> Prop :=
| within_none : within [] []
| within_more t ts b bs : is_bound D b = true -> sub t b -> within ts bs -> within (t :: ts) (b :: bs).

(** t-param and t-named. *)
Inductive ok : type -> Prop :=
| t_param p : p < length Delta -> ok (TVar p)
| t_named (h : N) ts : h < length (types D) -> Forall (fun t => ok t /\ is_scoped D (length Delta) 0 t = true) ts ->
    within ts (map (inst ts) (bounds D h)) -> ok (TNamed h ts).

(** A type that a program may write: its head is not hidden. *)
Definition written t := ok t /\ is_scoped D (length Delta) 0 t = true.

Definition assignable t u := t = u \/ is_scoped D (length Delta) 0 t = true /\ sub t u.

(** The subject's type is an interface or a variable. If [u] is a struct or a scalar, it implements that type's bound. *)
Definition may_assert t u :=
  is_bound D (bound_of Delta t) = true /\ (is_bound D (bound_of Delta u) = true \/ sub u (bound_of Delta t)) /\ ok u.

Inductive typed (Gamma : list type) : exp -> type -> Prop :=
| t_var x t : nth_error Gamma x = Some t -> typed Gamma (Var x) t
| t_literal s ts es : is_struct D s = true -> ok (TNamed s ts) -> typed_below Gamma es (map (inst ts) (fields D s)) ->
    typed Gamma (Node (OStruct s ts) es) (TNamed s ts)
| t_field e s ts f t : typed Gamma e (TNamed s ts) -> is_struct D s = true -> nth_error (fields D s) f = Some t ->
    typed Gamma (Node (OField f) [e]) (inst ts t)
| t_call e t R us es : typed Gamma e t -> has_method t R -> Forall written us -> within us (map (fill us) (own_bounds R)) ->
    typed_below Gamma es (map (fill us) (params R)) -> typed Gamma (Node (OCall (name R) us) (e :: es)) (fill us (result R))
| t_assert e t u : typed Gamma e t -> may_assert t u -> typed Gamma (Node (OAssert u) [e]) u
(** Extended. *)
| t_scalar c : is_allowed D c = true -> typed Gamma (Literal c) (TNamed (kind c) [])
| t_prim p t u es : primitive_type D p t = Some u -> typed_below Gamma es (repeat t (operands p)) -> typed Gamma (Node (OPrim p t) es) u
| t_convert e t u : is_bound D t = true -> typed_below Gamma [e] [t] -> may_assert t u -> typed Gamma (Node (OConvert t u) [e]) u
| t_let e t rest u : typed_below Gamma [e] [t] -> typed_below (t :: Gamma) [rest] [u] -> typed Gamma (Node (OLet t u [] [] rest) [e]) u
| t_if e a b u : is_scalar D 2 = true -> typed_below Gamma [e; a; b] [TNamed 2 []; u; u] -> typed Gamma (Node (OIf u [] [] a b) [e]) u
with typed_below (Gamma : list type) : list exp -> list type -> Prop :=
| t_none : typed_below Gamma [] []
| t_more e t u es us : typed Gamma e t -> assignable t u -> typed_below Gamma es us -> typed_below Gamma (e :: es) (u :: us).

(** A bound is an interface, and may name any variable in scope. *)
Definition bounds_ok := Forall (fun b => is_bound D b = true /\ written b).

End Expressions.

Definition spec_ok outer R :=
  Forall (fun b => is_bound D b = true) (own_bounds R) /\ Forall (fun t => written (context outer R) (inside outer R t)) (parts R).

Definition type_ok h :=
  let Delta := bounds D h in
  bounds_ok Delta Delta /\ Forall (written Delta) (fields D h) /\ Forall (spec_ok Delta) (specs D h) /\ NoDup (names D h) /\
  NoDup (map (fun M => name (signature M)) (filter (fun M => receiver M == h) (methods D))).

(** The receiver's type is a type under the receiver's bounds, so those are no weaker than the struct's. *)
Definition method_ok M :=
  let outer := receiver_bounds M in
  is_interface D (receiver M) = false /\ bounds_ok outer outer /\ ok outer (receiver_type M) /\ spec_ok outer (signature M) /\
  typed_below (type_variables M) (value_variables M) [body M] [result_type M].

End Rules.

(** t-prog. *)
Definition program_ok P t :=
  let D := declarations P in
  (forall h : N, h < length (types D) -> type_ok D h) /\ Forall (method_ok D) (methods D) /\ typed D [] [] (main P) t.
