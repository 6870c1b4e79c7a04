(** Symbolic evaluation of TL, which stops at a call, a question, a value or a panic. FG and FGG share it. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Options TL.
From Featherstep.Checker Require Import Symbols.
Import ListNotations.

Inductive tl_control := Evaluate (E : TL.exp) (env : list symbol) | Give (V : symbol).
Inductive tl_frame :=
| Argument (A : TL.exp) (env : list symbol) | Function (G : symbol) | Body (B : TL.exp) (env : list symbol)
| Clauses (clauses : list (con * nat * TL.exp)) (env : list symbol)
| Operands (p : prim) | Branches (A B : TL.exp) (env : list symbol).
Definition tl_run : Type := tl_control * list tl_frame.

(** What a case can tell of TL values. *)
Record sight := Sight {
  (** The same value, as data if its form is known. *)
  as_data : symbol -> symbol;
  (** What a function that is no data gives, if that takes no rule. *)
  at_once : symbol -> symbol -> option symbol;
  (** The same value, as it is bound in a body. *)
  as_bound : exp -> symbol -> symbol;
  computed : prim -> symbol -> verdict;
  literal_seen : symbol -> option literal;
  is_constant : literal -> bool }.

Definition move_by S (run : tl_run) : option tl_run :=
  match run with
  | (Evaluate (Var i) env, K) => V <- nth_error env i ;; Some (Give V, K)
  | (Evaluate (Meth m s) _, K) => Some (Give (Name m s), K)
  | (Evaluate (Con c) _, K) => Some (Give (Data c []), K)
  | (Evaluate (Lam B) env, K) => Some (Give (Closure env B), K)
  | (Evaluate (App (Lam B) A) env, K) => Some (Evaluate A env, Body B env :: K)
  | (Evaluate (App (Op p) A) env, K) => Some (Evaluate A env, Operands p :: K)
  | (Evaluate (App (Branch A B) E) env, K) => Some (Evaluate E env, Branches A B env :: K)
  | (Evaluate (App G A) env, K) => Some (Evaluate G env, Argument A env :: K)
  | (Evaluate (Case E clauses) env, K) => Some (Evaluate E env, Clauses clauses env :: K)
  | (Evaluate (Lit c) _, K) => need is_constant S c ;; Some (Give (Bare (Scalar c)), K)
  | (Give V, Argument A env :: K) => Some (Evaluate A env, Function V :: K)
  | (Give V, Function G :: K) =>
      match as_data S G with
      | Data c Vs => Some (Give (Data c (Vs ++ [V])), K)
      | G => U <- at_once S G V ;; Some (Give U, K)
      end
  | (Give V, Body B env :: K) => Some (Evaluate B (as_bound S B V :: env), K)
  | (Give V, Clauses clauses env :: K) =>
      match as_data S V with Data c Vs => B <- clause c (length Vs) clauses ;; Some (Evaluate B (Vs ++ env), K) | _ => None end
  | (Give V, Operands p :: K) => match computed S p V with Yields v => Some (Give (Inner v), K) | _ => None end
  | (Give V, Branches A B env :: K) =>
      match literal_seen S V with Some (LBool truth) => Some (Evaluate (if truth then A else B) env, K) | _ => None end
  | _ => None
  end.

(** Whether it is at a primitive that fails, or at a [case] with no clause for some data. *)
Definition panics_by S (run : tl_run) :=
  match run with
  | (Give V, Operands p :: _) => match computed S p V with Panics => true | _ => false end
  | (Give V, Clauses clauses _ :: _) =>
      match as_data S V with Data c Vs => if clause c (length Vs) clauses then false else true | _ => false end
  | _ => false
  end.

(** tl-lambda, or tl-method and tl-lambda. *)
Definition enter_in (defined : N -> N -> option exp) G A K : option tl_run :=
  match G with
  | Closure env B => Some (Evaluate B (A :: env), K)
  | Name m s => match defined m s with Some (Lam B) => Some (Evaluate B [A], K) | _ => None end
  | _ => None
  end.

Fixpoint replaced {A} (l : list A) i a :=
  match l, i with [], _ => [] | _ :: l, 0 => a :: l | b :: l, S i => b :: replaced l i a end.

(** The same frame, with the symbol [U] for its variable [i], and what that variable was. *)
Definition with_exit frame i U :=
  match frame with
  | Clauses clauses env => V <- nth_error env i ;; Some (Clauses clauses (replaced env i U), V)
  | Branches A B env => V <- nth_error env i ;; Some (Branches A B (replaced env i U), V)
  | _ => None
  end.

(** For a Cut or a Merge: TL's waiting expression alone, and the context in which its result goes on. With an exit, which
    has the number [x], that result is passed to a function. *)
Definition cut_out (run : tl_run) exit x : option (tl_run * list tl_frame) :=
  match run, exit with
  | (Give V, frame :: K), None => Some (Give V, [frame], K)
  | (Give V, frame :: K), Some i => '(frame, U) <- with_exit frame i (Exit x) ;; Some (Give V, [frame], Function U :: K)
  | _, _ => None
  end.
