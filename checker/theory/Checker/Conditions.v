(** What the checker leaves for Coq to prove of scalars: that the conditions of a case cannot all hold,
    or that they make two scalars equal. This is Absurd, Solve and the normal forms of the manual. *)

From Coq Require Import List ZArith Bool.
From Featherstep.Spec Require Import FG.
From Featherstep.Checker Require Import Certificate Symbolic.
Import ListNotations.

(** Nothing is known of an atom but its kind. *)
Inductive arithmetic :=
| Atom (k : N) (v : term) | Constant (c : literal) | Operation (p : prim) (xs : list arithmetic) | All (xs : list arithmetic).

Record condition := Condition { truths : list (arithmetic * bool); equated : option (arithmetic * arithmetic) }.

Definition any_int := wrap.
Definition as_bool c := match c with LBool b => b | _ => false end.

Section Value.
Variables (ints : term -> Z) (strings : term -> text) (bools : term -> bool).

Fixpoint value_of x :=
  match x with
  | Atom 0%N v => LInt (any_int (ints v))
  | Atom 1%N v => LString (strings v)
  | Atom _ v => LBool (bools v)
  | Constant c => c
  | Operation p xs => match calculate p (map value_of xs) with Some c => c | None => LBool false end
  | All xs => LBool (forallb as_bool (map value_of xs))
  end.

Definition is_met c :=
  fold_right (fun '(x, b) (rest : Prop) => value_of x = LBool b -> rest)
    match equated c with Some (x, y) => value_of x = value_of y | None => False end (truths c).

End Value.

Definition valid c := forall ints strings bools, is_met ints strings bools c.

Section Conditions.
Variables (T : theory) (F : facts).

(** Two values of one struct are equal if their fields are. *)
Definition field_equations p vs :=
  match p, vs with
  | PEq, [a; b] =>
      s <- struct_of T F a ;;
      need is_struct T F b s && negb (is_scalar (source T) s) ;;
      Some (Typing.zip_with equation (fields_of T a s) (fields_of T b s))
  | _, _ => None
  end.

Fixpoint arithmetic_within n v :=
  k <- scalar_kind T F v ;;
  Some match v, n with
  | Scalar c, _ => Constant c
  | Computed p vs _, S n =>
      match each_some (arithmetic_within n) vs with
      | Some xs => Operation p xs
      | None => match equations <- field_equations p vs ;; each_some (arithmetic_within n) equations with Some xs => All xs | None => Atom k v end
      end
  | _, _ => Atom k v
  end.
Definition arithmetic_of := arithmetic_within (depth T).

Definition known_truths :=
  flat_map (fun fact =>
    match fact with
    | Truth v b => match arithmetic_of v with Some x => [(x, b)] | None => [] end
    | _ => []
    end) F.

Definition no_instance := Condition known_truths None.
Definition equality '(a, b) := x <- arithmetic_of a ;; y <- arithmetic_of b ;; Some (Condition known_truths (Some (x, y))).

End Conditions.
