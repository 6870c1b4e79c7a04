(** The translation as a function. Lemma 3 says that it follows the td-rules.

    It uses td-sub as featherstep does: once, on a field value, an argument or a returned expression
    whose type is not the wanted one. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FG TL Typing Coercions Expressions Programs.
Import ListNotations.

Section Translate.
Variable D : decls.

Definition coerce t u E :=
  if type_eq_dec t u then E else
  match t, u with
  | TStruct s, TIface u => App (cons_struct_iface D s u) E
  | TIface i, TIface u => App (cons_iface_iface D i u) E
  | _, TStruct _ => E
  end.

Fixpoint translate_exp G e :=
  let type_of := type_of D (map fst G) in
  let at_type G e u := coerce (Typing.type_of D (map fst G) e) u (translate_exp G e) in
  let all G := zip_with (at_type G) in
  match e with
  | FG.Var x => Var (snd (nth x G (TStruct 0, 0)))
  | Struct s es => tagged (TStruct s) (all G es (fields D s))
  | Field e f =>
      match type_of e with
      | TStruct s => unpack (TStruct s) (length (fields D s)) (translate_exp G e) (Var f)
      | TIface _ => unbound
      end
  | Call e m es =>
      match spec_of D (type_of e) m, type_of e with
      | Some R, TStruct s => call (Meth m s) (translate_exp G e) (all G es (params R))
      | Some R, TIface i =>
          let Rs := dictionary D i in
          unpack (TIface i) (S (length Rs)) (translate_exp G e)
            (call (Var (S (position m Rs))) (Var 0) (all (shift (2 + length Rs) G) es (params R)))
      | None, _ => unbound
      end
  | Assert e u =>
      match type_of e, u with
      | TIface i, TStruct s => App (destr_iface_struct D i s) (translate_exp G e)
      | TIface i, TIface u => App (destr_iface_iface D i u) (translate_exp G e)
      | TStruct _, _ => unbound
      end
  | Literal c => scalar c
  | Node (OPrim p t) es => Prim p (all G es (repeat t (operands p)))
  | Node (OConvert i u) [e] =>
      App match u with TStruct s => destr_iface_struct D i s | TIface u => destr_iface_iface D i u end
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

End Translate.

Definition translate (P : FG.program) : TL.program :=
  let D := declarations P in Program (translate_methods D) (translate_exp D [] (FG.main P)).
