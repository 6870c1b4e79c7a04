(** Observations: the relation is one, and they are closed under contexts and leads. Also what the
    checker needs of related functions and of stand-ins. *)

From Coq Require Import List Arith Lia.
From Featherstep Require Import Reduction FG FGFacts Typing TL TLFacts Values Repaired Closure Equivalence.
From Featherstep Require Import Symbolic Checker Invariant Lists Safety.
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
Notation method := (method D Phi h).
Notation related := (related D Phi h).
Notation values k := (values D (method k)).
Notation observation := (observation T h).
Notation ends_below := (ends_below D Phi h).
Notation fg_steps := (steps (FG.step D)).
Notation tl_steps := (steps (TL.step Phi)).

Lemma step_closed E F : TL.step Phi E F -> closed E -> closed F.
Proof.
  induction 1; intros HE; try (apply closed_parts in HE as []; eauto using closed_subst, closed_app, target_closed).
  - eapply closed_subst, (closed_spine V); eauto. intros d Us Hd; now injection (HE d Us Hd).
  - intros d Us Hd; injection (HE d Us Hd) as _ same; simpl; rewrite same, IHstep; auto.
    intros i Ws Hi; now injection (HE i Ws Hi).
Qed.

Lemma steps_closed N E F : tl_steps N E F -> closed E -> closed F.
Proof. induction 1; eauto using step_closed. Qed.

Lemma fg_identity : FGFacts.context D (fun e => e).
Proof. split; auto. now intros ? ?. Qed.

Lemma tl_identity : TLFacts.context Phi (fun E => E).
Proof. split; auto. now intros ? ?. Qed.

(** If the side that counts ends in a context, so does what is inside. *)
Lemma ends_within_contexts K R j k e E : FGFacts.context D K -> TLFacts.context Phi R ->
  ends_below j (K e) (R E) -> j <= k -> ends_below k e E.
Proof.
  intros [HK _] [HR _] H ?; destruct h, H as (m & r & ? & Hm).
  - apply ends_inside in Hm as (n & s & ? & ?); auto; [|apply FGFacts.deterministic].
    exists n, s; split; auto; lia.
  - apply ends_inside in Hm as (n & s & ? & ?); auto; [|apply TLFacts.deterministic].
    exists n, s; split; auto; lia.
Qed.

