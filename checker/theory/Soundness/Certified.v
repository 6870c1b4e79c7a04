(** All lemmas of a certificate hold at once, by induction on the index. So what the checker accepts is related. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FG Typing TL Translate Values Repaired.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables TypeChecker.
From Featherstep.Translation Require Import TranslateFacts Closure Equivalence.
From Featherstep.Checker Require Import Certificate Symbolic Rules Conditions Checker.
From Featherstep.Soundness Require Import Invariant Safety Observations SymbolicValues SymbolicRuns Cases Soundness.
From Featherstep.Soundness Require Import ConditionFacts LoopFacts.
Import ListNotations.

Section Lemmas.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation D := (source T).
Notation holds := (holds T h).

Lemma first_situation W k goal fg tl : lemmas_hold T h k -> situation T h W k (Open (length W) [] [] goal 0 fg tl).
Proof. split; auto; constructor. Qed.

Lemma has_values w s : has_type D w (TStruct s) -> is_nil (inhabitants T (TStruct s)) = false.
Proof. intros H%(inhabitants_complete _ checked); now destruct (inhabitants T _). Qed.

Lemma shaped_function k p Y : match p with SMethod _ _ | SClosure _ _ => true | _ => false end = true ->
  shaped T h k [] [] p Y -> function Y.
Proof.
  assert (closed : forall p V, shaped T h k [] [] p V -> closed_value V).
  { clear; induction p as [p IH] using shape_induction; intros V H; invert H.
    - assumption.
    - apply method_is_function.
    - repeat constructor.
    - eauto using closed_value_apps, pairs_all_right.
    - split; [constructor | eauto using closed_subst, all_closed, pairs_all_right].
    - eauto using target_closed_value.
    - apply H0.
    - now destruct x. }
  intros is_function H; split; [eauto | now destruct H].
Qed.

(** A lemma holds at k if its first case does, and all lemmas hold below k. *)
Lemma lemma_sound L cs k : first_cases T L = Some cs -> Forall holds cs ->
  (forall j, j < k -> lemmas_hold T h j) -> lemma_holds T h k L.
Proof.
  unfold first_cases, lemma_holds; intros first proved below; untable.
  destruct (lookup D _ _) as [M|] eqn:HM; [|easy].
  destruct (match of_function L with SMethod _ _ => _ | _ => _ end) eqn:is_function; [|easy].
  destruct (of_argument L) as [p|].
  - intros ? ws us F A [= <-] typed more matching narrow HF HA G HG ends; destruct k as [|k]; [now apply (at_zero T h)|].
    assert (exists w, has_type D w (TStruct (receiver M))) as [w Hw] by (inversion typed; eauto).
    rewrite (has_values _ _ Hw) in first. clear is_function; succeeds.
    pose proof (Forall2_app narrow more) as all_typed; eapply unless_empty_holds in proved; eauto.
    destruct (fresh_means T _ _ narrow []) as (W & _ & size & Hws); rewrite Nat.add_0_r in size.
    eapply all_specialised_sound in Hws; [|exact matching].
    destruct (fresh_means T _ _ more W) as (W0 & later & longer & Hus); rewrite size in *.
    apply (all_mean_later _ _ _ _ _ later) in Hws; pose proof (Forall2_app Hws Hus) as Hall.
    rewrite length_app, Nat.add_comm, <- longer in Heqo.
    eapply shaped_monotone with (j := k) in HF, HA; auto.
    eapply instance_sound in Heqo as (W1 & ? & <- & ?); eauto.
    eapply instance_sound in Heqo0 as (W2 & ? & <- & ?); eauto using all_mean_later.
    eapply (enter_sound T h W2 k) in Heqo1 as (N & E & ? & ?); eauto using denotes_later, tl_hole.
    eapply at_earlier; [eauto | eapply steps_one, call_steps; eauto | eassumption|].
    eapply at_smaller; [eauto | apply (proved W2 k); simpl; auto using first_situation | destruct h; simpl; lia].
    + apply (fg_eval T W2 _ _ ws [] (fun e => e)); eauto using all_mean_later, fg_hole.
    + exists (ws ++ us); split; [|auto]. refine (all_mean_later _ _ _ _ _ _ Hall); eauto using extends_trans.
  - intros Y HY; split; [eauto using shaped_function|]. exists M; split; auto. clear is_function.
    apply red_rel_method; intros j ? w V HV; pose proof (values_typed _ _ _ _ _ _ HV) as typed.
    erewrite has_values in first by eassumption; succeeds. apply only in proved.
    eapply shaped_monotone with (j := j) in HY; [|lia].
    eapply (instance_sound T h j [] [] [] _ (Forall2_nil _) [(w, V)]) in Heqo as (W & ? & <- & ?); eauto.
    assert (means T W (Unknown 0 (TStruct (receiver M))) w) by (apply (means_unknown _ _ _ _ _ V); auto).
    eapply (enter_sound T h W j _ Y _ V) in Heqo0 as (N & E & ? & HE); eauto using tl_hole.
    + edestruct (proved W j) with (w := w) (3 := HE) as (? & F & ? & ?); eauto using first_situation, steps_trans.
    + apply (image_sound T h W j _ (TStruct (receiver M)) w); eauto.
Qed.

Lemma lemmas_sound : Forall (fun L => exists cs, first_cases T L = Some cs /\ Forall holds cs) (claims T) ->
  forall k, lemmas_hold T h k.
Proof.
  intros proofs k; induction k as [k IH] using lt_wf_ind; intros j L ? Hin.
  destruct (proj1 (Forall_forall _ _) proofs _ Hin) as (cs & ? & ?).
  eapply lemma_sound; eauto. intros; apply IH; lia.
Qed.

End Lemmas.

Section Accepted.
Variables (P : FG.program) (t : type) (Q : TL.program) (C : certificate).
Notation T := (theory_of P Q C).

Lemma accepted cs : main_conditions P t Q C = Some cs -> Forall valid cs ->
  sound_theory T /\ (forall h k, lemmas_hold T h k) /\
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof.
  unfold main_conditions, main_conditions_in; intros H are_valid; succeeds. apply Forall_app in are_valid as [of_lemmas%Forall_concat of_main].
  match goal with same : same_type _ _ = true |- _ => apply same_type_eq in same as <- end.
  pose proof (type_with_sound _ _ _ Heqo) as typed; pose proof typed as (_ & methods & _).
  match goal with scoped : forallb (is_scoped 0) _ = true |- _ => rewrite forallb_forall in scoped; rename scoped into closed end.
  assert (checked : sound_theory T).
  { split; simpl; auto.
    - now apply structs_of_complete.
    - intros ? ?; apply structs_of_in.
    - unfold definition; intros m s F; destruct find eqn:found; intros [= <-].
      apply find_some in found as [? _]; apply scoped_closed, closed; right; now apply in_map.
    - now apply always_returns.
    - intros m s ? M ws ? ? n; eapply never_returns; eauto. }
  assert (lemmas : forall h k, lemmas_hold T h k).
  { intros h; apply lemmas_sound; auto. apply Forall_map; apply each_some_pairs in Heqo0.
    induction Heqo0 as [|[L rules]]; invert of_lemmas; constructor; eauto using proves_sound. }
  split; [assumption|]. split; [assumption|]. intros h k.
  pose proof (proj1 (td_closed _ _ _ _ (proj2 (typed_td_prog _ _ typed)))) as fg_closed.
  pose proof (scoped_closed (TL.main Q) 0 (closed _ (or_introl eq_refl)) 0 [] (le_n 0)) as tl_closed.
  destruct (main_proof C) as [?|found]; unfold proves_main in Heqo1; [|succeeds; now apply (loops_related T found)].
  destruct (proves_sound T h checked _ _ _ Heqo1 of_main) as (? & [= <-] & main%only).
  apply (owes_related T h []).
  apply (main [] k); [now apply (first_situation T h []) | |].
  - rewrite <- fg_closed at 2.
    apply (fg_eval T [] _ [] [] [] (fun e => e)); constructor.
  - rewrite <- tl_closed at 2.
    apply (tl_evaluate T h [] k _ [] [] [] (fun E => E)); constructor.
Qed.

Lemma all_accepted left_out cs : conditions left_out P t Q C = Some cs -> Forall valid cs -> forall h k,
  related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
  red_rel_declared (declarations P) (method (declarations P) (lets Q) h k) left_out.
Proof.
  unfold conditions; destruct forallb eqn:all; [|easy]; intros main are_valid h k.
  destruct (accepted _ main are_valid) as (checked & lemmas & ?); split; auto. intros m s M declared HM.
  destruct (lookup_some _ _ _ _ HM) as (Hin & <- & <-); apply (proj1 (forallb_forall _ _) all) in Hin.
  cbv beta zeta in Hin; destruct member eqn:is_left_out; [now apply member_in in is_left_out|].
  eapply (stands_for_sound T h checked [] k) in Hin as (_ & M' & HM' & related); eauto using denotes_name; try apply Forall_nil.
  simpl in HM'; replace M with M' at 1 by congruence; exact related.
Qed.

Lemma certified : accepts P t Q C = true -> forall h k,
  related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
  red_rel_decls (declarations P) (method (declarations P) (lets Q) h k).
Proof.
  unfold accepts; intros H h k; succeeds. destruct (all_accepted _ _ Heqo (Forall_nil _) h k) as [? each].
  split; auto. intros m s M; now apply each.
Qed.

Lemma certified_main : accepts_main P t Q C = true -> forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. unfold accepts_main; intros H; succeeds. now apply (accepted []). Qed.

Lemma certified_main_if cs : main_conditions P t Q C = Some cs -> Forall valid cs ->
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply accepted. Qed.

End Accepted.

Definition certified_if left_out P t Q C := all_accepted P t Q C left_out.
