(** Symbolic evaluation of FGG, which stops at a call, a question, a print, a value or a panic. *)

From Coq Require Import List Arith Bool NArith.
From Featherstep.Spec Require Import Options FGG FGGTyping.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Symbols.
From Featherstep.Checker Require Symbolic.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** What the type variables and the variables stand for. *)
Definition scope : Type := list term * list term.

Inductive fg_control := Eval (e : exp) (env : scope) | Apply (o : op) (vs : list term) (env : scope) | Return (v : term).
Inductive fg_frame := Frame (o : op) (before : list term) (after : list exp) (env : scope).
Definition fg_run : Type := fg_control * list fg_frame.

Definition next_operand o vs es env K : fg_run :=
  match es with [] => (Apply o vs env, K) | e :: es => (Eval e env, Frame o vs es env :: K) end.

(** No print, and no call of a name that may be [printing]. *)
Fixpoint is_quiet printing e :=
  match e with
  | Var _ => true
  | Node o es =>
      forallb (is_quiet printing) es &&
      match o with
      | OPrim (PPrint _) _ => false
      | OCall m _ => negb (member m printing)
      | OLet _ _ _ env rest => forallb (is_quiet printing) env && is_quiet printing rest
      | OIf _ _ env a b => forallb (is_quiet printing) env && (is_quiet printing a && is_quiet printing b)
      | _ => true
      end
  end.

Definition others_are_quiet D printing :=
  forallb (fun M => member (name (signature M)) printing || is_quiet printing (body M)) (methods D).

(** [this], [this.f], [this.f.g] and so on. A let moves the receiver's variable. *)
Fixpoint is_rooted this e := match e with Var x => x =? this | Node (OField _) [e] => is_rooted this e | _ => false end.
Definition is_part this e := match e with Node (OField _) [e] => is_rooted this e | _ => false end.

(** No assertion, division or print. It calls [m] only on a part of the receiver, and otherwise only what is [known]. *)
Fixpoint is_harmless m known this e :=
  match e with
  | Var _ => true
  | Node o es =>
      forallb (is_harmless m known this) es &&
      match o with
      | OAssert _ | OConvert _ _ | OPrim (PDiv | PRem | PPrint _) _ => false
      | OCall n _ => if n == m then is_part this (hd e es) else member n known
      | OLet _ _ _ _ rest => is_harmless m known (S this) rest
      | OIf _ _ _ a b => is_harmless m known this a && is_harmless m known this b
      | _ => true
      end
  end.

Fixpoint always_return D names :=
  match names with
  | [] => true
  | m :: known => forallb (fun M => if name (signature M) == m then is_harmless m known 0 (body M) else true) (methods D) && always_return D known
  end.

Section Machine.
Variables (T : setting) (F : knowledge).
Notation D := (source T).

(** The name, the type arguments, the receiver, the arguments and the context of a call. *)
Definition at_call (run : fg_run) :=
  match run with
  | (Apply (OCall m us) (v :: vs) (ts, _), K) => us <- each_some (instance T ts []) us ;; Some (m, us, v, vs, K)
  | _ => None
  end.

Definition at_assertion (run : fg_run) :=
  match run with (Apply (OAssert u | OConvert _ u) [v] (ts, _), K) => t <- any_instance T ts u ;; Some (v, t, K) | _ => None end.

Definition fg_move (run : fg_run) : option fg_run :=
  match run with
  | (Eval (Var x) env, K) => v <- nth_error (snd env) x ;; Some (Return v, K)
  | (Eval (Node o es) env, K) => Some (next_operand o [] es env K)
  | (Return v, Frame o vs es env :: K) => Some (next_operand o (vs ++ [v]) es env K)
  | (Apply (OStruct s us) vs (ts, _), K) => us <- each_some (instance T ts []) us ;; v <- struct_value T F s us vs ;; Some (Return v, K)
  | (Apply (OField f) [v] _, K) => s <- only_struct T F v ;; u <- nth_error (fields_of T F v s) f ;; Some (Return u, K)
  | (Apply (OLiteral c) [] _, K) => need is_allowed D c ;; Some (Return (Scalar c), K)
  | (Apply (OPrim p _) vs _, K) => match primitive_on T F p vs with Yields v => Some (Return v, K) | _ => None end
  | (Apply (OLet _ _ _ _ rest) [v] (ts, env), K) => Some (Eval rest (ts, v :: env), K)
  | (Apply (OIf _ _ _ a b) [v] env, K) =>
      match literal_of F v with Some (LBool truth) => Some (Eval (if truth then a else b) env, K) | _ => None end
  | _ => '(v, t, K) <- at_assertion run ;; need has_type T F v t ;; Some (Return v, K)
  end.

Definition fg_panics (run : fg_run) :=
  match at_assertion run, fst run with
  | Some (v, t, _), _ => match passes T F v t with Known false => for_each T F v (is_own D) | _ => false end
  | _, Apply (OPrim p _) vs _ => match primitive_on T F p vs with Panics => true | _ => false end
  | _, _ => false
  end.

Definition fg_asks (run : fg_run) :=
  match at_assertion run, fst run with
  | Some (v, t, _), _ => match passes T F v t with Depends u => Some (WhichType u) | _ => None end
  | _, Apply (OIf _ _ _ _ _) [v] _ => Some (Whether (fst (Symbolic.positive v)))
  | _, Apply (OPrim p _) vs _ => match primitive_on T F p vs with Asks q => Some q | _ => None end
  | _, _ => None
  end.

End Machine.