(** The same where FG's side is another term, which has ended. *)
Lemma ends_beside R j k e r E : TLFacts.context Phi R -> normal (FG.step D) r ->
  ends_below j e (R E) -> j <= k -> ends_below k r E.
Proof.
  intros HR Hr H ?; apply (ends_within_contexts _ _ j _ _ _ fg_identity HR); auto.
  destruct h; auto. destruct H as (n & ? & ? & _); exists 0, r; split; auto using ends_now; lia.
Qed.

Lemma related_observation t : observation (fun k => related k t).
Proof.
  split; eauto using related_monotone, related_before, related_panics. intros k e E H ends; now apply H.
Qed.

Lemma observation_within G K R d : observation G -> FGFacts.context D K -> TLFacts.context Phi R ->
  observation (fun k e E => G (k - d) (K e) (R E)).
Proof.
  intros HG HK HR; pose proof HK as []; pose proof HR as [? panics]; split; intros.
  - eapply at_smaller; eauto; lia.
  - eapply at_earlier; eauto using steps_lift. eapply at_smaller; eauto; lia.
  - eapply at_panics; eauto. now apply panics.
  - eapply if_it_ends; eauto; intros ends; apply H2. eapply ends_within_contexts; eauto; lia.
Qed.

(** For Merge, whose inner case has on FG's side a value [w] that is not in the outer one's run. *)
Lemma observation_beside G w e R d : observation G -> FG.value w -> TLFacts.context Phi R ->
  observation (fun k r E => r = w -> G (k - d) e (R E)).
Proof.
  intros HG Hw HR; pose proof (FGFacts.value_normal D _ Hw) as Hn; split.
  - intros; eapply at_smaller; eauto; lia.
  - intros k n N r r' E E' Hr HE H ->; destruct Hr as [|? ? ? ? step]; [|now destruct (Hn _ step)].
    eapply at_earlier; [eauto | apply steps_zero | apply (steps_lift _ R), HE; apply HR |].
    eapply at_smaller; eauto; lia.
  - intros k r E panics _ ->; now destruct (FGFacts.panic_not_value _ _ panics).
  - intros k r E H ->; eapply if_it_ends; eauto; intros ends; apply H; auto. eapply ends_beside; eauto; lia.
Qed.

Lemma at_zero G e E : observation G -> G 0 e E.
Proof. intros HG; eapply if_it_ends; eauto; intros H; exfalso; destruct h, H as (? & ? & ? & _); lia. Qed.

(** Related terms panic together, diverge together, or return together. *)
Lemma observe G k t e E : observation G -> related k t e E ->
  (forall j n w V, j <= k -> fg_steps n e w -> values j t w V -> G j w V) -> G k e E.
Proof.
  intros HG H rest; eapply if_it_ends; eauto; intros (n & r & N & V & [] & [] & alike)%H.
  eapply at_earlier; eauto. destruct alike as [|[]]; [eapply rest; eauto; lia | eapply at_panics; eauto].
Qed.

(** * Stand-ins *)

Lemma related_later k t n e e' E : related k t e E -> fg_steps n e e' -> related (k - count h n 0) t e' E.
Proof.
  intros H He Hends; destruct H as (m & r & N & R & Hr & ? & alike).
  - destruct h; simpl in *; [|now rewrite Nat.sub_0_r in Hends].
    destruct Hends as (m & r & ? & ?); exists (n + m), r; split; [lia | eauto using ends_before].
  - destruct (ends_after _ (FGFacts.deterministic D) _ _ _ _ _ He Hr).
    exists (m - n), r, N, R; do 2 (split; auto). destruct alike; auto.
    left; eapply values_monotone; eauto. destruct h; simpl; lia.
Qed.

(** The stand-in [r] has ended within the lead, so TL's call ends alike. *)
Lemma stand_in_ends G R i j t e r E : observation G -> TLFacts.context Phi R ->
  related i t r E -> normal (FG.step D) r -> j <= i ->
  (forall d V, values (i - d) t r V \/ FG.panic D r /\ TL.panic V -> G (j - d) e (R V)) -> G j e (R E).
Proof.
  intros HG HR H Hr ? rest; eapply if_it_ends; eauto; intros Hends.
  destruct H as (n & s & N & V & Hs & [HV _] & alike); [eapply ends_beside; eauto|].
  destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ (ends_now _ _ Hr) Hs) as [<- <-].
  eapply at_earlier; [eauto | apply steps_zero | apply (steps_lift _ R), HV; apply HR | auto].
Qed.

Lemma stand_in_panics G R i j t e r E : observation G -> TLFacts.context Phi R ->
  related i t r E -> j <= i -> FG.panic D e -> FG.panic D r -> G j e (R E).
Proof.
  intros HG HR H ? ? Hr; eapply stand_in_ends; eauto using FGFacts.panic_normal.
  intros d V [?%source_value|[]]; [now destruct (FGFacts.panic_not_value _ _ Hr)|].
  eapply at_panics; eauto. now apply HR.
Qed.

(** A call that FG and the stand-in both make ends, if the side that counts does. *)
Lemma paired_call_ends K K' R i j t call E : FGFacts.context D K -> FGFacts.context D K' -> TLFacts.context Phi R ->
  related i t (K' call) E -> j <= i -> ends_below j (K call) (R E) -> exists n r, ends (FG.step D) n call r.
Proof.
  intros HK HK' HR H ? Hends; apply (ends_within_contexts _ _ _ i _ _ HK HR) in Hends; auto.
  unfold Repaired.related, red_rel_exp in H; destruct h; [destruct Hends as (? & ? & _ & ?); eauto|].
  destruct (H Hends) as (n & r & _ & _ & Hr & _).
  apply ends_inside in Hr as (? & ? & _ & ?); [eauto | apply FGFacts.deterministic | apply HK'].
Qed.

(** * Entries *)

Lemma entry_monotone k j m s Y : entry T h k m s Y -> j <= k -> entry T h j m s Y.
Proof. intros (? & M & ? & ?) ?; split; eauto using method_monotone. Qed.

Lemma held_monotone k j m w Y V F : is_held T h k m w Y V F -> j <= k -> is_held T h j m w Y V F.
Proof.
  intros (? & ? & ? & ? & calls) ?; do 4 (split; eauto using entry_monotone, values_monotone).
  intros; apply calls; auto; lia.
Qed.

(** The method is known only below the index. One half pays for that with the step on the receiver, and
    the other with fg-call. *)
Lemma entry_is_held k m w Y V : entry T h (S k) m (own w) Y -> values (S k) (TStruct (own w)) w V ->
  exists N F, tl_steps N (App Y V) F /\ is_held T h (S k - count h 0 N) m w Y V F.
Proof.
  intros HY HV; pose proof HY as ([[_ closedY] is_function] & M & HM & Hmethod).
  destruct (lookup_some _ _ _ _ HM) as (_ & same & _); rewrite red_rel_method, same in Hmethod.
  destruct (Hmethod k (le_n _) w V) as (N & F & HF & value & _); [eauto using values_monotone|].
  assert (N <> 0) by (intros ->; inversion HF; subst; now inversion value).
  exists N, F; split; auto. split; [eapply entry_monotone; eauto; lia|].
  split; [eapply values_monotone; eauto; lia|]. split; eauto. split.
  { split; auto. eapply steps_closed, closed_app; eauto. eapply target_closed_value, HV. }
  intros M' j ws Vs HM' Hj Hws; replace M' with M in * by congruence.
  destruct j as [|j]; [apply related_zero|].
  eapply related_before; [eapply steps_one, Operations.fg_call_step; [exact HM | |exact Hws] | apply steps_zero|].
  { eapply values_monotone; eauto; lia. }
  destruct (Hmethod (S j - count h 1 0)) with (v := w) (V := V) as (N' & F' & HF' & ? & Hbody);
    [destruct h; unfold count in *; lia | eapply values_monotone; eauto; lia|].
  destruct (ends_unique _ (TLFacts.deterministic Phi) N N' (App Y V) F F') as [_ <-];
    try (split; auto using TLFacts.value_normal).
  apply Hbody; eapply all_monotone; eauto; lia.
Qed.

End Observations.
