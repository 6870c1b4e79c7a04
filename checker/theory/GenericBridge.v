(** What a generic program exported by featherstep needs. *)

From Coq Require Export List NArith.
From Featherstep Require Export Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep Require GenericRuns TLEvaluate Statements Bridge.
Export ListNotations.

Ltac by_computation := Bridge.by_computation.

(** [Q] is the scheme's translation of [P], with representations or without. *)
Definition is_translation P r Q := exists c, suits c P = true /\ represented c = r /\ Q = translate c P.

Lemma by_choices P r Q : let c := GenericRuns.choices_in (declarations P) r Q in
  suits c P = true -> Q = translate c P -> is_translation P r Q.
Proof. intros c; now exists c. Qed.

Lemma translation_related P t r Q : well_typed P t -> is_translation P r Q -> forall h k,
  red_rel_decls (declarations P) r (lets Q) h k /\ related (declarations P) r (lets Q) h k t (FGG.main P) (TL.main Q).
Proof. intros ? (c & ? & <- & ->) h k; now apply Statements.Generics.theorem_1. Qed.
