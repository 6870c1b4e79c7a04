(** The figure "Translation of methods and programs". *)

From Coq Require Import List.
From Featherstep.Spec Require Import FG TL Expressions.
Import ListNotations.

Fixpoint numbered i (ts : list type) : env :=
  match ts with [] => [] | t :: ts => (t, i) :: numbered (S i) ts end.

Definition arity M := length (params (signature M)).

(** TL binds the receiver, the tuple of arguments, and then the arguments. *)
Definition method_env M : env :=
  (TStruct (receiver M), S (arity M)) :: numbered 0 (params (signature M)).

(** [\X. \(X1, ..., Xn). E] *)
Definition method_term M E := Lam (Lam (Case (Var 0) [(Tuple (arity M), arity M, E)])).

Definition td_method D M F :=
  exists E, td D (method_env M) (body M) (result (signature M)) E /\ F = method_term M E.

(** Each declared method is bound to a translation of it. *)
Definition td_methods D Phi :=
  forall m s M, lookup D m s = Some M -> exists F, definition Phi m s = Some F /\ td_method D M F.

Definition td_prog (P : FG.program) t (Q : TL.program) :=
  td_methods (declarations P) (lets Q) /\ td (declarations P) [] (FG.main P) t (TL.main Q).
