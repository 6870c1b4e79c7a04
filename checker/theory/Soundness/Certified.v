(** All lemmas of a certificate hold at once, by induction on the index. So what the checker accepts is related. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts MatchingFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables TypeChecker.
From Featherstep.Translation Require Import TranslateFacts Closure Calls Equivalence.
From Featherstep.Checker Require Import Certificate Symbolic Rules Conditions Checker.
From Featherstep.Soundness Require Import Invariant Safety Observations SymbolicValues SymbolicRuns Cases Soundness.
From Featherstep.Soundness Require Import ConditionFacts LoopFacts.
From Featherstep.Paper Require Import PaperRelation.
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

Lemma shaped_function k ws ts p Y : is_a_function p = true -> shaped T h k ws ts p Y -> function Y.
Proof.
  assert (closed : forall p V, shaped T h k ws ts p V -> closed_value V).
  { clear; induction p as [p IH] using shape_induction; intros V H; invert H.
    - assumption.
    - apply method_is_function.
    - repeat constructor.
    - eauto using closed_value_apps, pairs_all_right.
    - split; [constructor | eauto using closed_subst, all_closed, pairs_all_right].
    - eauto using target_closed_value.
    - apply H0.
    - destruct view; simpl in H3; [eapply target_closed_value, H3.. | | apply H3 |].
      + destruct H3 as (? & _ & ->); split; [apply value_lit | apply closed_lit].
      + destruct H3 as (? & ? & ? & _ & _ & held); apply held. }
  intros is_function H; split; [eauto | now destruct H].
Qed.

Lemma first_call_sound L M cs k : lookup D (of_name L) (of_receiver L) = Some M -> first_call T L M = Some cs -> Forall holds cs ->
  (forall j, j < k -> lemmas_hold T h j) ->
  let '(fs, ts, p) := called T L in
  forall ws Y, Forall2 (has_type D) ws ts -> shaped T h k ws ts p Y -> callable T h k fs (of_name L) (of_receiver L) ws Y.
Proof.
  unfold first_call; destruct called as [[fs ts] shape]; intros HM first proved below ws Y typed HY.
  destruct is_a_function eqn:is_function; [|easy]. split; [eauto using shaped_function|]. exists M; split; [assumption|].
  apply red_rel_method; intros j ?; destruct call_patterns as [|p later]; [easy|]. intros us Us A HUs HA.
  destruct (if is_nil _ then _ else _) eqn:no_receiver in first.
  { exfalso; destruct is_nil eqn:none; [|easy]. apply existsb_exists in no_receiver as (? & [x Hx]%In_nth_error & <-%same_type_eq).
    apply related_are_typed, (Forall2_app typed) in HUs; destruct (pairs_right _ _ _ _ _ HUs Hx) as (w & _ & ?%has_values); congruence. }
  clear no_receiver; succeeds. destruct (fresh_means T _ _ typed []) as (W0 & _ & size & Hws); rewrite Nat.add_0_r in size; rewrite <- size in Heqo.
  eapply shaped_monotone with (j := j) in HY; [|lia]. eapply instance_sound in Heqo as (W & later_on & <- & ?); eauto.
  match type of proved with context [having_had T ?c] =>
    destruct (having_had_sound T h checked W j c M p later _ _ _ _ _ (first_situation _ _ _ _ _ (below j ltac:(lia)))
      (all_mean_later _ _ _ _ _ later_on Hws) HUs HA) as (W' & ? & ? & next) end.
  eapply (enter_sound T h W' j _ Y _ A) in Heqo0 as (N & E & entered & HE); eauto using tl_hole, denotes_later.
  specialize (next _ _ proved HE); destruct later; simpl in next.
  - inversion entered; subst; eexists; eauto using related_steps, steps_zero.
  - destruct next as (N' & F & ? & ?); exists (S N + N'), F; eauto using steps_trans.
Qed.

(** A lemma holds at k if its first case does, and all lemmas hold below k. *)
Lemma lemma_sound L cs k : first_cases T L = Some cs -> Forall holds cs ->
  (forall j, j < k -> lemmas_hold T h j) -> lemma_holds T h k L.
Proof.
  unfold first_cases, lemma_holds; intros first proved below; untable.
  destruct (lookup D _ _) as [M|] eqn:HM; [|easy].
  destruct (of_argument L) as [p|]; [destruct is_a_function eqn:is_function; [|easy]|].
  - intros ? ws us F A [= <-] typed more matching narrow HF HA G HG ends; destruct k as [|k]; [exact (from_zero HG)|].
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
  - eapply first_call_sound; eassumption.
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
Variables (L : layout) (left_out : list N) (P : FG.program) (t : type) (Q : TL.program) (C : certificate).
Notation T := (theory_of L P Q C).

Lemma accepted cs : main_conditions_in L P t Q C = Some cs -> Forall valid cs ->
  sound_theory T /\ (forall h k, lemmas_hold T h k) /\
  forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof.
  unfold main_conditions_in, conditions_of_main; intros H are_valid; succeeds. apply Forall_app in are_valid as [of_lemmas%Forall_concat of_main].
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
    induction Heqo0 as [|[claim rules]]; invert of_lemmas; constructor; eauto using proves_sound. }
  split; [assumption|]. split; [assumption|]. intros h k.
  pose proof (proj1 (td_closed _ _ _ _ _ (proj2 (typed_td_prog L _ _ typed)))) as fg_closed.
  pose proof (scoped_closed (TL.main Q) 0 (closed _ (or_introl eq_refl)) 0 [] (le_n 0)) as tl_closed.
  destruct (main_proof C) as [?|found]; unfold proves_main in Heqo1; [|succeeds; now apply (loops_related T found)].
  destruct (proves_sound T h checked _ _ _ Heqo1 of_main) as (? & [= <-] & main%only).
  apply (owes_related T h []).
  apply (main [] k); [now apply (first_situation T h []) | |].
  - rewrite <- fg_closed at 2.
    apply (fg_eval T [] _ [] [] [] (fun e => e)); constructor.
  - rewrite <- tl_closed at 2.
    apply (tl_evaluate (denotes T h [] k) _ [] [] [] (fun E => E)); constructor.
Qed.

Lemma certified_if_in cs : conditions_in L left_out P t Q C = Some cs -> Forall valid cs -> forall h k,
  related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
  red_rel_declared L (declarations P) (lets Q) h k left_out.
Proof.
  unfold conditions_in; destruct forallb eqn:all; [|easy]; intros main are_valid h k.
  destruct (accepted _ main are_valid) as (checked & lemmas & ?); split; auto. intros m s M declared HM.
  destruct (lookup_some _ _ _ _ HM) as (Hin & <- & <-); apply (proj1 (forallb_forall _ _) all) in Hin.
  cbv beta zeta in Hin; destruct member eqn:is_left_out; [now apply member_in in is_left_out|].
  apply (is_declared_sound T h k (lemmas h k)) in Hin as (_ & M' & HM' & related).
  simpl in HM'; replace M with M' at 1 by congruence; exact related.
Qed.

Lemma certified_main_in : accepts_main_in L P t Q C = true -> forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. unfold accepts_main_in; intros H; succeeds. now apply (accepted []). Qed.

Lemma certified_main_if_in cs : main_conditions_in L P t Q C = Some cs -> Forall valid cs ->
  forall h k, related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof. apply accepted. Qed.

End Accepted.

Lemma certified_in L P t Q C : accepts_in L P t Q C = true -> forall h k,
  related L (declarations P) (lets Q) h k t (FG.main P) (TL.main Q) /\
  red_rel_decls L (declarations P) (lets Q) h k.
Proof.
  unfold accepts_in; intros H h k; succeeds. destruct (certified_if_in _ _ _ _ _ _ _ Heqo (Forall_nil _) h k) as [? each].
  split; auto. intros m s M; now apply each.
Qed.

(** The same in the paper's layout. *)
Section Paper.
Variables (left_out : list N) (P : FG.program) (t : type) (Q : TL.program) (C : certificate).
Notation main_related h k := (Repaired.related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q)).
Notation by_index h k := (Repaired.method (declarations P) (lets Q) h k).

Lemma certified : accepts P t Q C = true -> forall h k, main_related h k /\ Values.red_rel_decls (declarations P) (by_index h k).
Proof. intros H h k; rewrite same_related, same_decls; eapply certified_in, H. Qed.

Lemma certified_main : accepts_main P t Q C = true -> forall h k, main_related h k.
Proof. intros H h k; eapply same_related, certified_main_in, H. Qed.

Lemma certified_main_if cs : main_conditions P t Q C = Some cs -> Forall valid cs -> forall h k, main_related h k.
Proof. intros; eapply same_related, certified_main_if_in; eassumption. Qed.

Lemma certified_if cs : conditions left_out P t Q C = Some cs -> Forall valid cs ->
  forall h k, main_related h k /\ Values.red_rel_declared (declarations P) (by_index h k) left_out.
Proof. intros; rewrite same_related, same_declared; eapply certified_if_in; eassumption. Qed.

End Paper.
