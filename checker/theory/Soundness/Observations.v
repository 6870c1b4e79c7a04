(** What the checker needs of related terms, of related functions and of stand-ins. *)

From Coq Require Import List Arith Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TypingFacts TLFacts PatternFacts MatchingFacts LayoutFacts ValueFacts Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Translation Require Import Closure Calls Quiet.
From Featherstep.Checker Require Import Certificate Symbolic Rules.
From Featherstep.Soundness Require Import Invariant Safety.
Import ListNotations.

Lemma closed_parts F A : closed (App F A) -> closed F /\ closed A.
Proof. intros H; split; intros d Vs Hd; now injection (H d Vs Hd). Qed.

Lemma closed_spine V : closed V -> forall c Vs, spine V = Some (c, Vs) -> Forall closed Vs.
Proof.
  induction V; simpl; intros H ? ? ?; succeeds; auto. apply closed_parts in H as []; apply Forall_app; eauto.
Qed.

Section Observations.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation D := (source T).
Notation Phi := (target T).
Notation method := (method (forms T) D Phi h).
Notation entry_at := (entry_at (forms T) D Phi h).
Notation related := (related (forms T) D Phi h).
Notation values k := (values (forms T) D (entry_at k)).
Notation observation := (observation T h).
Notation ends_below := (ends_below D Phi h).
Notation fg_steps := (steps (FG.step D)).
Notation tl_steps := (steps (TL.step Phi)).

Lemma step_closed E F : TL.step Phi E F -> closed E -> closed F.
Proof.
  induction 1; intros HE; try (apply closed_parts in HE as []; eauto using closed_subst, closed_app, target_closed); try easy.
  - eapply closed_subst, (closed_spine V); eauto. intros d Us Hd; now injection (HE d Us Hd).
  - intros d Us Hd; injection (HE d Us Hd) as _ same; simpl; rewrite same, IHstep; auto.
    intros i Ws Hi; now injection (HE i Ws Hi).
  - intros d Us Hd; injection (H1 d Us Hd); now destruct truth.
Qed.

Lemma steps_closed N E F : tl_steps N E F -> closed E -> closed F.
Proof. induction 1; eauto using step_closed. Qed.

Lemma within_contexts G K R d : observation G -> FGFacts.context D K -> TLFacts.context Phi R -> observation (fun k e E => G (k - d) (K e) (R E)).
Proof. apply observation_within, fg_language. Qed.

Lemma observe t k e E : related k t e E -> go_together T h (promised T h t Result []) k e E.
Proof. exact (HalfFacts.observe _ _ _ Phi h (fun k => values k t) (fun k j => values_monotone _ _ _ _ k j t) k e E). Qed.

Lemma together_related t k e E : go_together T h (promised T h t Result []) k e E -> related k t e E.
Proof. intros H; apply (H (fun k => related k t)); [apply related_observation | intros; now apply related_values]. Qed.

Lemma call_is_silent m ws : is_quiet_name T m = true -> Forall FG.value ws -> silent D (Node (OCall m) ws).
Proof. intros Hm ?; apply (quiet_is_silent _ _ (printers_sound _ checked)), andb_true_intro; auto using values_quiet. Qed.

(** * Stand-ins *)

Section StandIn.
Variables (t : type) (g : gives) (ws : list FG.exp).
Notation promised := (promised T h t g ws).
Notation stands_in := (stands_in T h promised).

Lemma promised_monotone k j w V : promised k w V -> j <= k -> promised j w V.
Proof. destruct g; simpl; eauto using values_monotone. Qed.

Lemma promised_values k w V : promised k w V -> has_type D w t /\ TL.value V.
Proof.
  destruct g; [|intros (? & c & _ & ->); split; [assumption | apply closed_value_scalar] | easy].
  split; [eapply related_are_typed | eapply target_value]; eassumption.
Qed.

Let stopped k r R := promised k r R \/ exists b e, FG.writes b r e.

Lemma stopped_monotone k j r R : stopped k r R -> j <= k -> stopped j r R.
Proof. intros [] ?; [left | right]; eauto using promised_monotone. Qed.

Lemma stands_monotone k j e E : stands_in k e E -> j <= k -> stands_in j e E.
Proof. exact (HalfFacts.monotone _ (FG.panic D) Phi h stopped stopped_monotone k j e E). Qed.

