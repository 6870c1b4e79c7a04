(** The lemmas on the index, for any source language: Lemmas 6, 9 and 10, and how the relation passes through contexts. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction TL Repaired Halves.
From Featherstep.Facts Require Import ReductionFacts TLFacts.

Section Halves.
Context {A : Type} (step : A -> A -> Prop) (panic : A -> Prop) (Phi : bindings) (h : half).

Variable results : nat -> A -> TL.exp -> Prop.
Notation related k := (red_rel_exp step panic Phi h (fun k' => results (k - k')) k).
Hypothesis deterministic : forall a b c, step a b -> step a c -> b = c.
Hypothesis results_monotone : forall k j r R, results k r R -> j <= k -> results j r R.

Lemma at_zero e E : related 0 e E.
Proof. unfold red_rel_exp, ends_below; intros H; exfalso; destruct h, H as (? & ? & ? & _); lia. Qed.

Lemma monotone k j e E : related k e E -> j <= k -> related j e E.
Proof.
  unfold red_rel_exp, ends_below; intros H ? Hends; destruct H as (n & r & N & R & ? & ? & alike).
  - destruct h, Hends as (n & r & ? & ?); exists n, r; split; auto; lia.
  - exists n, r, N, R; do 2 (split; auto). destruct alike; auto. left; eapply results_monotone; eauto; lia.
Qed.

Lemma before k n N e e' E E' : steps step n e e' -> steps (TL.step Phi) N E E' ->
  related (k - count h n N) e' E' -> related k e E.
Proof.
  unfold red_rel_exp, ends_below; intros He HE H Hends; destruct H as (m & r & M & R & ? & ? & alike).
  - destruct h, Hends as (m & r & ? & Hm); simpl.
    + destruct (ends_after _ deterministic _ _ _ _ _ He Hm); exists (m - n), r; split; auto; lia.
    + destruct (ends_after _ (TLFacts.deterministic Phi) _ _ _ _ _ HE Hm); exists (m - N), r; split; auto; lia.
  - exists (n + m), r, (N + M), R; do 2 (split; [eauto using ends_before|]).
    destruct alike; auto. left; eapply results_monotone; eauto. destruct h; simpl; lia.
Qed.

Lemma inside_ends K R k e E : lifts step K -> lifts (TL.step Phi) R -> ends_below step Phi h k (K e) (R E) -> ends_below step Phi h k e E.
Proof.
  unfold ends_below; intros HK HR H; destruct h, H as (m & r & ? & Hm).
  all: apply ends_inside in Hm as (n & s & ? & ?); eauto using TLFacts.deterministic; exists n, s; split; auto; lia.
Qed.

Lemma ends_below_larger j k e E : ends_below step Phi h j e E -> j <= k -> ends_below step Phi h k e E.
Proof. destruct h; intros (n & r & ? & ?) ?; exists n, r; split; auto; lia. Qed.

End Halves.

Section Writes.
Context {A : Type} (step : A -> A -> Prop) (panic : A -> Prop) (writes : byte -> A -> A -> Prop) (Phi : bindings) (h : half).

(** The relation on values of some type, at each index. *)
Variable values : nat -> A -> TL.exp -> Prop.
Hypothesis values_monotone : forall k j v V, values k v V -> j <= k -> values j v V.

Definition results k := or_writes step panic writes Phi h (fun i => values (k - i)) k.
Definition related k := red_rel_exp step panic Phi h (fun k' => results (k - k')) k.

Lemma red_rel_exp_weaken (after after' : nat -> A -> TL.exp -> Prop) k e E : (forall i r R, after i r R -> after' i r R) ->
  red_rel_exp step panic Phi h after k e E -> red_rel_exp step panic Phi h after' k e E.
Proof. intros weaker H (n & r & N & R & ? & ? & [?%weaker|?])%H; exists n, r, N, R; auto. Qed.

Lemma or_writes_weaken k : forall (after after' : nat -> A -> TL.exp -> Prop) r R, (forall i r R, after i r R -> after' i r R) ->
  or_writes step panic writes Phi h after k r R -> or_writes step panic writes Phi h after' k r R.
Proof.
  induction k as [k IH] using lt_wf_ind; intros after after' r R weaker; destruct k; intros [|(b & e & E & ? & ? & rest)].
  all: try (left; now apply weaker); right; exists b, e, E; do 2 (split; auto).
  revert rest; apply red_rel_exp_weaken; intros i ? ?; apply IH; [lia | auto].
Qed.

