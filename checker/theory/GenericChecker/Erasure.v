(** The checker for FGG has FG's terms. A type is a value there: a struct, its head's descriptor, whose parts are its
    arguments. A struct value has its type arguments after its fields. Here are the FG declarations for such values,
    under which FG's checker does the arithmetic. *)

From Coq Require Import List NArith.
From Featherstep.Spec Require Import FGG FGGTyping.
From Featherstep.Spec Require FG TL Layouts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate.
From Featherstep.Checker Require Symbolic Checker.
Import ListNotations.

Definition anything := FG.TIface 0.

Section Erasure.
Variable D : decls.

Definition erased_decls :=
  let each size := map (fun h => repeat anything (size h)) (names_of (types D)) in
  FG.Declarations (each (fun h => length (fields D h) + arity D h) ++ each (arity D)) [[]] [] true [].

Definition erasure Phi fuel :=
  Checker.theory_of Layouts.paper (FG.Program erased_decls FG.unbound) (TL.Program Phi TL.unbound)
    (Certificate fuel [] [] [] [] [] [] (ByRules [])).

End Erasure.

(** What the proofs of one program share. *)
Record setting := Setting {
  source : decls; target : TL.bindings; has_reps : bool; depth : nat; erased : Symbolic.theory;
  (** The descriptor of the head [h] has the number [first_descriptor + h]. *)
  first_descriptor : N;
  (** For each head, and for a variable, the structs and scalars that its values may be. *)
  inhabitants : N -> list N; any_struct : list N;
  claims : list lemma; returns : list N; printers : list N;
  (** If the target has the scheme's own functions: the heads that they cast to, and the interfaces that they coerce to. *)
  casting : option (list N * list N) }.
