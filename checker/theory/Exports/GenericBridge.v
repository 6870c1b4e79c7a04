(** What a generic program exported by featherstep needs. *)

From Featherstep.Spec Require Import FGG FGGTyping TL Dictionaries Casts GenericRelation GenericEndings.
From Featherstep.Computing Require GenericRuns TLEvaluate.
From Featherstep.Generics Require GenericPrograms.
From Featherstep.GenericSoundness Require GenericCertified.
From Featherstep.Exports Require Bridge Computation.

Lemma by_choices P r Q : let c := GenericRuns.choices_in (declarations P) r Q in
  suits c P = true -> Q = translate c P -> is_translation P r Q.
Proof. intros c; now exists c. Qed.

Lemma translation_related P t r Q : well_typed P t -> is_translation P r Q -> forall h k,
  red_rel_decls (declarations P) r (lets Q) h k /\ related (declarations P) r (lets Q) h k t (FGG.main P) (TL.main Q).
Proof. intros ? (c & ? & <- & ->) h k; now apply GenericPrograms.program_equivalence. Qed.
