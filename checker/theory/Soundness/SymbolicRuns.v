(** Symbolic evaluation takes steps of every instance. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Translation Require Import Primitives.
From Featherstep.Checker Require Import Symbolic.
From Featherstep.Soundness Require Import Invariant Safety SymbolicValues SymbolicScalars.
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

(** * FG *)

Lemma fg_context_later W W' K C : extends W W' -> fg_context W K C -> fg_context W' K C.
Proof. induction 2; constructor; eauto using all_mean_later. Qed.

Lemma fg_means_later W W' run e : extends W W' -> fg_means W run e -> fg_means W' run e.
Proof. intros ? []; constructor; eauto using all_mean_later, means_later, fg_context_later. Qed.

Lemma is_fg_context W K C : fg_context W K C -> FGFacts.context D C.
Proof.
  induction 1; [apply FGFacts.identity_context|].
  apply (FGFacts.context_compose D C); auto. eapply node_context, all_mean_values; eauto.
Qed.

Lemma fg_step_in W K C e e' : fg_context W K C -> FG.step D e e' -> steps (FG.step D) 1 (C e) (C e').
Proof. intros []%is_fg_context ?; auto using steps_one. Qed.

Lemma next_operand_sound W o vs ws es env us K C :
  Forall2 (means W) vs ws -> Forall2 (means W) env us -> fg_context W K C ->
  fg_means W (next_operand o vs es env K) (C (Node (close us o) (ws ++ map (FG.subst us) es))).
Proof.
  intros; destruct es as [|e es]; [rewrite app_nil_r; now constructor|].
  apply (fg_eval T W e env us _ (fun e => C (Node _ (ws ++ e :: _)))); auto; now constructor.
Qed.

Lemma fg_move_sound W F run run' n e : true_facts T W F -> fg_means W run e -> fg_move T F run = Some (run', n) ->
  exists e', steps (FG.step D) n e e' /\ fg_means W run' e'.
Proof.
  intros facts [[x | o es] env us K C Henv HC | o vs env ws us K C Hvs Henv HC | v w K C Hw HC] H; simpl in H.
  - succeeds; destruct (pairs_left _ _ _ _ _ Henv Heqo) as (w & Hw & ?).
    simpl; rewrite (nth_error_nth _ _ _ Hw); eauto using steps_zero, fg_return.
  - succeeds; eexists; split; [apply steps_zero | now apply (next_operand_sound _ _ [] [])].
  - assert (assertion : forall v t, vs = [v] -> asserted (close us o) = Some t -> is_of_type T F v t = true ->
      exists e', steps (FG.step D) 1 (C (Node (close us o) ws)) e' /\ fg_means W (Return v, K) e').
    { intros v t -> ? passes; inversion Hvs as [|? w ? ? Hw none]; invert none. exists (C w); split; [|now constructor].
      apply (is_of_type_sound _ checked _ _ facts _ _ _ Hw), type_own in passes as [_ ?].
      eauto using fg_step_in, fg_redex, fg_assert_any, means_value. }
    destruct o as [s | f | | t | c | p t | i t | t u ? rest | u ? a b]; succeeds; try (eapply assertion; eauto; reflexivity); clear assertion.
    + eexists; split; [apply steps_zero|]. do 2 (constructor; auto).
      econstructor; eauto using are_of_types, sub_refl.
    + inversion Hvs as [|? w ? ? Hw none]; invert none.
      destruct (means_field _ checked _ _ facts _ _ _ _ _ _ Hw Heqo Heqo0 Heqo1) as (fs & u & -> & ?).
      exists (C u); split; [|constructor; eauto using field_sound]. apply means_value in Hw; invert Hw.
      eauto using fg_step_in, fg_redex, fg_field.
    + invert Hvs; eauto using steps_zero, fg_return, means_scalar.
    + pose proof (primitive_at_sound _ _ _ checked facts p t _ _ Hvs) as yields; rewrite Heqv in yields; destruct yields as (c & ? & ?).
      exists (C (Literal c)); simpl; eauto 7 using fg_step_in, fg_redex, fg_prim, all_mean_values, fg_return.
    + inversion Hvs as [|? w ? ? Hw none]; invert none. exists (C (FG.subst (w :: us) rest)); split; [|constructor; auto].
      simpl; eauto using fg_step_in, fg_redex, fg_let, means_value.
    + inversion Hvs as [|? w ? ? Hw none]; invert none. rewrite (literal_sound _ _ _ facts _ _ _ Hw Heqo).
      eexists; split; [eapply fg_step_in, fg_redex, fg_if; eassumption | now constructor].
  - destruct HC as [|o vs es env K ws us C]; succeeds. eexists; split; [apply steps_zero|].
    change (ws ++ w :: ?rest) with (ws ++ [w] ++ rest); rewrite app_assoc; auto using next_operand_sound, Forall2_app.
Qed.

Lemma fg_panics_sound W F run e : true_facts T W F -> fg_means W run e -> fg_panics T F run = true -> FG.panic D e.
Proof.
  unfold fg_panics; intros facts [|o vs env ws us K C Hvs _ (_ & HC & _)%is_fg_context|] fails; try easy; apply HC.
  assert (assertion : forall v t, vs = [v] -> asserted (close us o) = Some t ->
    forallb (fun s => negb (inhabits T t s)) (types T F v) = true -> FG.panic D (Node (close us o) ws)).
  { intros v t -> ? none_passes; inversion Hvs as [|? w ? ? Hw none]; invert none.
    apply (each_type _ checked _ _ facts _ _ _ Hw) in none_passes. eapply fg_panic_any; eauto using means_value. intros Hsub.
    destruct (type_own _ _ _ (means_typed _ _ _ _ Hw)) as [Hin%(fun H => type_weaken _ _ _ _ H Hsub) _].
    apply (inhabitants_complete _ checked), member_in in Hin. cbv beta in none_passes; untable; now rewrite Hin in none_passes. }
  simpl in fails; succeeds; try (eapply assertion; eauto; reflexivity).
  pose proof (primitive_at_sound _ _ _ checked facts p t _ _ Hvs) as panics; rewrite Heqv in panics.
  apply fg_panic_prim; eauto using all_mean_values.
Qed.

(** * TL *)

Lemma plainly W k : plain (denotes W k).
Proof.
  split; [apply denotes_closed | | |]; intros; (split; [inversion 1; eauto|]); [intros (? & -> & ?) | intros (? & -> & ?) | intros ->]; now constructor.
Qed.

Lemma tl_context_later W W' k j K R : extends W W' -> j <= k -> tl_context (denotes W k) K R -> tl_context (denotes W' j) K R.
Proof. intros ? ?; apply context_weaken; eauto using denotes_later. Qed.

Lemma tl_means_later W W' k j run E : extends W W' -> j <= k -> tl_means (denotes W k) run E -> tl_means (denotes W' j) run E.
Proof. intros ? ?; apply run_weaken; eauto using denotes_later. Qed.

Lemma is_tl_context W k K R : tl_context (denotes W k) K R -> TLFacts.context Phi R.
Proof. apply target_context, plainly. Qed.

Lemma tl_steps_in W k K R N E E' : tl_context (denotes W k) K R -> steps (TL.step Phi) N E E' -> steps (TL.step Phi) N (R E) (R E').
Proof. intros []%is_tl_context; now apply steps_lift. Qed.

Lemma scalar_sound W k v c : means W v (Literal c) -> denotes W k (Inner v) (scalar c).
Proof. intros H; apply (denotes_inner _ _ _ _ _ _ _ H), red_rel_scalar, (means_allowed _ _ _ _ H). Qed.

Section Primitives.
Variables (W : world) (k : nat) (F : facts).
Hypotheses (facts : true_facts T W F) (lemmas : lemmas_hold T h k).

Lemma tl_operands_sound p V U t vs : denotes W k V U -> tl_operands T F p V = Some (t, vs) ->
  exists ws, Forall2 (means W) vs ws /\ forall q u, result_type D q t = Some u -> operands q = operands p ->
    TL.primitive q U = FG.primitive q ws /\ FG.primitive q ws <> Undefined.
Proof.
  unfold tl_operands; intros HV H; destruct items as [Vs|] eqn:HVs; [|easy].
  destruct (items_sound _ _ checked _ _ _ _ _ _ facts HV HVs) as (Us & -> & ?).
  assert (all_some (decode T F) (repeat t (operands p)) Vs = Some vs) as decoded.
  { destruct is_equality; [apply first_some_in in H as (? & _ & H)|]; now succeeds. }
  eapply all_decoded in decoded as (ws & ? & Hws); eauto using decode_sound. exists ws; split; [assumption|]; intros q u Hu size.
  rewrite <- size in Hws; destruct (same_primitive _ _ _ (layout_valid _ checked) _ _ _ _ _ Hu Hws); split; auto. now destruct (FG.primitive q ws).
Qed.

Lemma operands_are_typed p V t vs : tl_operands T F p V = Some (t, vs) -> exists u, result_type D p t = Some u.
Proof.
  unfold tl_operands; intros H; destruct items; [|easy]. destruct is_equality; [apply first_some_in in H as (? & _ & H)|]; succeeds; eauto.
Qed.

Lemma noted_sound B V U : denotes W k V U -> denotes W k (noted T F B V) U.
Proof.
  unfold noted; intros HV; destruct V; try assumption. destruct entry_takes_receiver, receiver_in; try assumption.
  destruct decode eqn:decoded; [|assumption].
  eapply decode_at_own in decoded as (w & ? & ? & _); eauto using decode_sound, denotes_noted.
Qed.

Lemma tl_primitive_sound p V U : denotes W k V U -> tl_primitive T F p V <> Unclear ->
  exists ws, TL.primitive p U = FG.primitive p ws /\ true_verdict T W p ws (tl_primitive T F p V).
Proof.
  unfold tl_primitive; intros HV; destruct tl_operands as [[t vs]|] eqn:H; [|easy].
  destruct (operands_are_typed _ _ _ _ H) as [u Hu], (tl_operands_sound _ _ _ _ _ HV H) as (ws & ? & same), (same _ _ Hu eq_refl).
  eauto using primitive_at_sound.
Qed.

Lemma sight_sound : sees (denotes W k) Phi (sight_of T F).
Proof.
  split; cbn [sight_of as_data at_once as_bound computed literal_seen is_constant].
  - eauto using spelled_out_sound.
  - intros G X V U R HG HV H; succeeds; invert HG. do 2 eexists; split; [apply steps_zero|].
    rewrite <- apps_snoc; auto using denotes_tagged, Forall2_app.
  - apply noted_sound.
  - intros p V U HV; pose proof (tl_primitive_sound p _ _ HV) as known; destruct tl_primitive; try exact I.
    all: destruct (known ltac:(easy)) as (ws & -> & verdict); try exact verdict. destruct verdict as (c & ? & ?); eauto using scalar_sound.
  - intros V U b HV H; succeeds. destruct (decode_sound _ _ checked _ _ lemmas _ _ _ _ _ facts HV Heqo) as (w & Hw & HU).
    rewrite (literal_sound _ _ _ facts _ _ _ Hw H) in HU; now invert HU.
  - auto using denotes_bare, means_scalar.
Qed.

End Primitives.

Lemma tl_move_sound W k F run run' E : true_facts T W F -> lemmas_hold T h k -> tl_means (denotes W k) run E -> tl_move T F run = Some run' ->
  exists N E', steps (TL.step Phi) N E E' /\ tl_means (denotes W k) run' E'.
Proof. intros facts lemmas; apply move_by_sound; auto using plainly, sight_sound. Qed.

Lemma tag_of_sound W k V U v : denotes W k V U -> tag_of T V = Some v ->
  exists w Us, means W v w /\ U = apps (Con (Named (TStruct (own w)))) Us /\ Forall closed_value Us.
Proof.
  unfold tag_of; intros HV%seen_sound H; succeeds; inversion HV as [| | | |? w ? ? HU|? ? w Us| | | | | | |]; subst; eauto 6 using all_denote_closed.
  destruct (values_tagged _ _ _ _ _ _ (layout_valid _ checked) Heqb HU) as (Us & ? & _ & ?); eauto.
Qed.

Lemma tl_panics_sound W k F run E : true_facts T W F -> lemmas_hold T h k -> tl_means (denotes W k) run E -> tl_panics T F run = true -> TL.panic E.
Proof.
  unfold tl_panics; intros facts lemmas HE; destruct (match run with (_, _) => _ end) eqn:by_tag; [intros _|].
  2: eapply panics_by_sound; eauto using plainly, sight_sound.
  destruct HE as [|V U ? ? HV [| | | |clauses env Us K R _ (_ & HR & _)%is_tl_context| |]]; try easy. apply HR; succeeds.
  destruct (tag_of_sound _ _ _ _ _ HV Heqo) as (w & Ps & Hw & -> & ?); apply panic_in; [now apply all_values|].
  apply (each_type _ checked _ _ facts _ _ _ Hw) in by_tag; clear - by_tag; induction clauses as [|[[c n] B] rest IH]; [reflexivity|].
  cbn [every clause] in *; unfold same_con in by_tag at 1; destruct con_eq_dec; [easy | auto].
Qed.

Lemma enter_sound W k G X A U K R run : denotes W k G X -> denotes W k A U -> tl_context (denotes W k) K R ->
  enter T G A K = Some run -> exists N E, steps (TL.step Phi) (S N) (R (App X U)) E /\ tl_means (denotes W k) run E.
Proof. apply enter_in_sound; [apply plainly | apply ask2_eq]. Qed.

End Runs.
