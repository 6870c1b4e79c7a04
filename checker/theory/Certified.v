(** All lemmas of a certificate hold at once, by induction on the index. So what the checker accepts is related. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep Require Import Reduction FG FGFacts Typing TL TLFacts Translate Values Repaired Closure Equivalence.
From Featherstep Require Import Certificate Effects Symbolic Checker Invariant Lists Safety Observations.
From Featherstep Require Import SymbolicValues SymbolicRuns Cases Soundness.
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
  { clear; induction p as [p IH] using shape_induction; intros V H; invert H; eauto using target_closed_value.
    - apply method_is_function.
    - eauto using closed_value_apps, pairs_all_right.
    - split; [constructor | eauto using closed_subst, all_closed, pairs_all_right].
    - apply H0.
    - now destruct x. }
  intros is_function H; split; [eauto | now destruct H].
Qed.

(** A lemma holds at k if its first case does, and all lemmas hold below k. *)
Lemma lemma_sound L cs k : first_cases T L = Some cs -> Forall holds cs ->
  (forall j, j < k -> lemmas_hold T h j) -> lemma_holds T h k L.
Proof.
  unfold first_cases, lemma_holds; intros first proved below.
  destruct (lookup D _ _) as [M|] eqn:HM; [|easy].
  destruct (match of_function L with SMethod _ _ => _ | _ => _ end) eqn:is_function; [|easy].
  destruct (of_argument L) as [p|].
  - intros ? ws F A [= <-] typed HF HA G HG ends; destruct k as [|k]; [now apply (at_zero T h)|].
    assert (exists w, has_type D w (TStruct (receiver M))) as [w Hw] by (inversion typed; eauto).
    rewrite (has_values _ _ Hw) in first. clear is_function; succeeds.
    eapply unless_empty_holds in proved; eauto.
    destruct (fresh_means T _ _ typed []) as (W0 & _ & size & Hws); rewrite Nat.add_0_r in size; rewrite <- size in Heqo.
    eapply shaped_monotone with (j := k) in HF, HA; auto.
    eapply instance_sound in Heqo as (W1 & ? & <- & ?); eauto.
    eapply instance_sound in Heqo0 as (W2 & ? & <- & ?); eauto using all_mean_later.
    eapply (enter_sound T h W2 k) in Heqo1 as (N & E & ? & ?); eauto using denotes_later, tl_hole.
    eapply at_earlier; [eauto | eapply steps_one, call_steps; eauto | eassumption|].
    eapply at_smaller; [eauto | apply (proved W2 k); simpl; auto using first_situation | destruct h; simpl; lia].
    + apply (fg_eval T W2 _ _ ws [] (fun e => e)); eauto using all_mean_later, fg_hole.
    + apply (continues_later T h [] _ (S k)); auto. now intros [].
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

Lemma lemmas_sound : Forall (fun L => exists rules, proves T (first_cases T L) rules = true) (claims T) ->
  forall k, lemmas_hold T h k.
Proof.
  intros proofs k; induction k as [k IH] using lt_wf_ind; intros j L ? Hin.
  destruct (proj1 (Forall_forall _ _) proofs _ Hin) as [rules (cs & ? & ?)%(proves_sound T h checked)].
  eapply lemma_sound; eauto. intros; apply IH; lia.
Qed.

End Lemmas.

Section Accepted.
Variables (P : FG.program) (t : type) (Q : TL.program) (C : certificate).
Notation T := (theory_of P Q C).

Lemma accepted : accepts_main P t Q C = true ->
  well_typed P t /\ sound_theory T /\ (forall h k, lemmas_hold T h k) /\
  forall h k, related (declarations P) (lets Q) h k t (FG.main P) (TL.main Q).
Proof.
  unfold accepts_main; intros H; succeeds.
  match goal with same : same_type _ _ = true |- _ => apply same_type_eq in same as <- end.
  pose proof (type_program_sound _ _ Heqo) as typed; pose proof typed as (_ & methods & _).
  match goal with scoped : forallb (is_scoped 0) _ = true |- _ => rewrite forallb_forall in scoped; rename scoped into closed end.
  assert (checked : sound_theory T).
  { split; simpl; auto.
    - intros; rewrite tabled_candidates; now apply candidates_complete.
    - intros ? ?; rewrite tabled_candidates; apply candidates_in.
    - unfold definition; intros m s F; destruct find eqn:found; intros [= <-].
      apply find_some in found as [? _]; apply scoped_closed, closed; right; now apply in_map.
    - now apply always_returns.
    - intros m s ? M ws ? ? n; eapply never_returns; eauto. }
  assert (lemmas : forall h k, lemmas_hold T h k).
  { intros h; apply lemmas_sound; auto. apply Forall_map, Forall_forall; intros [L rules] Hin; exists rules.
    match goal with all : forallb _ (Certificate.lemmas C) = true |- _ => exact (proj1 (forallb_forall _ _) all _ Hin) end. }
  do 3 (split; auto). intros h k; apply (proves_sound T h checked) in H as (? & [= <-] & main%only).
  eapply (owes_related T h [] k _ (Returns t)); [now right|].
  apply (main [] k); [now apply (first_situation T h []) | |].
  - rewrite <- (proj1 (td_closed _ _ _ _ (proj2 (translate_td_prog _ _ typed)))) at 2.
    apply (fg_eval T [] _ [] [] [] (fun e => e)); constructor.
  - rewrite <- (scoped_closed (TL.main Q) 0 (closed _ (or_introl eq_refl)) 0 []) at 2 by auto.
    apply (tl_evaluate T h [] k _ [] [] [] (fun E => E)); constructor.
Qed.

Lemma accepted_methods : accepts P t Q C = true ->
  accepts_main P t Q C = true /\
  forall h k, red_rel_decls (declarations P) (method (declarations P) (lets Q) h k).
Proof.
  unfold accepts; destruct (accepts_main P t Q C) eqn:main; [|easy]; intros all; split; auto.
  destruct (accepted main) as (_ & checked & lemmas & _); intros h k m s M HM.
  destruct (lookup_some _ _ _ _ HM) as (Hin & <- & <-); apply (proj1 (forallb_forall _ _) all) in Hin.
  eapply (stands_for_sound T h checked [] k) in Hin as (_ & M' & HM' & related); eauto using denotes_name; [|constructor].
  simpl in HM'; replace M with M' at 1 by congruence; exact related.
Qed.

End Accepted.
