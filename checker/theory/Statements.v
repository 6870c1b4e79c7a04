(** Everything that this development claims. Each proof is only a reference.

    [h] ranges over the two halves of the repaired relation. The only axiom is excluded middle. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FG TL Typing Coercions Expressions Programs Translate Values Repaired Cost.
From Featherstep.Spec Require Import Behaviour.
From Featherstep.Facts Require Import ReductionFacts.
From Featherstep.Paper Require Import PaperLemmas CostFacts Counterexamples.
From Featherstep.Spec Require Layouts LayoutRelation LayoutTranslation LayoutBehaviour.
From Featherstep.Translation Require TranslateFacts Primitives Equivalence Outputs Outcomes LayoutExamples.
From Featherstep.Paper Require PaperRelation PaperTranslation.
From Featherstep.Spec Require AsWritten FGG FGGTyping FGGRules Dictionaries Casts GenericRelation GenericEndings.
From Featherstep.Facts Require FGFacts TLFacts.
From Featherstep.Checker Require Conditions Checker.
From Featherstep.Soundness Require Certified Certificates.
From Featherstep.Generics Require CastFacts GenericPrograms GenericExamples RulesFollowed.
From Featherstep.GenericChecker Require GenericChecker.
From Featherstep.GenericSoundness Require SourceRuns GenericCertified GenericCertificates.
Import ListNotations.

(** * The relation as written *)

Theorem theorem_1_fails_as_written : exists P t,
  well_typed P t /\ td_prog P t (translate P) /\
  ~ AsWritten.related (declarations P) (lets (translate P)) 2 t (FG.main P) (TL.main (translate P)).
Proof.
  exists LowIndex.P, LowIndex.Box.
  auto using LowIndex.typed, translate_td_prog, LowIndex.theorem_1_fails.
Qed.

Theorem lemma_2_fails_as_written : exists D Phi,
  td_methods D Phi /\ ~ red_rel_decls D (AsWritten.method D Phi 2).
Proof.
  exists LowIndex.D, LowIndex.Phi.
  split; [apply (translate_td_prog _ _ LowIndex.typed) | exact LowIndex.lemma_2_fails].
Qed.

(** The first cause: the divergence clause ignores the index. *)
Theorem lemma_1_fails_as_written_by_divergence : exists D Phi e t E,
  td D [] e t E /\ red_rel_decls D (AsWritten.method D Phi 1) /\ ~ AsWritten.related D Phi 1 t e E.
Proof.
  do 5 eexists.
  exact (conj SourceStep.translated (conj SourceStep.decls_related_at_1 SourceStep.unrelated_at_1)).
Qed.

(** The second cause: a function may act before it has its arguments. Here the declarations are
    related at every index. *)
Theorem lemma_1_fails_as_written_by_eagerness : exists D Phi e t E,
  td D [] e t E /\ (forall k, red_rel_decls D (AsWritten.method D Phi k)) /\
  ~ AsWritten.related D Phi 2 t e E.
Proof.
  do 5 eexists.
  exact (conj EagerMethod.translated (conj EagerMethod.decls_related EagerMethod.unrelated_at_2)).
Qed.

Theorem lemma_9_fails_as_written : exists D Phi t e2 e E,
  AsWritten.related D Phi 0 t e E /\ FG.step D e2 e /\ ~ AsWritten.related D Phi 1 t e2 E.
Proof.
  do 6 eexists.
  exact (conj (related_at_0 _ _ _ _ _) (conj SourceStep.steps_to_itself SourceStep.unrelated_at_1)).
Qed.

(** * The two languages and the translation *)

(** Lemma 3, from left to right. *)
Theorem lemma_3 P t : well_typed P t -> td_prog P t (translate P).
Proof. apply translate_td_prog. Qed.

Theorem lemma_4 D e e1 e2 : FG.step D e e1 -> FG.step D e e2 -> e1 = e2.
Proof. apply FGFacts.deterministic. Qed.

Theorem lemma_5 Phi E E1 E2 : TL.step Phi E E1 -> TL.step Phi E E2 -> E1 = E2.
Proof. apply TLFacts.deterministic. Qed.

(** * The repaired relation *)

(** It keeps the paper's value and panic clauses, with their indices. *)
Theorem value_and_panic_clauses D Phi k t e E k' r :
  related D Phi Source k t e E -> k' < k -> steps (FG.step D) k' e r ->
  (FG.value r -> exists N V, steps (TL.step Phi) N E V /\
     values D (method D Phi Source (k - k')) t r V) /\
  (FG.panic D r -> exists N R, steps (TL.step Phi) N E R /\ TL.panic R).
Proof. apply paper_clauses. Qed.

Theorem theorem_1 P t Q h k :
  td_prog P t Q -> related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply program_equivalence. Qed.

Theorem lemma_1 D Phi h k G e t E vs Vs :
  td D G e t E -> red_rel_vb D (method D Phi h k) G vs Vs -> red_rel_decls D (method D Phi h k) ->
  related D Phi h k t (FG.subst vs e) (TL.subst 0 Vs E).
Proof. apply expression_equivalence. Qed.

Theorem lemma_2 D Phi h k : td_methods D Phi -> red_rel_decls D (method D Phi h k).
Proof. intros; now apply method_equivalence. Qed.

Theorem lemma_6 D Phi h k k' t : k' <= k ->
  (forall e E, related D Phi h k t e E -> related D Phi h k' t e E) /\
  (forall v V, values D (method D Phi h k) t v V -> values D (method D Phi h k') t v V).
Proof. eauto using related_monotone, values_monotone. Qed.

Theorem lemma_7 D Phi h k k' M Y : method D Phi h k M Y -> k' <= k -> method D Phi h k' M Y.
Proof. apply method_monotone. Qed.

Theorem lemma_8 D Phi h k k' :
  red_rel_decls D (method D Phi h k) -> k' <= k -> red_rel_decls D (method D Phi h k').
Proof. apply decls_monotone. Qed.

(** Restated: a step wins an index in the half that counts it. For [Source], this is k + 1 in Lemma 9
    and k in Lemma 10, as in the paper. For [Target] it is k, and k + N. *)
Theorem lemma_9 D Phi h k t e2 e E :
  related D Phi h k t e E -> FG.step D e2 e -> related D Phi h (k + count h 1 0) t e2 E.
Proof.
  intros H Hstep; apply (related_before _ _ _ _ _ 1 0 _ e _ E (steps_one _ _ _ Hstep) (steps_zero _ _)).
  now rewrite Nat.add_sub.
Qed.

Theorem lemma_10 D Phi h k t e N E2 E :
  related D Phi h k t e E -> steps (TL.step Phi) N E2 E -> related D Phi h (k + count h 0 N) t e E2.
Proof. intros; eapply related_before; eauto using steps_zero. now rewrite Nat.add_sub. Qed.

(** Restated: [E'] may be quicker than [E], so the [Target] half needs the premise at every index.
    Neither half needs the paper's premise that [e] has a value. *)
Theorem lemma_11 D Phi k t e E E' V N N' :
  steps (TL.step Phi) N E V -> steps (TL.step Phi) N' E' V -> TL.value V ->
  (related D Phi Source k t e E -> related D Phi Source k t e E') /\
  ((forall k, related D Phi Target k t e E) -> related D Phi Target k t e E').
Proof.
  intros HE HE' HV%(TLFacts.value_normal Phi); split; intros H.
  - exact (same_value_source _ _ _ _ _ _ _ _ _ _ H (conj HE HV) (conj HE' HV)).
  - exact (same_value _ _ _ _ _ _ _ _ _ _ _ H (conj HE HV) (conj HE' HV)).
Qed.

Theorem lemma_12 D Phi h k t u e E1 E2 :
  td_cons D t u E1 -> red_rel_decls D (method D Phi h k) -> related D Phi h k t e E2 ->
  related D Phi h k u e (App E1 E2).
Proof. apply constructors. Qed.

Theorem lemma_13 D Phi h k t u e E1 E2 :
  td_destr D t u E1 -> red_rel_decls D (method D Phi h k) -> related D Phi h k t e E2 ->
  related D Phi h k u (Assert e u) (App E1 E2).
Proof. now apply destructors. Qed.

(** * With no index *)

(** Source and target give matching values, or both panic, or both diverge. *)
Theorem semantic_preservation P t : well_typed P t ->
  let fg := FG.step (declarations P) in
  let tl := TL.step (lets (translate P)) in
  let e := FG.main P in
  let E := TL.main (translate P) in
  (exists n v N V, steps fg n e v /\ steps tl N E V /\ matches (declarations P) t v V) \/
  (exists n r N R, steps fg n e r /\ steps tl N E R /\ FG.panic (declarations P) r /\ TL.panic R) \/
  (diverges fg e /\ diverges tl E).
Proof. apply same_outcome. Qed.

(** Both step counts are the sums of [Cost.table] over the rows that the source's run uses. *)
Theorem cost P t n v :
  well_typed P t -> steps (FG.step (declarations P)) n (FG.main P) v -> FG.value v ->
  exists rows V, uses (declarations P) [] [] (FG.main P) v rows /\ n = fg_cost rows /\
    steps (TL.step (lets (translate P))) (tl_cost rows) (TL.main (translate P)) V /\
    matches (declarations P) t v V.
Proof. apply cost_table. Qed.

(** * The extended language

    The theorems from Lemma 4 to Lemma 13 hold of it as they stand, since [td], [step] and [related] have
    its cases. [well_typed] is core FG's, so these take [typed_program]. *)

Theorem extended_lemma_3 P t : typed_program P t -> td_prog P t (translate P).
Proof. apply typed_td_prog. Qed.

(** Programs that are related at every index print the same, even if they never end. If one ends, both
    do, with related values or two panics. *)
Theorem related_programs_behave_alike D Phi t e E : (forall h k, related D Phi h k t e E) -> behave_alike D Phi t e E.
Proof. apply related_behave_alike. Qed.

Theorem extended_semantic_preservation P t : typed_program P t ->
  behave_alike (declarations P) (lets (translate P)) t (FG.main P) (TL.main (translate P)).
Proof. intros H%extended_lemma_3; apply related_behave_alike; intros h k; now apply theorem_1. Qed.

(** Both of these loop for ever, and only their output tells them apart. *)
Theorem prints_for_ever_is_unrelated :
  let P := Certificates.PrintsForEver.P in
  let Q := Certificates.PrintsForEver.Q in
  exists t, typed_program P t /\ ~ forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. eexists; exact Certificates.PrintsForEver.unrelated. Qed.

(** * Certified proofs

    [Checker.accepts] is a program that runs on a certificate [C]. Nothing need be known of either. *)

Theorem certified_main P t Q C : Checker.accepts_main P t Q C = true ->
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply Certified.certified_main. Qed.

Theorem certified P t Q C : Checker.accepts P t Q C = true ->
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
              red_rel_decls (declarations P) (method (declarations P) (lets Q) h k).
Proof. apply Certified.certified. Qed.

(** With scalars, the checker also lists conditions about them, each of which Coq must then prove. *)
Theorem certified_main_if P t Q C cs : Checker.main_conditions P t Q C = Some cs -> Forall Conditions.valid cs ->
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply Certified.certified_main_if. Qed.

Theorem certified_if hidden P t Q C cs : Checker.conditions hidden P t Q C = Some cs -> Forall Conditions.valid cs ->
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
              red_rel_declared (declarations P) (method (declarations P) (lets Q) h k) hidden.
Proof. apply Certified.certified_if. Qed.

(** [2 * n] is [n + n], and is not [n + 1]. *)
Theorem some_condition_is_valid_and_some_is_not : exists P t C Q Q' c c',
  Checker.conditions [] P t Q C = Some [c] /\ Conditions.valid c /\
  Checker.conditions [] P t Q' C = Some [c'] /\ ~ Conditions.valid c'.
Proof.
  destruct Certificates.Doubling.accepted as (c & H & ?), Certificates.Doubling.refused as (c' & H' & ?).
  do 7 eexists; split; [exact H|]. split; [assumption|]. split; [exact H' | assumption].
Qed.

(** A target that is no translation of its source is accepted. One with another result never is. *)
Theorem some_target_is_accepted : exists P t Q C, Q <> translate P /\ Checker.accepts P t Q C = true.
Proof. do 4 eexists; exact Certificates.inlined_is_accepted. Qed.

Theorem some_target_is_refused : exists P t Q, well_typed P t /\ forall C, Checker.accepts_main P t Q C = false.
Proof. do 3 eexists; exact Certificates.wrong_is_refused. Qed.

(** Two runs that loop are a proof of main. One that loops and one that ends are not. *)
Theorem two_loops_are_accepted_and_one_is_not : exists P t Q Q' C C',
  Checker.accepts_main P t Q C = true /\ Checker.accepts_main P t Q' C' = false /\
  diverges (TL.step (lets Q)) (TL.main Q) /\ ~ diverges (TL.step (lets Q')) (TL.main Q').
Proof. do 6 eexists; exact Certificates.Looping.both. Qed.

(** * Any valid layout

    Layouts.v has the forms and the rules of validity. The names of the relation and the translation now mean those
    of LayoutRelation.v and LayoutTranslation.v. The theorems above on the repaired relation are the case of [paper]. *)

Module InLayout.
Import Layouts LayoutRelation LayoutTranslation LayoutBehaviour.

Theorem the_bundled_are_valid : forallb is_valid [paper; itab; uncurried; closures; tags; unboxed] = true.
Proof. reflexivity. Qed.

Theorem paper_is_the_relation D Phi h k :
  (forall t e E, Repaired.related D Phi h k t e E <-> related paper D Phi h k t e E) /\
  (forall t v V, Values.values D (Repaired.method D Phi h k) t v V <-> values paper D (entry_at paper D Phi h k) t v V) /\
  (Values.red_rel_decls D (Repaired.method D Phi h k) <-> red_rel_decls paper D Phi h k).
Proof. exact (conj (PaperRelation.same_related _ _ _ _) (conj (PaperRelation.same_values_at _ _ _ _) (PaperRelation.same_decls _ _ _ _))). Qed.

Theorem paper_is_the_translation P t :
  (forall Q, Programs.td_prog P t Q <-> td_prog paper P t Q) /\ (typed_program P t -> translate paper P = Translate.translate P).
Proof. exact (conj (PaperTranslation.same_td_prog P t) (PaperTranslation.same_translate P t)). Qed.

Theorem lemma_3 L P t : typed_program P t -> td_prog L P t (translate L P).
Proof. apply TranslateFacts.typed_td_prog. Qed.

(** Theorem 1 and Lemma 2, for the extended language too. *)
Theorem theorem_1 L P t Q h k : is_valid L = true -> td_prog L P t Q ->
  related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\ red_rel_decls L (declarations P) (lets Q) h k.
Proof. intros ? H; split; [now apply Equivalence.program_equivalence | now apply Equivalence.method_equivalence, H]. Qed.

(** Source and target give values that are related at every index, or both panic, or both diverge. *)
Theorem semantic_preservation L P t : is_valid L = true -> well_typed P t ->
  let D := declarations P in
  let Q := translate L P in
  (exists n r N R, steps (FG.step D) n (FG.main P) r /\ steps (TL.step (lets Q)) N (TL.main Q) R /\ final L D (lets Q) t r R) \/
  (diverges (FG.step D) (FG.main P) /\ diverges (TL.step (lets Q)) (TL.main Q)).
Proof. apply Outcomes.same_outcome. Qed.

Theorem related_programs_behave_alike L D Phi t e E : (forall h k, related L D Phi h k t e E) -> behave_alike L D Phi t e E.
Proof. apply Outputs.related_behave_alike. Qed.

Theorem extended_semantic_preservation L P t : is_valid L = true -> typed_program P t ->
  behave_alike L (declarations P) (lets (translate L P)) t (FG.main P) (TL.main (translate L P)).
Proof. intros ? H%(lemma_3 L); apply related_programs_behave_alike; intros h k; now apply theorem_1. Qed.

(** At one type a TL value is related to one FG value at most, whatever is asked of entries. *)
Theorem one_source_value L D entry t v w V : is_valid L = true -> values L D entry t v V -> values L D entry t w V -> v = w.
Proof. intros valid; now apply Primitives.one_source_value. Qed.

(** That fails if a value need not show its type, or if a form lacks its hole. *)
Theorem rule_3_is_needed : exists L D t v w V, rule_1 L && rule_2 L && rule_4 L = true /\ v <> w /\
  forall entry, values L D entry t v V /\ values L D entry t w V.
Proof. do 6 eexists; split; [|split; [|exact LayoutExamples.untagged_confuses]]; easy. Qed.

Theorem rule_1_is_needed : exists L D t v w, rule_2 L && rule_3 L && rule_4 L = true /\ v <> w /\
  forall entry, exists V, values L D entry t v V /\ values L D entry t w V.
Proof. do 5 eexists; split; [|split; [|exact LayoutExamples.forgetful_confuses]]; easy. Qed.

(** [tags] differs from [paper] in the form of interfaces, and [uncurried] in that of calls. *)
Theorem another_layout_is_unrelated : exists P t, well_typed P t /\
  ~ related tags (declarations P) (lets (translate paper P)) Target 2 t (FG.main P) (TL.main (translate paper P)) /\
  ~ red_rel_decls paper (declarations P) (lets (translate uncurried P)) Source 1.
Proof. do 2 eexists; exact (conj LayoutExamples.typed (conj LayoutExamples.other_interface LayoutExamples.other_method)). Qed.

(** The checker refuses a layout that is not valid, so these need not ask for one. *)
Theorem certified_main L P t Q C : Checker.accepts_main_in L P t Q C = true ->
  forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply Certified.certified_main_in. Qed.

Theorem certified L P t Q C : Checker.accepts_in L P t Q C = true ->
  forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\ red_rel_decls L (declarations P) (lets Q) h k.
Proof. apply Certified.certified_in. Qed.

Theorem certified_main_if L P t Q C cs : Checker.main_conditions_in L P t Q C = Some cs -> Forall Conditions.valid cs ->
  forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply Certified.certified_main_if_in. Qed.

Theorem certified_if L hidden P t Q C cs : Checker.conditions_in L hidden P t Q C = Some cs -> Forall Conditions.valid cs ->
  forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
              red_rel_declared L (declarations P) (lets Q) h k hidden.
Proof. apply Certified.certified_if_in. Qed.

Theorem each_is_accepted_and_another_is_refused : exists P t C,
  Forall (fun L => Checker.accepts_in L P t (translate L P) C = true) [paper; itab; uncurried; closures; tags; unboxed] /\
  forall C, Checker.accepts_main_in tags P t (translate paper P) C = false.
Proof. do 3 eexists; exact (conj Certificates.InLayouts.accepted Certificates.InLayouts.refused). Qed.

End InLayout.

(** * Generics, by dictionary passing

    FGG.v and FGGTyping.v are the language, Dictionaries.v and Casts.v the translation, and GenericRelation.v
    the relation. [c] has the choices that the translation leaves open. *)

Module Generics.
Import FGG FGGTyping Dictionaries Casts GenericRelation.

(** What the typing function accepts has a derivation by the rules. *)
Theorem typing_is_sound P t : well_typed P t -> FGGRules.program_ok P t.
Proof. apply RulesFollowed.rules_followed. Qed.

(** Lemma 2 and Theorem 1. *)
Theorem theorem_1 P t c h k : well_typed P t -> suits c P = true ->
  let Q := translate c P in
  red_rel_decls (declarations P) (represented c) (lets Q) h k /\
  related (declarations P) (represented c) (lets Q) h k t (FGG.main P) (TL.main Q).
Proof. intros; now apply GenericPrograms.program_equivalence. Qed.

Theorem related_programs_behave_alike D r Phi t e E : (forall h k, related D r Phi h k t e E) -> GenericEndings.behave_alike D r Phi t e E.
Proof. apply GenericPrograms.related_behave_alike. Qed.

Theorem extended_semantic_preservation P t c : well_typed P t -> suits c P = true ->
  let Q := translate c P in GenericEndings.behave_alike (declarations P) (represented c) (lets Q) t (FGG.main P) (TL.main Q).
Proof. intros; apply related_programs_behave_alike; intros; now apply theorem_1. Qed.

(** For a program with no print, as every core one is. *)
Theorem semantic_preservation P t c : well_typed P t -> suits c P = true ->
  (forall i u, ~ In (OPrim (PPrint i) u) (all_operations P)) ->
  let D := declarations P in
  let fgg := FGG.step D in
  let tl := TL.step (lets (translate c P)) in
  let e := FGG.main P in
  let E := TL.main (translate c P) in
  (exists n v N V, steps fgg n e v /\ steps tl N E V /\ matches D (represented c) t v V) \/
  (exists n r N R, steps fgg n e r /\ steps tl N E R /\ FGG.panic D r /\ TL.panic R) \/
  (diverges fgg e /\ diverges tl E).
Proof. intros typed ? none; apply GenericPrograms.same_outcome; auto. exact (SourceRuns.never_writes _ _ typed none). Qed.

(** Every program has a translation, and one with no cast and no [==] needs no representations. *)
Theorem some_choices_suit P t : well_typed P t -> exists c, suits c P = true.
Proof. eauto using GenericPrograms.generous_suits. Qed.

Theorem any_choices_suit P c : has_casts P = false -> forallb (shows_enough (declarations P)) (all_operations P) = true -> suits c P = true.
Proof. unfold suits; intros -> ->; apply Bool.orb_true_r. Qed.

(** In any target that has the scheme's functions and whose methods are related, [cast@'] does as fg-assert. *)
Theorem cast_lemma D rank asserted coerced Phi h k j s ts u us v V :
  well_formed D = true -> has_helpers D rank asserted coerced Phi -> red_rel_decls D true Phi h k -> j <= k ->
  let values := values D true (method D true Phi h j) in
  values (TNamed s ts) v V -> is_interface D s = false -> ground D (TNamed s ts) ->
  formed D (TNamed u us) -> In u asserted -> (is_interface D u || is_own D u)%bool = true ->
  tries Phi (App (cast D) (tuple [rep (TNamed u us); V])) (subtype D [] (TNamed s ts) (TNamed u us) = true) (values (TNamed u us) v).
Proof. intros; eapply CastFacts.cast_lemma; eassumption. Qed.

(** Two programs that differ in one type argument are well typed, and one is unrelated to the other's translation. *)
Theorem some_translation_is_unrelated : exists D e e' t c,
  let Q := translate c (FGG.Program D e) in
  well_typed (FGG.Program D e) t /\ well_typed (FGG.Program D e') t /\ suits c (FGG.Program D e) = true /\
  ~ related D (represented c) (lets Q) Source 2 t e' (TL.main Q).
Proof.
  do 4 eexists; exists (GenericPrograms.generous (GenericExamples.asserting GenericExamples.A)).
  exact (conj (proj1 GenericExamples.typed) (conj (proj2 GenericExamples.typed) (conj eq_refl GenericExamples.wrong_is_unrelated))).
Qed.

(** If the checker accepts a certificate, and the conditions on scalars that it leaves are valid, then main and every method
    but the [left_out] ones are related at every index, at all the program's types. *)
Theorem certified_if r left_out P t Q C cs : GenericChecker.conditions r left_out P t Q C = Some cs -> Forall Conditions.valid cs -> forall h k,
  related (declarations P) r (lets Q) h k t (FGG.main P) (TL.main Q) /\ red_rel_declared (declarations P) r (lets Q) h k left_out.
Proof. apply GenericCertified.certified_if. Qed.

Theorem certified_main_if r P t Q C cs : GenericChecker.main_conditions r P t Q C = Some cs -> Forall Conditions.valid cs ->
  forall h k, related (declarations P) r (lets Q) h k t (FGG.main P) (TL.main Q).
Proof. apply GenericCertified.certified_main_if. Qed.

(** It accepts a target with an inlined call, and refuses the same certificate where a coercion is left out. *)
Theorem some_target_is_accepted : exists P t Q Q' C,
  GenericChecker.conditions false [] P t Q C = Some [] /\ TL.main Q' = TL.main Q /\ GenericChecker.conditions false [] P t Q' C = None.
Proof. do 5 eexists; split; [apply GenericCertificates.inlined_is_accepted | split; [|apply GenericCertificates.uncoerced_is_refused]]; reflexivity. Qed.

(** No certificate proves a wrong one. *)
Theorem some_target_is_refused : exists P t Q, well_typed P t /\
  forall C cs, GenericChecker.main_conditions false P t Q C = Some cs -> ~ Forall Conditions.valid cs.
Proof. do 3 eexists; apply GenericCertificates.wrong_is_refused. Qed.

End Generics.