Lemma results_cases k r R : results k r R <-> values k r R \/ exists b e E, writes b r e /\ TL.writes b R E /\ related (k - 1) e E.
Proof.
  unfold results; destruct k as [|k]; cbn [or_writes]; rewrite ?Nat.sub_succ, Nat.sub_0_r.
  { split; (intros [|(b & e & E & ? & ? & _)]; [now left | right]); exists b, e, E; do 2 (split; auto). apply (at_zero step panic Phi h results). }
  rewrite Nat.sub_0_r; split; (intros [|(b & e & E & ? & ? & rest)]; [now left | right]); exists b, e, E; do 2 (split; auto).
  all: revert rest; apply red_rel_exp_weaken; intros i ? ?; apply or_writes_weaken; intros j ? ? ?; eapply values_monotone; [eassumption | lia].
Qed.

Lemma results_monotone k : forall j r R, results k r R -> j <= k -> results j r R.
Proof.
  induction k as [k IH] using lt_wf_ind; intros j r R H ?; destruct (Nat.eq_dec j k) as [->|]; [assumption|].
  rewrite results_cases in *; destruct H as [|(b & e & E & ? & ? & rest)]; [eauto | right].
  exists b, e, E; do 2 (split; auto). intros Hends.
  destruct rest as (m & s & M & S & ? & ? & alike); [eapply ends_below_larger; eauto; lia|].
  exists m, s, M, S; do 2 (split; auto). destruct alike as [alike|]; auto. left; eapply IH; [|exact alike|]; lia.
Qed.

(** * Observations

    A proof about two terms must serve in a context that it does not know. So it is made for every [G] that has
    these properties of the relation. *)

Record observation (G : nat -> A -> TL.exp -> Prop) := {
  at_smaller : forall k j e E, G k e E -> j <= k -> G j e E;
  at_earlier : forall k n N e e' E E', steps step n e e' -> steps (TL.step Phi) N E E' -> G (k - count h n N) e' E' -> G k e E;
  at_panics : forall k e E, panic e -> TL.panic E -> G k e E;
  at_writes : forall k b e e' E E', writes b e e' -> TL.writes b E E' -> G (k - 1) e' E' -> G k e E;
  if_it_ends : forall k e E, (ends_below step Phi h k e E -> G k e E) -> G k e E }.

(** [e] and [E] go together until they panic, or have results as [values] says. *)
Definition go_together k e E := forall G, observation G -> (forall j w V, j <= k -> values j w V -> G j w V) -> G k e E.

Lemma from_zero G e E : observation G -> G 0 e E.
Proof. intros HG; apply (if_it_ends _ HG); intros H; exfalso; destruct h, H as (? & ? & ? & _); lia. Qed.

(** Related terms panic together, diverge together, or return together. *)
Lemma observe k : forall e E, related k e E -> go_together k e E.
Proof.
  induction k as [[|k] IH] using lt_wf_ind; intros e E H G HG rest; [now apply from_zero|].
  eapply if_it_ends; eauto; intros (n & r & N & V & [] & [] & alike)%H. eapply at_earlier; eauto.
  destruct alike as [[|(b & e' & E' & ? & ? & later)]%results_cases|[]]; [eapply rest; eauto; lia | | eapply at_panics; eauto].
  eapply at_writes; eauto. apply IH; auto; [lia|]. intros; apply rest; auto; lia.
Qed.

(** What this needs of the source language. *)
Record language := {
  one_step : forall a b c, step a b -> step a c -> b = c;
  panic_stops : forall e, panic e -> normal step e;
  write_stops : forall b e e', writes b e e' -> normal step e }.
Hypothesis source : language.

Definition is_context K := lifts step K /\ (forall e, panic e -> panic (K e)) /\ forall b, lifts (writes b) K.

Lemma related_observation : observation related.
Proof.
  split; [exact (monotone step panic Phi h results results_monotone) | exact (before step panic Phi h results (one_step source) results_monotone)|..].
  - intros k e E ? ? _; exists 0, e, 0, E; auto 6 using ends_now, (panic_stops source), TLFacts.panic_normal.
  - intros k b e e' E E' ? ? ? _; exists 0, e, 0, E; repeat split; eauto using steps_zero, (write_stops source), TLFacts.writes_normal.
    left; apply (results_monotone k); [apply results_cases; eauto 7 | lia].
  - intros k e E H ends; now apply H.
Qed.

Lemma related_values k v V : values k v V -> normal step v -> TL.value V -> related k v V.
Proof.
  intros H ? ? _; exists 0, v, 0, V; repeat split; auto using steps_zero, TLFacts.value_normal.
  left; apply results_cases; left; eapply values_monotone; eauto; lia.
Qed.

(** If the side that counts ends in a context, so does what is inside. *)
Lemma ends_within_contexts K R j k e E : is_context K -> TLFacts.context Phi R ->
  ends_below step Phi h j (K e) (R E) -> j <= k -> ends_below step Phi h k e E.
Proof. intros [HK _] [HR _] H ?; eapply ends_below_larger; [exact (inside_ends _ Phi h (one_step source) K R _ _ _ HK HR H) | assumption]. Qed.

