(** Symbolic evaluation takes steps of every instance. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep Require Import Reduction FG FGFacts Typing TL TLFacts Values Repaired.
From Featherstep Require Import Effects Symbolic Invariant Lists Safety SymbolicValues.
Import ListNotations.

Section Runs.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation D := (source T).
Notation Phi := (target T).
Notation means := (means T).
Notation denotes := (denotes T h).
Notation fg_context := (fg_context T).
Notation fg_means := (fg_means T).
Notation tl_context := (tl_context T h).
Notation tl_means := (tl_means T h).

(** * FG *)

Lemma fg_context_later W W' K C : extends W W' -> fg_context W K C -> fg_context W' K C.
Proof. induction 2; constructor; eauto using all_mean_later. Qed.

Lemma fg_means_later W W' run e : extends W W' -> fg_means W run e -> fg_means W' run e.
Proof. intros ? []; constructor; eauto using all_mean_later, means_later, fg_context_later. Qed.

Lemma is_fg_context W K C : fg_context W K C -> FGFacts.context D C.
Proof.
  induction 1; [split; auto; now intros ? ?|].
  apply (FGFacts.context_compose D C); auto. eapply node_context, all_mean_values; eauto.
Qed.

Lemma fg_step_in W K C e e' : fg_context W K C -> FG.step D e e' -> steps (FG.step D) 1 (C e) (C e').
Proof. intros []%is_fg_context ?; auto using steps_one. Qed.

Lemma next_operand_sound W o vs ws es env us K C :
  Forall2 (means W) vs ws -> Forall2 (means W) env us -> fg_context W K C ->
  fg_means W (next_operand o vs es env K) (C (Node o (ws ++ map (FG.subst us) es))).
Proof.
  intros; destruct es as [|e es]; [rewrite app_nil_r; now constructor|].
  apply (fg_eval T W e env us _ (fun e => C (Node o (ws ++ e :: _)))); auto. now constructor.
Qed.

Lemma fg_move_sound W F run run' n e : true_facts T W F -> fg_means W run e -> fg_move T F run = Some (run', n) ->
  exists e', steps (FG.step D) n e e' /\ fg_means W run' e'.
Proof.
  intros facts [[x | o es] env us K C Henv HC | o vs ws K C Hvs HC | v w K C Hw HC] H; simpl in H.
  - succeeds; destruct (pairs_left _ _ _ _ _ Henv Heqo) as (w & Hw & ?).
    simpl; rewrite (nth_error_nth _ _ _ Hw); eauto using steps_zero, fg_return.
  - succeeds; eexists; split; [apply steps_zero | now apply (next_operand_sound _ _ [] [])].
  - destruct o as [s | f | | t]; succeeds.
    + eexists; split; [apply steps_zero|]. do 2 (constructor; auto).
      econstructor; eauto using are_of_types, sub_refl.
    + inversion Hvs as [|? w ? ? Hw none]; invert none. pose proof (struct_of_own _ checked _ _ facts _ _ _ Hw Heqo) as <-.
      destruct (means_struct _ _ _ _ Hw) as (fs & shape & _ & Hfs), (pairs_right _ _ _ _ _ Hfs Heqo0) as (u & ? & _).
      exists (C u); rewrite shape in *; split; [|constructor; eauto using field_sound].
      eauto using fg_step_in, fg_redex, fg_field, typed_are_values.
    + inversion Hvs as [|? w ? ? Hw none]; invert none. exists (C w); split; [|now constructor].
      destruct (is_of_type_sound _ checked _ _ facts _ _ _ Hw Heqb).
      eauto using fg_step_in, fg_redex, fg_assert, typed_are_values.
  - destruct HC as [|o vs es env K ws us C]; succeeds. eexists; split; [apply steps_zero|].
    change (ws ++ w :: ?rest) with (ws ++ [w] ++ rest); rewrite app_assoc; auto using next_operand_sound, Forall2_app.
Qed.

Lemma fg_panics_sound W F run e : true_facts T W F -> fg_means W run e -> fg_panics T F run = true -> FG.panic D e.
Proof.
  unfold fg_panics; intros facts [|o vs ws K C Hvs [_ HC]%is_fg_context|] fails; simpl in fails; succeeds.
  inversion Hvs as [|? w ? ? Hw none]; invert none. apply (each_type _ checked _ _ facts _ _ _ Hw) in fails.
  destruct (means_struct _ _ _ _ Hw) as (fs & shape & ? & ?); rewrite shape.
  apply HC, fg_panic; eauto using typed_are_values. intros Hsub.
  assert (has_type D w t) as Hin by (rewrite shape; econstructor; eauto).
  apply (inhabitants_complete _ checked), member_in in Hin. cbv beta in fails; now rewrite Hin in fails.
Qed.

(** * TL *)

Lemma tl_context_later W W' k j K R : extends W W' -> j <= k -> tl_context W k K R -> tl_context W' j K R.
Proof. induction 3; constructor; eauto using all_denote_later, denotes_later. Qed.

Lemma tl_means_later W W' k j run E : extends W W' -> j <= k -> tl_means W k run E -> tl_means W' j run E.
Proof. intros ? ? []; constructor; eauto using all_denote_later, denotes_later, tl_context_later. Qed.

Lemma is_tl_context W k K R : tl_context W k K R -> TLFacts.context Phi R.
Proof.
  induction 1; [split; auto; now intros ? ?|..]; apply (TLFacts.context_compose Phi R);
    eauto using function_context, case_context, argument_context, denotes_value.
  apply argument_context; constructor.
Qed.

Lemma tl_steps_in W k K R N E E' : tl_context W k K R -> steps (TL.step Phi) N E E' -> steps (TL.step Phi) N (R E) (R E').
Proof. intros []%is_tl_context; now apply steps_lift. Qed.

Lemma closed_env W k env Us : Forall2 (denotes W k) env Us -> Forall closed Us.
Proof. eauto using all_closed, all_denote_closed. Qed.

Lemma tl_evaluation_sound W k F E env Us K R run : Forall2 (denotes W k) env Us -> tl_context W k K R ->
  tl_move T F (Evaluate E env, K) = Some run -> tl_means W k run (R (subst 0 Us E)).
Proof.
  intros Henv HR H; destruct E as [i | m s | c | G A | B | E clauses]; simpl in H.
  - succeeds; destruct (pairs_left _ _ _ _ _ Henv Heqo) as (U & HU & ?).
    rewrite subst_var, (nth_error_nth _ _ _ HU); now constructor.
  - succeeds; repeat constructor; auto.
  - succeeds; constructor; auto. now apply (denotes_data _ _ _ _ c [] []).
  - assert (tl_means W k (Evaluate G env, Argument A env :: K) (R (subst 0 Us (App G A))))
      by (apply (tl_evaluate T h W k G env Us _ (fun E => R (App E _))); auto using tl_argument).
    destruct G; succeeds; auto.
    apply (tl_evaluate T h W k A env Us _ (fun E => R (App (subst 0 Us (Lam G)) E))); auto using tl_body.
  - succeeds; auto using tl_give, denotes_closure.
  - succeeds; apply (tl_evaluate T h W k E env Us _ (fun E => R (Case E (subst_clauses Us clauses)))); auto using tl_clauses.
Qed.

Lemma tl_move_sound W k F run run' E : true_facts T W F -> tl_means W k run E -> tl_move T F run = Some run' ->
  exists N E', steps (TL.step Phi) N E E' /\ tl_means W k run' E'.
Proof.
  intros facts [|V U ? ? HV [|A env Us K R Henv HR|G X K R HG HR|B env Us K R Henv HR|clauses env Us K R Henv HR]] move;
    [eauto using steps_zero, tl_evaluation_sound|..]; simpl in move; succeeds.
  - do 2 eexists; split; [apply steps_zero|].
    apply (tl_evaluate T h W k A env Us _ (fun E => R (App U E))); auto using tl_function.
  - destruct (parts_sound _ _ checked _ _ _ _ _ _ _ facts HG Heqo) as (Us & -> & ?). do 2 eexists; split; [apply steps_zero|].
    rewrite <- apps_snoc; auto using tl_give, denotes_data, Forall2_app.
  - exists 1, (R (subst 0 (U :: Us) B)); split; [|constructor; auto].
    eapply tl_steps_in, steps_one, lambda_in; eauto using closed_env, denotes_value.
  - destruct (parts_sound _ _ checked _ _ _ _ _ _ _ facts HV Heqo) as (Ps & -> & HPs). rewrite (pairs_length _ _ _ HPs) in Heqo0.
    exists 1, (R (subst 0 (Ps ++ Us) e)); split; [|constructor; auto using Forall2_app].
    eapply tl_steps_in, steps_one, case_in; eauto using closed_env, all_values, all_denote_closed.
Qed.

Lemma tl_panics_sound W k F run E : true_facts T W F -> tl_means W k run E -> tl_panics T F run = true -> TL.panic E.
Proof.
  intros facts [|V U ? ? HV [| | | |clauses env Us K R _ [_ HR]%is_tl_context]] panics; try easy; try now destruct V.
  apply HR; assert (by_parts : match parts T F V with
    Some (c, Vs) => if clause c (length Vs) clauses then false else true | None => false end = true ->
    TL.panic (Case U (subst_clauses Us clauses))).
  { intros ?; succeeds. destruct (parts_sound _ _ checked _ _ _ _ _ _ _ facts HV Heqo) as (Ps & -> & HPs).
    apply panic_in; [eauto using all_values, all_denote_closed | now rewrite <- (pairs_length _ _ _ HPs)]. }
  destruct V; try now apply by_parts. clear by_parts; inversion HV as [| | | |? w ? Hw HU| | | | | |]; subst.
  apply (each_type _ checked _ _ facts _ _ _ Hw) in panics; cbv beta in panics.
  destruct (clause _ 1 clauses) eqn:lacks; [easy|].
  inversion HU as [? ? ? Vs ? HVs|]; subst. apply (panic_in Us _ [tuple Vs]); auto.
  apply target_values, closed_value_tuple in HVs as []; auto.
Qed.

Lemma enter_sound W k G X A U K R run : denotes W k G X -> denotes W k A U -> tl_context W k K R ->
  enter T G A K = Some run -> exists N E, steps (TL.step Phi) (S N) (R (App X U)) E /\ tl_means W k run E.
Proof.
  unfold enter; intros HG HA HR H; pose proof (denotes_value _ _ _ _ _ _ HA); succeeds; invert HG.
  - exists 0, (R (subst 0 (U :: Vs) B)); split; [|constructor; auto].
    eapply tl_steps_in, steps_one, lambda_in; eauto using closed_env.
  - eexists 1, (R (subst 0 [U] _)); split; [|constructor; auto]. eapply tl_steps_in; eauto.
    eapply steps_more; [eapply tl_method; eauto | now apply steps_one, tl_lambda].
Qed.

End Runs.
