(** The paper's lemmas, as the case of its layout. *)

From Coq Require Import List Arith Setoid.
From Featherstep.Spec Require Import Reduction FG TL Typing Layouts Coercions Expressions Programs Translate Values Repaired Behaviour.
From Featherstep.Spec Require LayoutTranslation.
From Featherstep.Facts Require Import TypingFacts.
From Featherstep.Translation Require Closure TranslateFacts Equivalence Outputs Outcomes.
From Featherstep.Paper Require Import PaperRelation PaperTranslation.
Import ListNotations.

(** Turns a statement into the one for the paper's layout. *)
Ltac in_layout :=
  repeat first
    [ setoid_rewrite same_related | setoid_rewrite same_values_at | setoid_rewrite same_decls | setoid_rewrite same_method
    | setoid_rewrite same_cons | setoid_rewrite same_destr | setoid_rewrite same_td | setoid_rewrite same_td_methods
    | setoid_rewrite same_td_prog ].

Lemma typed_td_prog P t : typed_program P t -> td_prog P t (translate P).
Proof. intros H; rewrite <- (same_translate _ _ H); now apply same_td_prog, TranslateFacts.typed_td_prog. Qed.

Lemma translate_td_prog P t : well_typed P t -> td_prog P t (translate P).
Proof. now intros [_ ?%typed_td_prog]%well_typed_core. Qed.

Lemma translated_td D e t : typed D [] e t -> td D [] e t (translate_exp D [] e).
Proof. intros H; rewrite <- (proj1 (same_translation D []) _ _ H) by reflexivity. now apply same_td, (TranslateFacts.translate_follows _ _ []). Qed.

Section Lemmas.
Variables (D : decls) (Phi : bindings) (h : half).
Notation method := (method D Phi h).
Notation related := (related D Phi h).

Lemma expression_equivalence k G e t E vs Vs : td D G e t E -> red_rel_vb D (method k) G vs Vs -> red_rel_decls D (method k) ->
  related k t (FG.subst vs e) (TL.subst 0 Vs E).
Proof. unfold red_rel_vb; in_layout; intros; eapply (Equivalence.expression_equivalence paper); eauto. Qed.

Lemma method_equivalence k : td_methods D Phi -> red_rel_decls D (method k).
Proof. in_layout; intros; now apply Equivalence.method_equivalence. Qed.

Lemma related_monotone k j t e E : related k t e E -> j <= k -> related j t e E.
Proof. in_layout; apply Closure.related_monotone. Qed.

Lemma values_monotone k j t v V : values D (method k) t v V -> j <= k -> values D (method j) t v V.
Proof. in_layout; apply Closure.values_monotone. Qed.

Lemma method_monotone k j M Y : method k M Y -> j <= k -> method j M Y.
Proof. in_layout; apply Closure.method_monotone. Qed.

Lemma decls_monotone k j : red_rel_decls D (method k) -> j <= k -> red_rel_decls D (method j).
Proof. in_layout; apply Closure.decls_monotone. Qed.

Lemma related_before k t n N e e' E E' : steps (FG.step D) n e e' -> steps (TL.step Phi) N E E' ->
  related (k - count h n N) t e' E' -> related k t e E.
Proof. in_layout; apply Closure.related_before. Qed.

Lemma same_value t e E E' V N N' k : (forall k, related k t e E) -> ends (TL.step Phi) N E V -> ends (TL.step Phi) N' E' V -> related k t e E'.
Proof. in_layout; apply Closure.same_value. Qed.

Lemma constructors k t u e E1 E2 : td_cons D t u E1 -> red_rel_decls D (method k) -> related k t e E2 -> related k u e (App E1 E2).
Proof. in_layout; now apply Equivalence.constructors. Qed.

Lemma destructors k t u e E1 E2 : td_destr D t u E1 -> red_rel_decls D (method k) -> related k t e E2 -> related k u (Assert e u) (App E1 E2).
Proof. in_layout; now apply Equivalence.destructors. Qed.

End Lemmas.

Lemma paper_clauses D Phi k t e E k' r : related D Phi Source k t e E -> k' < k -> steps (FG.step D) k' e r ->
  (FG.value r -> exists N V, steps (TL.step Phi) N E V /\ values D (method D Phi Source (k - k')) t r V) /\
  (FG.panic D r -> exists N R, steps (TL.step Phi) N E R /\ TL.panic R).
Proof. in_layout; apply Closure.paper_clauses. Qed.

Lemma same_value_source D Phi k t e E E' V N N' :
  related D Phi Source k t e E -> ends (TL.step Phi) N E V -> ends (TL.step Phi) N' E' V -> related D Phi Source k t e E'.
Proof. in_layout; apply Closure.same_value_source. Qed.

Lemma program_equivalence P t Q h k : td_prog P t Q -> related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. in_layout; now apply Equivalence.program_equivalence. Qed.

Lemma related_behave_alike D Phi t e E : (forall h k, related D Phi h k t e E) -> behave_alike D Phi t e E.
Proof. in_layout; intros; now apply same_behaviour, Outputs.related_behave_alike. Qed.

Lemma same_witness P t k k' : well_typed P t -> LayoutBehaviour.witness paper P t k k' -> witness P t k k'.
Proof. intros [_ H]%well_typed_core; unfold witness; cbv zeta; rewrite <- (same_translate _ _ H); now in_layout. Qed.

Lemma same_printing_witness P t k' output : typed_program P t -> LayoutBehaviour.printing_witness paper P t k' output -> printing_witness P t k' output.
Proof. intros H; unfold printing_witness; rewrite <- (same_translate _ _ H); now setoid_rewrite same_final. Qed.