(** The same where the source's side is another term, which has ended. *)
Lemma ends_beside R j k e r E : TLFacts.context Phi R -> normal step r ->
  ends_below step Phi h j e (R E) -> j <= k -> ends_below step Phi h k r E.
Proof.
  intros HR Hr H ?; apply (ends_within_contexts (fun e => e) R j); [now repeat split; repeat intro | assumption | | assumption].
  destruct h; auto. destruct H as (n & ? & ? & _); exists 0, r; split; auto using ends_now; lia.
Qed.

Lemma observation_within G K R d : observation G -> is_context K -> TLFacts.context Phi R ->
  observation (fun k e E => G (k - d) (K e) (R E)).
Proof.
  intros HG HK HR; pose proof HK as (? & ? & source_writes); pose proof HR as (? & panics & target_writes); split; intros.
  - eapply at_smaller; eauto; lia.
  - eapply at_earlier; eauto using steps_lift. eapply at_smaller; eauto; lia.
  - eapply at_panics; eauto; now apply panics.
  - eapply at_writes; [eauto | apply source_writes; eassumption | apply target_writes; eassumption | eapply at_smaller; eauto; lia].
  - eapply if_it_ends; eauto; intros ends; apply H2. eapply ends_within_contexts; eauto; lia.
Qed.

(** For Merge, whose inner case has on the source's side a value [w] that is not in the outer one's run. *)
Lemma observation_beside G w e R d : observation G -> normal step w -> ~ panic w -> (forall b x, ~ writes b w x) ->
  TLFacts.context Phi R -> observation (fun k r E => r = w -> G (k - d) e (R E)).
Proof.
  intros HG Hn ? quiet HR; split.
  - intros; eapply at_smaller; eauto; lia.
  - intros k n N r r' E E' Hr HE ? ->; destruct Hr as [|? ? ? ? moved]; [|now destruct (Hn _ moved)].
    eapply at_earlier; [eauto | apply steps_zero | apply (steps_lift _ R), HE; apply HR |].
    eapply at_smaller; eauto; lia.
  - now intros k r E ? _ ->.
  - intros k b r r' E E' Hr _ _ ->; now destruct (quiet _ _ Hr).
  - intros k r E rest ->; eapply if_it_ends; eauto; intros ends; apply rest; auto. eapply ends_beside; eauto; lia.
Qed.

(** [call] reaches [e], unless it prints. *)
Definition arrives call e := (forall n r b x, steps step n call r -> ~ writes b r x) -> exists n, steps step n call e.

(** An observation may remember where the source's side has come from. *)
Lemma observation_reached G call : observation G -> observation (fun k e E => arrives call e -> G k e E).
Proof.
  intros HG; split.
  - intros; eapply at_smaller; eauto.
  - intros k n N e e' E E' ? ? rest Hcall; eapply at_earlier; eauto. apply rest; intros [? ?]%Hcall; eauto using steps_trans.
  - intros; eapply at_panics; eauto.
  - intros k b e e' E E' Hw ? rest Hcall; eapply at_writes; eauto. apply rest; intros quiet.
    destruct (Hcall quiet) as [n Hn]; destruct (quiet _ _ _ _ Hn Hw).
  - intros; eapply if_it_ends; eauto.
Qed.

End Writes.

Arguments at_smaller {A step panic writes Phi h G}.
Arguments at_earlier {A step panic writes Phi h G}.
Arguments at_panics {A step panic writes Phi h G}.
Arguments at_writes {A step panic writes Phi h G}.
Arguments if_it_ends {A step panic writes Phi h G}.
Arguments from_zero {A step panic writes Phi h G e E}.
Arguments observation_within {A step panic writes Phi h}.
Arguments observation_beside {A step panic writes Phi h}.
Arguments observation_reached {A step panic writes Phi h}.

(** To relate two contexts around related terms, relate them around related values. *)
Lemma related_bind {A} step panic writes Phi h (first second : nat -> A -> TL.exp -> Prop) K R k e E :
  (forall k j v V, first k v V -> j <= k -> first j v V) -> (forall k j v V, second k v V -> j <= k -> second j v V) ->
  language step panic writes -> is_context step panic writes K -> TLFacts.context Phi R -> related step panic writes Phi h first k e E ->
  (forall j v V, j <= k -> first j v V -> related step panic writes Phi h second j (K v) (R V)) ->
  related step panic writes Phi h second k (K e) (R E).
Proof.
  intros ? ? source HK HR H%observe rest; [|assumption]. rewrite <- (Nat.sub_0_r k).
  apply (H (fun k e E => related step panic writes Phi h second (k - 0) (K e) (R E))); [|intros j; rewrite Nat.sub_0_r; apply rest].
  now apply observation_within; [|apply related_observation|..].
Qed.
