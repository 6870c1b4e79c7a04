(** The lemmas on the index, for any source language. *)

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

End Halves.