Lemma stands_observation : observation stands_in.
Proof.
  split; [exact stands_monotone | | | | intros k e E H ends; now apply H].
  - exact (HalfFacts.before _ (FG.panic D) Phi h stopped (FGFacts.deterministic D) stopped_monotone).
  - intros k e E ? ? _; exists 0, e, 0, E; auto 6 using ends_now, FGFacts.panic_normal, TLFacts.panic_normal.
  - intros k b e e' E E' ? ? _ _; exists 0, e, 0, E; repeat split; eauto using steps_zero, FGFacts.writes_normal, TLFacts.writes_normal.
Qed.

Lemma together_stands k e E : go_together T h promised k e E -> stands_in k e E.
Proof.
  intros H; apply (H _ stands_observation); intros j w V _ HV _; destruct (promised_values _ _ _ HV).
  exists 0, w, 0, V; repeat split; eauto using steps_zero, FGFacts.value_normal, TLFacts.value_normal, typed_is_value.
  do 2 left; eapply promised_monotone; eauto; lia.
Qed.

Lemma stands_later k n e e' E : stands_in k e E -> fg_steps n e e' -> stands_in (k - count h n 0) e' E.
Proof.
  intros H He Hends; destruct H as (m & r & N & R & Hr & ? & alike).
  - destruct h; simpl in *; [|now rewrite Nat.sub_0_r in Hends].
    destruct Hends as (m & r & ? & ?); exists (n + m), r; split; [lia | eauto using ends_before].
  - destruct (ends_after _ (FGFacts.deterministic D) _ _ _ _ _ He Hr).
    exists (m - n), r, N, R; do 2 (split; auto). destruct alike as [[]|]; auto.
    do 2 left; eapply promised_monotone; eauto. destruct h; simpl; lia.
Qed.

(** The stand-in [r] has ended within the lead, so TL's call ends alike. *)
Lemma stand_in_ends G R i j e r E : observation G -> TLFacts.context Phi R ->
  stands_in i r E -> FG.value r \/ FG.panic D r -> j <= i ->
  (forall d V, promised (i - d) r V \/ FG.panic D r /\ TL.panic V -> G (j - d) e (R V)) -> G j e (R E).
Proof.
  intros HG HR H ended ? rest; eapply if_it_ends; eauto; intros Hends.
  assert (Hr : normal (FG.step D) r) by (destruct ended; auto using FGFacts.value_normal, FGFacts.panic_normal).
  destruct H as (n & s & N & V & Hs & [HV _] & alike); [eapply (ends_beside _ _ _ Phi h (fg_language D)); eauto|].
  destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ (ends_now _ _ Hr) Hs) as [<- <-].
  eapply at_earlier; [eauto | apply steps_zero | apply (steps_lift _ R), HV; apply HR|].
  destruct alike as [[|(? & ? & Hw)]|]; auto.
  destruct ended; [now apply FGFacts.writes_not_value in Hw | now apply (FGFacts.writes_not_panic D) in Hw].
Qed.

Lemma stand_in_panics G R i j e r E : observation G -> TLFacts.context Phi R ->
  stands_in i r E -> j <= i -> FG.panic D e -> FG.panic D r -> G j e (R E).
Proof.
  intros HG HR H ? ? Hr; eapply stand_in_ends; eauto.
  intros d V [[?%typed_is_value _]%promised_values|[]]; [now destruct (FGFacts.panic_not_value _ _ Hr)|].
  eapply at_panics; eauto; now apply HR.
Qed.

