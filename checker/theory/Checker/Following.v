(** Following a list of rules through the cases of a proof. FG and FGG share this. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Options.
From Featherstep.Checker Require Import Certificate Symbols.
Import ListNotations.

Definition or_else {A} (a : option A) (b : unit -> option A) := match a with None => b tt | _ => a end.

Section Following.
Context {case condition : Type}.

(** Takes [next] for as long as it applies. *)
Fixpoint repeatedly (next : case -> option (list case)) n c :=
  match n with
  | 0 => [c]
  | S n => match next c with Some [c] => repeatedly next n c | Some cs => cs | None => [c] end
  end.

(** What a checker brings. *)
Record calculus := Calculus {
  (** The cases that a rule leaves. *)
  by_rule : rule -> case -> option (list case);
  (** A case once both sides have stopped, unless it has no instance. *)
  advanced : case -> list case;
  (** That the conditions of a case cannot all hold, and that they make two scalars equal. *)
  absurdity : case -> condition;
  equating : case -> term * term -> option condition;
  (** The scalars that a rule would have to find equal, and the case that knows some to be. *)
  wanted_equal : case -> rule -> list (term * term);
  with_equal : case -> list (term * term) -> case }.

Variable C : calculus.

(** The cases and the conditions that a rule leaves. Solve is any rule that needs scalars to be equal. *)
Definition solve r c :=
  match r, by_rule C r c with
  | Absurd, _ => Some ([], [absurdity C c])
  | _, Some cs => Some (cs, [])
  | _, None =>
      let pairs := wanted_equal C c r in
      conditions <- each_some (equating C c) pairs ;;
      cs <- by_rule C r (with_equal C c pairs) ;;
      Some (cs, conditions)
  end.

Fixpoint follow rules cases :=
  match rules, cases with
  | [], [] => Some []
  | r :: rules, c :: cases =>
      '(next, these) <- solve r c ;; others <- follow rules (flat_map (advanced C) next ++ cases) ;; Some (these ++ others)
  | _, _ => None
  end.

Definition proves cases rules := cases <- cases ;; follow rules (flat_map (advanced C) cases).

End Following.
