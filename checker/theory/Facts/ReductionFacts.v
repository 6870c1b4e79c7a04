(** Facts about runs of a deterministic reduction. *)

From Coq Require Import Arith Lia Classical_Prop.
From Featherstep.Spec Require Import Reduction.

Section Reduction.
Context {A : Type} (step : A -> A -> Prop).
Notation steps := (steps step).
Notation normal := (normal step).
Notation ends := (ends step).
Notation diverges := (diverges step).

(** Reduction goes on inside [K]. *)
Definition lifts (K : A -> A) := forall a b, step a b -> step (K a) (K b).

Lemma steps_one a b : step a b -> steps 1 a b.
Proof. repeat econstructor; eassumption. Qed.

Lemma steps_trans n m a b c : steps n a b -> steps m b c -> steps (n + m) a c.
Proof. induction 1; simpl; eauto using steps_zero, steps_more. Qed.

Lemma steps_eq n m a b : steps n a b -> n = m -> steps m a b.
Proof. now intros ? <-. Qed.

Lemma steps_lift K n a b : lifts K -> steps n a b -> steps n (K a) (K b).
Proof. induction 2; eauto using steps_zero, steps_more. Qed.

Lemma ends_before n m a b r : steps n a b -> ends m b r -> ends (n + m) a r.
Proof. intros ? []; split; eauto using steps_trans. Qed.

Lemma ends_now a : normal a -> ends 0 a a.
Proof. split; auto using steps_zero. Qed.

Lemma steps_fewer n m a c : steps n a c -> m <= n -> exists b, steps m a b.
Proof.
  intros H; revert m; induction H; intros [|m] ?; try lia; eauto using steps_zero, steps_more.
  destruct (IHsteps m); [lia | eauto using steps_zero, steps_more].
Qed.

(** A set of terms diverges if each of them leads to another, perhaps inside a context. *)
Lemma loop_diverges (P : A -> Prop) :
  (forall a, P a -> exists n K b, lifts K /\ steps (S n) a (K b) /\ P b) ->
  forall a, P a -> diverges a.
Proof.
  intros lap a Pa n; revert a Pa; induction n; intros a Pa; [eauto using steps_zero, steps_more|].
  destruct (lap a Pa) as (m & K & b & HK & Hs & Pb), (IHn b Pb) as [c Hc].
  eapply steps_fewer; [eapply steps_trans; eauto using steps_lift | lia].
Qed.

Lemma cycle_diverges n a : steps (S n) a a -> diverges a.
Proof.
  intros H; apply (loop_diverges (eq a)); auto.
  intros ? <-; exists n, (fun x => x), a; repeat split; auto. now intros ? ?.
Qed.

Lemma diverges_around K n a b : lifts K -> steps n a (K b) -> diverges b -> diverges a.
Proof.
  intros HK Hs Hb m; destruct (Hb m) as [c Hc].
  eapply steps_fewer; [eapply steps_trans; eauto using steps_lift | lia].
Qed.

Lemma ends_within n a : (exists m r, m < n /\ ends m a r) \/ exists b, steps n a b.
Proof.
  induction n as [|n [(m & r & ? & ?) | [b Hb]]]; [eauto using steps_zero, steps_more | left; exists m, r; auto |].
  destruct (classic (exists c, step b c)) as [[c Hc] | Hn].
  - right; exists c; rewrite <- Nat.add_1_r; eauto using steps_trans, steps_one.
  - left; exists n, b; repeat split; auto. intros c ?; eauto.
Qed.

Lemma ends_or_diverges a : (exists n r, ends n a r) \/ diverges a.
Proof.
  destruct (classic (exists n r, ends n a r)) as [|Hn]; auto.
  right; intros n; destruct (ends_within n a) as [(m & r & _ & ?)|]; auto. destruct Hn; eauto.
Qed.

Hypothesis deterministic : forall a b c, step a b -> step a c -> b = c.

Lemma ends_after n m a b r : steps n a b -> ends m a r -> n <= m /\ ends (m - n) b r.
Proof.
  intros H; revert m; induction H as [|n a b c Hab]; intros m [Hs Hr].
  - rewrite Nat.sub_0_r; repeat split; auto; lia.
  - destruct Hs as [|m a b' r Hab' Hs]; [now destruct (Hr b)|].
    rewrite <- (deterministic _ _ _ Hab Hab') in Hs.
    destruct (IHsteps m (conj Hs Hr)); split; auto; lia.
Qed.

Lemma ends_unique n m a r s : ends n a r -> ends m a s -> n = m /\ r = s.
Proof.
  intros [Hs Hr] H; destruct (ends_after _ _ _ _ _ Hs H) as (? & Hrs & _).
  inversion Hrs; subst; [split; auto; lia | edestruct Hr; eauto].
Qed.

Lemma ends_inside K n a r : lifts K -> ends n (K a) r -> exists m s, m <= n /\ ends m a s.
Proof.
  intros HK H; destruct (ends_within (S n) a) as [(m & s & ? & ?) | [b Hb]].
  - exists m, s; split; auto; lia.
  - destruct (ends_after _ _ _ _ _ (steps_lift K _ _ _ HK Hb) H); lia.
Qed.

Lemma diverges_never_ends n a r : diverges a -> ~ ends n a r.
Proof.
  intros Ha H; destruct (Ha (S n)) as [b Hb], (ends_after _ _ _ _ _ Hb H); lia.
Qed.

End Reduction.
