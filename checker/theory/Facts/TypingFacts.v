(** Facts about FG's typing, and induction over it and over the td-rules. *)

From Coq Require Import List Bool.
From Featherstep.Spec Require Import FG Typing LayoutTranslation.
From Featherstep.Facts Require Import FGFacts.
Import ListNotations.

Scheme typed_min := Minimality for typed Sort Prop
  with typed_below_min := Minimality for typed_below Sort Prop.
Combined Scheme typed_mutual from typed_min, typed_below_min.

Scheme td_min := Minimality for td Sort Prop with td_all_min := Minimality for td_all Sort Prop.
Combined Scheme td_mutual from td_min, td_all_min.

Lemma type_of_typed D G e t : typed D G e t -> type_of D G e = t.
Proof.
  induction 1; simpl; auto using nth_error_nth; rewrite ?IHtyped.
  - erewrite declaration_fields; eauto using nth_error_nth.
  - now rewrite H0.
  - now rewrite H.
Qed.

Lemma well_typed_core P t : well_typed P t <-> extended (declarations P) = false /\ typed_program P t.
Proof. unfold well_typed, typed_program, well_formed; rewrite andb_true_iff, negb_true_iff; tauto. Qed.
