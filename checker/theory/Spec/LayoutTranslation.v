(** Expressions.v, Programs.v and Translate.v for any layout: the same rules, with its forms. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FG TL Typing Layouts Matching LayoutRelation LayoutCoercions.
From Featherstep.Spec Require Coercions Expressions.
Import ListNotations.

Notation env := Expressions.env.
Notation shift := Expressions.shift.

Section Translation.
Variables (L : layout) (D : decls).

(** * Expressions *)

Inductive td : env -> FG.exp -> type -> TL.exp -> Prop :=
| td_var G x t i : nth_error G x = Some (t, i) -> td G (FG.Var x) t (Var i)
| td_struct G s ts es Es : declaration D s = Some ts -> td_all G es ts Es ->
    td G (Struct s es) (TStruct s) (struct_data L s Es)
| td_access G e s ts f t E : td G e (TStruct s) E ->
    declaration D s = Some ts -> nth_error ts f = Some t ->
    td G (Field e f) t (access L s (length ts) f E)
| td_call_struct G e s R es E Es : has D (TStruct s) R ->
    td G e (TStruct s) E -> td_all G es (params R) Es ->
    td G (Call e (name R) es) (result R) (call_by (method_form L) (Meth (name R) s) E Es)
| td_call_iface G e i j R es E Es : nth_error (dictionary D i) j = Some R ->
    td G e (TIface i) E -> td_all (shift (call_depth L D i) G) es (params R) Es ->
    td G (Call e (name R) es) (result R) (call_iface L D i j (name R) E Es)
| td_assert G e t u E1 E2 : declared D u = true -> td G e t E2 -> td_destr L D t u E1 ->
    td G (Assert e u) u (App E1 E2)
| td_sub G e t u E1 E2 : td G e t E2 -> td_cons L D t u E1 -> td G e u (App E1 E2)
(** Extended. *)
| td_literal G c : is_allowed D c = true -> td G (Literal c) (TStruct (kind c)) (scalar c)
| td_prim G p t u es Es : result_type D p t = Some u -> td_all G es (repeat t (operands p)) Es ->
    td G (Node (OPrim p t) es) u (Prim p Es)
| td_convert G e i u E1 E2 : td G e (TIface i) E2 -> td_destr L D (TIface i) u E1 ->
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
  forall x t i, nth_error G x = Some (t, i) -> values L D entry t (nth x vs FG.unbound) (nth i Vs unbound).

(** * Methods *)

Definition method_patterns M := call_patterns (method_form L) (length (params (signature M))).

Definition method_env M : env :=
  map (fun x => (type_at M x, place x (lambdas_scope (method_patterns M)))) (Own :: each_item (length (params (signature M)))).

Definition method_term M E := lambdas (method_patterns M) E.

Definition td_method M F := exists E, td (method_env M) (body M) (result (signature M)) E /\ F = method_term M E.

Definition td_methods Phi :=
  forall m s M, lookup D m s = Some M -> exists F, definition Phi m s = Some F /\ td_method M F.

(** * The translation as a function *)

Definition coerce t u E :=
  if type_eq_dec t u then E else
  match t, u with
  | TStruct s, TIface u => App (cons_struct_iface L D s u) E
  | TIface i, TIface u => App (cons_iface_iface L D i u) E
  | _, TStruct _ => E
  end.

Fixpoint translate_exp G e :=
  let type_of := type_of D (map fst G) in
  let at_type G e u := coerce (Typing.type_of D (map fst G) e) u (translate_exp G e) in
  let all G := zip_with (at_type G) in
  match e with
  | FG.Var x => Var (snd (nth x G (TStruct 0, 0)))
  | Struct s es => struct_data L s (all G es (fields D s))
  | Field e f =>
      match type_of e with
      | TStruct s => access L s (length (fields D s)) f (translate_exp G e)
      | TIface _ => unbound
      end
  | Call e m es =>
      match spec_of D (type_of e) m, type_of e with
      | Some R, TStruct s => call_by (method_form L) (Meth m s) (translate_exp G e) (all G es (params R))
      | Some R, TIface i =>
          call_iface L D i (Coercions.position m (dictionary D i)) m (translate_exp G e)
            (all (shift (call_depth L D i) G) es (params R))
      | None, _ => unbound
      end
  | Assert e u =>
      match type_of e, u with
      | TIface i, TStruct s => App (destr_iface_struct L D i s) (translate_exp G e)
      | TIface i, TIface u => App (destr_iface_iface L D i u) (translate_exp G e)
      | TStruct _, _ => unbound
      end
  | Literal c => scalar c
  | Node (OPrim p t) es => Prim p (all G es (repeat t (operands p)))
  | Node (OConvert i u) [e] =>
      App match u with TStruct s => destr_iface_struct L D i s | TIface u => destr_iface_iface L D i u end
        (at_type G e (TIface i))
  | Node (OLet t u _ rest) [e] => App (Lam (at_type ((t, 0) :: shift 1 G) rest u)) (at_type G e t)
  | Node (OIf u _ a b) [e] => If (at_type G e (TStruct 2)) (at_type G a u) (at_type G b u)
  | _ => unbound
  end.

Definition translate_at G e u := coerce (type_of D (map fst G) e) u (translate_exp G e).

Definition translate_method M :=
  method_term M (translate_at (method_env M) (body M) (result (signature M))).

Definition translate_methods : bindings :=
  map (fun M => (name (signature M), receiver M, translate_method M)) (methods D).

End Translation.

Definition td_prog L (P : FG.program) t (Q : TL.program) :=
  td_methods L (declarations P) (lets Q) /\ td L (declarations P) [] (FG.main P) t (TL.main Q).

Definition translate L (P : FG.program) : TL.program :=
  let D := declarations P in Program (translate_methods L D) (translate_exp L D [] (FG.main P)).