(** A call that FG and the stand-in both make ends, if the side that counts does. *)
Lemma paired_call_ends K K' R i j call E : FGFacts.context D K -> FGFacts.context D K' -> TLFacts.context Phi R ->
  stands_in i (K' call) E -> j <= i -> ends_below j (K call) (R E) -> exists n r, ends (FG.step D) n call r.
Proof.
  intros HK HK' HR H ? Hends; apply (ends_within_contexts _ _ _ Phi h (fg_language D) _ _ _ i _ _ HK HR) in Hends; auto.
  unfold Invariant.stands_in, red_rel_exp in H; destruct h; [destruct Hends as (? & ? & _ & ?); eauto|].
  destruct (H Hends) as (n & r & _ & _ & Hr & _).
  apply ends_inside in Hr as (? & ? & _ & ?); [eauto | apply FGFacts.deterministic | apply HK'].
Qed.

End StandIn.

(** * Entries *)

Lemma callable_monotone k j fs m s us Y : callable T h k fs m s us Y -> j <= k -> callable T h j fs m s us Y.
Proof. intros (? & M & ? & ?) ?; split; eauto using method_monotone. Qed.

Lemma entry_monotone k j m w Y : entry T h k m w Y -> j <= k -> entry T h j m w Y.
Proof. apply callable_monotone. Qed.

Lemma held_monotone k j fs M us Y As ws F : is_held T h k fs M us Y As ws F -> j <= k -> is_held T h j fs M us Y As ws F.
Proof.
  intros (? & ? & ? & ? & done & later & vs & Vs & ? & ? & ? & ? & ?) ?; do 4 (split; eauto using method_monotone).
  exists done, later, vs, Vs; repeat split; eauto using all_monotone, ready_monotone.
Qed.

(** A function that is called by [fs] has the operands [us], and with the others they are those of [M]. *)
Definition suits fs M us := lookup D (name (signature M)) (receiver M) = Some M /\ call_patterns fs (arity M) <> [] /\
  forall ws, Forall2 (has_type D) ws (types_in M (call_patterns fs (arity M))) -> Forall2 (has_type D) (us ++ ws) (variables M).

Lemma unapplied_is_held k fs M us Y : suits fs M us -> function Y -> method k fs M us Y -> is_held T h k fs M us Y [] us Y.
Proof.
  intros (HM & applied & typed) HY ?; do 4 (split; [assumption || apply leads_refl || apply HY|]).
  exists [], (call_patterns fs (arity M)), [], []; rewrite app_nil_r; do 4 (split; [constructor|]).
  destruct k; [destruct call_patterns; [easy | intros j ? ? ? ?; lia] | apply method_ready; auto with arith].
  intros vs Vs ?%related_are_typed; eauto using call_steps.
Qed.

Lemma held_applied k fs M us Y As ws F p later vs Vs A : suits fs M us -> is_held T h k fs M us Y As ws F ->
  skipn (length As) (call_patterns fs (arity M)) = p :: later ->
  all_related (forms T) D (entry_at k) (map (type_at M) (holes_in p)) vs Vs -> spells [p] Vs [A] ->
  if is_nil later then Forall2 (has_type D) (ws ++ vs) (variables M) /\
    related k (result (signature M)) (Node (OCall (name (signature M))) (ws ++ vs)) (App F A)
  else 0 < k -> exists N G, tl_steps N (App F A) G /\ is_held T h (k - count h 0 N) fs M us Y (As ++ [A]) (ws ++ vs) G.
Proof.
  intros (_ & _ & typed) (HY & Hmethod & reached & [] & done & rest & xs & Xs & all & spelled & HXs & -> & is_ready) next HVs HA.
  rewrite all, (proj2 (spells_lengths _ _ _ spelled)), skipn_app, skipn_all, Nat.sub_diag in next; simpl in next; subst rest.
  assert (operands : all_related (forms T) D (entry_at k) (types_in M (done ++ [p])) (xs ++ vs) (Xs ++ Vs)).
  { rewrite flat_map_app, map_app; simpl; rewrite app_nil_r; now apply related_app. }
  destruct later as [|q later]; simpl is_nil; cbv iota.
  - split; [rewrite <- app_assoc; apply typed; rewrite all; eapply related_are_typed, operands|].
    destruct k; [apply related_zero | eapply is_ready; eauto with arith].
  - intros ?; destruct (is_ready k _ _ _ ltac:(lia) HVs HA) as (N & G & HG & ? & ?); exists N, G; split; [assumption|].
    destruct (Forall_inv (spells_closed _ _ _ HA (target_values _ _ _ _ _ _ HVs))).
    split; [assumption|]. split; [eapply method_monotone; eauto; lia|]. split; [|split; [split; eauto using steps_closed, closed_app|]].
    + rewrite apps_snoc; eapply leads_trans; [apply (leads_inside Phi (fun F => App F A)); [apply function_context | eassumption] | now exists N].
    + exists (done ++ [p]), (q :: later), (xs ++ vs), (Xs ++ Vs); rewrite <- !app_assoc in *; do 2 (split; auto using spells_app).
      split; [eapply all_monotone; eauto; lia | auto].
Qed.

End Observations.
