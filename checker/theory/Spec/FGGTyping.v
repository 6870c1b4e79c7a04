(** FGG's typing, as a function. FGGRules.v has the rules that it follows.

    It does not ask that no struct contains itself, which no theorem needs. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import Options FGG.
From Featherstep.Spec Require Typing.
Import ListNotations.

Definition variables first count := map TVar (seq first count).

Section Typing.
Variable D : decls.

Definition arity h := length (bounds D h).

(** The program's own types. *)
Definition is_own (h : N) := (h <? length (types D)) && negb (is_hidden D h).

(** It names only those, with all their arguments, and only so many variables and own ones. *)
Fixpoint is_scoped count own t :=
  match t with
  | TVar p => p <? count
  | TOwn p => p <? own
  | TNamed h ts => is_own h && (length ts =? arity h) && forallb (is_scoped count own) ts
  end.

(** The same, but its head may be hidden. *)
Definition is_formed count t :=
  match t with
  | TNamed h ts => (h <? length (types D)) && (length ts =? arity h) && forallb (is_scoped count 0) ts
  | _ => is_scoped count 0 t
  end.

(** The type of a primitive on operands of type [t]. *)
Definition primitive_type p t :=
  k <- (if is_equality p then Some 2%N else match t with TNamed s [] => need is_scalar D s ;; result_kind p s | _ => None end) ;;
  need is_scalar D k ;; Some (TNamed k []).

Section Expressions.
Variable Delta : list type.

Fixpoint keeps_bounds t :=
  match t with TNamed h ts => meet D Delta ts (map (inst ts) (bounds D h)) && forallb keeps_bounds ts | _ => true end.

Definition is_type t := is_scoped (length Delta) 0 t && keeps_bounds t.

Definition is_any_type t := is_formed (length Delta) t && keeps_bounds t.

(** A hidden type is below no other. *)
Definition is_below t u := same_type t u || is_scoped (length Delta) 0 t && subtype D Delta t u.

(** t-assert, for a subject of type [t]. *)
Definition assertion t u :=
  need is_bound D (bound_of Delta t) ;;
  need is_bound D (bound_of Delta u) || is_scoped (length Delta) 0 u && subtype D Delta u (bound_of Delta t) ;;
  Some u.

(** The type of an operation on operands of the types [ts], whose branches have the types [bs]. *)
Definition result_of o ts bs :=
  let are_below := all2 is_below in
  match o, ts with
  (* t-literal *)
  | OStruct s us, _ => need is_struct D s && are_below ts (map (inst us) (fields D s)) ;; Some (TNamed s us)
  (* t-field *)
  | OField f, [TNamed s us] => need is_struct D s ;; option_map (inst us) (nth_error (fields D s) f)
  (* t-call *)
  | OCall m us, t :: ts =>
      R <- spec_of D Delta t m ;;
      need has D Delta t m && forallb is_type us && meet D Delta us (map (fill us) (own_bounds R)) ;;
      need are_below ts (map (fill us) (params R)) ;;
      Some (fill us (result R))
  | OAssert u, [t] => assertion t u
  | OLiteral c, [] => need is_allowed D c ;; Some (TNamed (kind c) [])
  | OPrim p t, _ => need are_below ts (repeat t (operands p)) ;; primitive_type p t
  | OConvert i u, [t] => need is_bound D i && is_below t i ;; assertion i u
  | OLet t u [] [] _, _ => need are_below ts [t] && are_below bs [u] ;; Some u
  | OIf u [] [] _ _, _ => need is_scalar D 2 && are_below ts [TNamed 2 []] && are_below bs [u; u] ;; Some u
  | _, _ => None
  end.

Fixpoint type_of Gamma e :=
  t <- match e with
       | Var x => nth_error Gamma x
       | Node o es =>
           ts <- each_some (type_of Gamma) es ;;
           bs <- match o with
                 | OLet t _ _ _ rest => u <- type_of (t :: Gamma) rest ;; Some [u]
                 | OIf _ _ _ a b => t <- type_of Gamma a ;; u <- type_of Gamma b ;; Some [t; u]
                 | _ => Some []
                 end ;;
           result_of o ts bs
       end ;;
  need is_any_type t ;; Some t.

End Expressions.

Definition are_bounds Delta bs := forallb (fun b => is_bound D b && is_type Delta b) bs.

(** Within a method, its own variables follow the [outer] ones. *)
Definition inside (outer : list type) R := fill (variables (length outer) (length (own_bounds R))).
Definition context outer R := outer ++ map (inside outer R) (own_bounds R).
Definition parts R := own_bounds R ++ params R ++ [result R].

Definition is_spec outer R :=
  forallb (is_scoped (length outer) (length (own_bounds R))) (parts R)
  && forallb (is_bound D) (own_bounds R)
  && forallb (fun t => is_type (context outer R) (inside outer R t)) (parts R).

Definition t_type h :=
  let Delta := bounds D h in
  are_bounds Delta Delta && forallb (is_type Delta) (fields D h)
  && forallb (is_spec Delta) (specs D h) && Typing.distinct (names D h)
  && Typing.distinct (map (fun M => name (signature M)) (filter (fun M => receiver M == h) (methods D))).

Definition receiver_type M := TNamed (receiver M) (variables 0 (length (receiver_bounds M))).
Definition type_variables M := context (receiver_bounds M) (signature M).
Definition value_variables M := receiver_type M :: map (inside (receiver_bounds M) (signature M)) (params (signature M)).
Definition result_type M := inside (receiver_bounds M) (signature M) (result (signature M)).

(** The receiver's type is a type under its bounds, so those may be stricter than the struct's, and no weaker.
    A scalar has the hidden methods that format it. *)
Definition t_func M :=
  let outer := receiver_bounds M in
  negb (is_interface D (receiver M)) && are_bounds outer outer && is_any_type outer (receiver_type M)
  && is_spec outer (signature M)
  && match type_of (type_variables M) (value_variables M) (body M) with
     | Some t => is_below (type_variables M) t (result_type M)
     | None => false
     end.

Definition well_formed := forallb t_type (names_of (types D)) && forallb t_func (methods D).

End Typing.

(** t-prog. *)
Definition well_typed P t := well_formed (declarations P) = true /\ type_of (declarations P) [] [] (main P) = Some t.
