(** All lemmas of a certificate hold at once, by induction on the index. So what the checker accepts is related. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Spec Require FG Values Repaired.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine Following.
From Featherstep.Checker Require Symbolic Rules.
From Featherstep.Soundness Require Import Followed TargetRuns.
From Featherstep.Soundness Require Invariant Safety Observations SymbolicValues SymbolicScalars Cases.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks GenericPrimitives.
From Featherstep.Generics Require CastFacts.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine GenericRules.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts SubtypingFacts Heads GenericInvariant SymbolFacts RelatingFacts SourceRuns PairRules CaseRules.
From Featherstep.GenericSoundness Require Import Settings.
From Featherstep.Computing Require Effects.
From Featherstep.GenericChecker Require Import GenericChecker.
From Featherstep.Checker Require Conditions.
From Featherstep.Soundness Require ConditionFacts.
From Featherstep.Generics Require GenericEquivalence GenericPrograms.
Import ListNotations.

Section Lemmas.
Variables (T : setting) (h : Repaired.half).
Hypothesis checked : sound_setting T.
Set Default Proof Using "All".
Notation D := (source T).
Notation Phi := (target T).
Notation r := (has_reps T).
Notation values k := (values D r (method D r Phi h k)).
Notation denotes := (denotes T h).
Notation is_value := (is_value T).
Notation holds := (holds T h).
Let erasure := erasure_sound _ checked.
Let judging := judge_sound T h checked (depth T).

Lemma nothing_is_known : knows T [] nothing_known.
Proof. repeat constructor. Qed.

Lemma all_facts_sound W F vs : knows T W F -> Invariant.true_facts (erased T) W (all_facts_on T F vs).
Proof. intros; now apply facts_on_sound. Qed.

Lemma proves_sound first rules cs : proves (rules_of T) first rules = Some cs -> Forall Conditions.valid cs -> exists cases, first = Some cases /\ Forall holds cases.
Proof.
  apply (followed holds Conditions.valid (rules_of T)); [apply (apply_rule_sound T h checked) | apply repeatedly_sound, move_sound, checked | |].
  - intros c is_valid W k known; now destruct (ConditionFacts.no_instance_sound _ _ _ (erased_sound _ erasure) (all_facts_sound _ _ [] known) is_valid).
  - intros c pairs conditions H%each_some_pairs are_valid rest W k known lemmas; set (c' := with_equal _ c pairs) in rest.
    enough (knows T W (GenericRules.known c') /\ work c' = work c) as [? <-] by auto.
    clear rest; subst c'; induction H as [|[a b] ? ? ? Hab _ IH]; [auto|]. invert are_valid; destruct IH; auto. split; [apply knows_scalar; auto | assumption].
    intros W' w u ?; eapply (ConditionFacts.equality_sound _ W' (all_facts_on T (GenericRules.known c) [a; b]) (erased_sound _ erasure)); eauto using SymbolicValues.facts_later, all_facts_sound.
Qed.

(** New types that stand for [us], and are known to meet the bounds [bs]. *)
Lemma bounded_types us bs F ts rs : meets_bounds T us bs -> with_types nothing_known (length bs) = (F, ts) -> each_some (instance T ts []) bs = Some rs ->
  exists W, knows T W (with_bounds F ts rs) /\ Forall2 (is_argument T W) ts us.
Proof.
  intros [grounds met] H ?; pose proof (pairs_length _ _ _ (all2_pairs _ _ _ met)) as size; rewrite length_map in size; rewrite <- size in H.
  apply (with_types_sound T erasure _ grounds []) in H as (W & _ & ? & ?); [|apply nothing_is_known]. eauto 6 using with_bounds_sound, instances_sound.
Qed.

Lemma shaped_function k ws ts p Y : is_a_function p = true -> shaped T h k ws ts p Y -> Values.function Y.
Proof.
  assert (closed : forall p V, shaped T h k ws ts p V -> closed_value V).
  { clear p; induction p as [p IH] using SymbolicValues.shape_induction; intros V H; destruct H as [| | | | |? ? ? H|? ? ? H|? ? view ? ? ? _ H|? ? ? ? _ H| |].
    all: try solve [assumption | apply H | eapply are_values, H | eauto using rep_closed, at_head_closed | now repeat constructor].
    - eauto using closed_value_apps, pairs_all_right.
    - eauto using closure_closed, pairs_all_right.
    - destruct view; [eapply are_values, H.. | destruct H as (? & _ & ->); now repeat constructor | apply H | destruct H as (? & ? & H); apply H]. }
  intros ? H; split; [eauto | now destruct H].
Qed.

Lemma empty_receiver k M ts Y : is_nil (inhabitants T (receiver M)) = true -> takes_receiver D r Phi h k M ts Y.
Proof. intros none w V ?%values_typed%(inhabitants_complete _ erasure); now destruct (inhabitants T _). Qed.

(** A function that is shown to take its receiver at each index below [k]. *)
Lemma reaches_served k M ts E : 0 < k -> (forall j, j < k -> reaches Phi E (fun Y => Values.function Y /\ takes_receiver D r Phi h j M ts Y)) ->
  reaches Phi E (serves D r Phi h k M ts).
Proof.
  intros positive each; destruct (each 0 positive) as (N & Y & run & HY & _); exists N, Y; do 2 (split; [assumption|]).
  intros j H%each; apply (reached _ _ _ _ _ run) in H; [apply H | apply HY | intros ? [HV _]; apply HV].
Qed.

Lemma first_call_sound L M cs k : lookup D (of_name L) (of_receiver L) = Some M -> of_argument L = None -> first_call T L M = Some cs -> Forall holds cs ->
  (forall j, j < k -> lemmas_hold T h j) -> lemma_holds T h k L.
Proof.
  unfold first_call, lemma_holds; intros HM -> first proved below M' HM'; replace M' with M by congruence; clear M' HM'.
  destruct (lookup_some _ _ _ _ HM) as (_ & receives & _), with_types as [F ts] eqn:new_types, each_some as [bs|] eqn:Hbs; [|easy].
  destruct (match of_result L with Result => _ | _ => _ end); [|easy].
  assert (start : forall us, meets_bounds T us (receiver_bounds M) -> exists W, knows T W (with_bounds F ts bs) /\ Forall2 (is_argument T W) ts us) by eauto using bounded_types.
  assert (by_shape : forall p, (need is_a_function p ;; if if is_nil ts then is_nil (inhabitants T (of_receiver L)) else false then Some [] else
    '(G, F) <- most_general T (Operands_of [] (combine ts (map head (receiver_bounds M)))) p (with_bounds F ts bs) ;; Some [Open F (Starting M ts None (Give G, []))]) = Some cs ->
    forall us Y, meets_bounds T us (receiver_bounds M) -> shaped T h k [] (combine us (map head (receiver_bounds M))) p Y -> serves D r Phi h k M us Y).
  { clear first; intros p first us Y (W & known & Hts)%start HY; destruct is_a_function eqn:?; [|easy]. split; [eauto using shaped_function|]; intros j Hj.
    destruct (if is_nil ts then _ else _) eqn:empty; [apply empty_receiver; rewrite receives; now destruct is_nil | clear empty]. succeeds.
    eapply (shaped_monotone T h checked k j) in HY; [|lia]. eapply most_general_sound in Heqo; [| eassumption.. | eapply (combined_operands T h checked W [] [] [] []); eauto | eassumption].
    destruct Heqo as (W' & ? & known' & HG). assert (takes := Forall_inv proved W' j known' (below _ Hj) us Y ltac:(eauto using arguments_later) (tl_give _ _ _ _ _ HG (tl_hole _))).
    apply (reached Phi 0 _ Y) in takes; [apply takes | constructor | eapply denotes_closed; eassumption | intros ? [HV _]; apply HV]. }
  revert first; specialize (by_shape (of_function L)); destruct (of_function L); try exact by_shape; clear by_shape; intros first. intros us Cs positive HCs; apply reaches_served; [assumption|]; intros j Hj.
  destruct (start us) as (W & known & Hts); [split; [eapply evidence_closed | eapply evidence_meets]; eassumption|].
  apply (evidence_monotone _ _ _ _ _ j) in HCs; [|lia]. pose proof Hts as all; destruct all as [|t u ts us].
  - cbn [is_nil] in first; destruct is_nil eqn:empty; injection first as <-.
    + apply reaches_now; split; [now repeat constructor | apply empty_receiver; now rewrite receives].
    + apply (Forall_inv proved W j known (below _ Hj)); [constructor | apply (tl_give _ _ _ _ _ (denotes_name _ _ _ _ _ _) (tl_hole _))].
  - cbn [is_nil] in first; succeeds; eapply (enter_sound T h checked W j _ _ _ (tuple (Cs ++ reps r (u :: us)))) in Heqo as (N & E & ? & ?); [| constructor | | apply tl_hole].
    + eapply reaches_after; [eassumption | now apply (Forall_inv proved W j known (below _ Hj))].
    + apply (tuple_sound T h checked), (unknown_evidence_sound T h checked _ _ _ _ _ (inst (u :: us))); auto; [now intros []|].
      apply (method_formed D (well_formed_source _ erasure)) in HM as (_ & _ & _ & bounds & _); revert bounds; apply Forall_impl; tauto.
Qed.

Lemma first_work_sound L M p cs k : lookup D (of_name L) (of_receiver L) = Some M -> of_argument L = Some p -> first_work T L M p = Some cs -> Forall holds cs ->
  (forall j, j < k -> lemmas_hold T h j) -> lemma_holds T h k L.
Proof.
  unfold first_work, lemma_holds; intros HM -> first proved below M' HM'; replace M' with M by congruence; clear M' HM'.
  intros w ws more us X A own_struct met typed matching HX HA G HG ends; destruct k as [|k]; [exact (from_zero HG)|]. set (all := arguments (own w) ++ us) in *.
  destruct with_types as [F ts] eqn:new_types, lemma_types as [[[bs types] t]|] eqn:found; [|easy].
  destruct (bounded_types _ _ _ _ bs met new_types) as (W0 & known0 & Hts); [unfold lemma_types in found; clear first; now succeeds|].
  destruct (lemma_types_sound T h checked _ _ _ _ _ _ _ _ Hts found) as (_ & Htypes & Ht), with_values as [F1 vs] eqn:new_values.
  apply (with_values_sound T erasure _ _ typed W0) in new_values as (W1 & ? & known1 & Hvs); try assumption.
  destruct is_a_function; [|easy]. rewrite (all_have_values T W1 erasure _ known1 _ _ Hvs) in first.
  apply (pairs_cut _ _ _ _ (length (patterns L M))) in Hvs as [operands accumulators]; [|now rewrite (pairs_length _ _ _ matching), length_map].
  assert (special : Forall2 (is_value W1) (zip_with (Rules.specialised (erased T)) (patterns L M) (firstn (length (patterns L M)) vs)) (w :: ws)).
  { rewrite (value_codes T W1 erasure) in *; split; [now apply Cases.all_specialised_sound | tauto]. }
  pose proof (Forall2_app special accumulators) as Hall.
  pose proof (combined_operands T h checked W1 _ _ _ _ _ _ (map head (type_variables M)) Hall (types_later T W0 W1 ltac:(easy) _ _ Htypes) typed
    (arguments_later T W0 W1 ltac:(easy) _ _ Hts)) as HO.
  apply (shaped_monotone T h checked _ k) in HX, HA; auto. succeeds.
  eapply most_general_sound in Heqo; [|eassumption..]; destruct Heqo as (W2 & ? & known2 & ?).
  eapply (most_general_sound T h checked) with (W := W2) in Heqo0; eauto using operands_later; destruct Heqo0 as (W3 & ? & known3 & ?).
  eapply (enter_sound T h checked W3 k _ X _ A) in Heqo1 as (N & E & ? & ?); eauto using denotes_later, tl_hole.
  assert (extends W1 W3) by eauto using extends_trans. assert (extends W0 W3) by eauto using extends_trans.
  eapply (at_earlier HG); [apply call_step; [now apply (value_codes T W1 erasure) in special | rewrite own_struct; eassumption] | eassumption|].
  eapply (at_smaller HG k); [|destruct h; simpl; lia]. apply (Forall_inv proved W3 k known3 (below _ (le_n _))); [constructor | | assumption | | assumption].
  - apply (fg_eval T W3 _ _ _ _ [] (fun e => e)); [split; simpl; eauto using arguments_later, values_later | constructor].
  - eexists _, ((w :: ws) ++ more), (fun V => V); cbn; repeat (split; [eauto using argument_type, argument_later, values_later|]). auto.
Qed.

Lemma lemmas_sound : Forall (fun L => exists cs, first_cases T L = Some cs /\ Forall holds cs) (claims T) -> forall k, lemmas_hold T h k.
Proof.
  intros proofs k; induction k as [k IH] using lt_wf_ind; intros j L ? Hin. destruct (proj1 (Forall_forall _ _) proofs _ Hin) as (cs & first & ?).
  assert (forall i, i < j -> lemmas_hold T h i) by (intros; apply IH; lia). unfold first_cases in first; succeeds; eauto using first_call_sound, first_work_sound.
Qed.

Lemma main_sound e t E cs k : main_cases T e t E = Some cs -> Forall holds cs -> lemmas_hold T h k -> related D r Phi h k (inst [] t) (FGG.subst [] [] e) (subst 0 [] E).
Proof.
  unfold main_cases; intros H proved lemmas; succeeds. eapply (any_instance_sound T [] erasure) in Heqo; eauto.
  apply (Forall_inv proved [] k nothing_is_known lemmas _ (fun k => related D r Phi h k _)); [constructor | | apply GenericClosure.related_observation | |].
  - apply (fg_eval T [] _ _ _ _ [] (fun e => e)); repeat constructor.
  - eexists _, [], (fun V => V); simpl; repeat (split; [eauto|]). intros; now apply GenericClosure.related_values.
  - apply (tl_evaluate _ _ [] [] [] (fun E => E)); constructor.
Qed.

End Lemmas.

Section Accepted.
Variables (r : bool) (left_out : list N) (P : FGG.program) (t : type) (Q : TL.program) (C : certificate).
Set Default Proof Using "Type".
Notation T := (setting_of P r Q C).
Notation D := (declarations P).

Lemma accepted cs : main_conditions r P t Q C = Some cs -> Forall Conditions.valid cs ->
  sound_setting T /\ (forall h k, lemmas_hold T h k) /\ forall h k, related D r (lets Q) h k t (FGG.main P) (TL.main Q).
Proof.
  unfold main_conditions, conditions_of_main; change (source T) with D; intros H are_valid; succeeds. apply Forall_app in are_valid as [of_lemmas%Forall_concat of_main].
  match goal with same : FGG.same_type _ _ = true |- _ => apply FGGFacts.same_type_eq in same as <- end.
  match goal with scoped : forallb (Effects.is_scoped 0) _ = true |- _ => rewrite forallb_forall in scoped; rename scoped into closed end.
  assert (checked : sound_setting T).
  { apply setting_sound; try assumption. intros G ?; apply Safety.scoped_closed, closed; now right. }
  assert (lemmas : forall h k, lemmas_hold T h k).
  { intros h; apply lemmas_sound; auto. apply Forall_map; match goal with all : each_some _ _ = Some _ |- _ => apply each_some_pairs in all; induction all as [|[claim rules]] end.
    all: invert of_lemmas; constructor; eauto using proves_sound. }
  do 2 (split; [assumption|]). intros h k; edestruct (proves_sound T h checked (main_cases T (FGG.main P) t (TL.main Q))) as (cases & first & proved); [eassumption..|].
  pose proof (main_sound T h checked _ _ _ _ k first proved (lemmas h k)) as main.
  erewrite GenericPrograms.main_closed, (formed_closed D), (Safety.scoped_closed (TL.main Q) 0) in main; eauto using in_eq. exact (GenericEquivalence.typed_formed D [] [] _ _ Heqo).
Qed.

Lemma certified_main_if cs : main_conditions r P t Q C = Some cs -> Forall Conditions.valid cs ->
  forall h k, related D r (lets Q) h k t (FGG.main P) (TL.main Q).
Proof. apply accepted. Qed.

Lemma certified_if cs : conditions r left_out P t Q C = Some cs -> Forall Conditions.valid cs -> forall h k,
  related D r (lets Q) h k t (FGG.main P) (TL.main Q) /\ red_rel_declared D r (lets Q) h k left_out.
Proof.
  unfold conditions; destruct forallb eqn:all; [|easy]; intros main are_valid h k.
  destruct (accepted _ main are_valid) as (checked & lemmas & ?); split; auto. intros m s declared M ts Cs HM HCs.
  destruct (lookup_some _ _ _ _ HM) as (Hin & <- & <-); apply (proj1 (forallb_forall _ _) all) in Hin.
  cbv beta zeta in Hin; destruct member eqn:is_left_out; [now apply member_in in is_left_out|].
  eapply reaches_impl; [apply (declared_related T h checked (S (k - 1)) _ _ (lemmas _ _) Hin (Nat.lt_0_succ _) M ts Cs HM); now rewrite Nat.sub_succ, Nat.sub_0_r|].
  intros Y []; split; [assumption | eapply method_monotone; eauto; lia].
Qed.

End Accepted.
