(** If each rule is sound, so is following them, whatever it means for a case to hold. *)

From Coq Require Import List.
From Featherstep.Spec Require Import Options.
From Featherstep.Facts Require Import Lists.
From Featherstep.Checker Require Import Certificate Following.
Import ListNotations.

Section Followed.
Context {case condition : Type} (holds : case -> Prop).

(** The cases that a rule leaves are enough for the one that it was given. *)
Definition is_sound (rule : case -> option (list case)) := forall c cs, rule c = Some cs -> Forall holds cs -> holds c.

Lemma or_else_sound first second : is_sound first -> is_sound second -> is_sound (fun c => or_else (first c) (fun _ => second c)).
Proof. intros H1 H2 c cs; destruct (first c) eqn:?; simpl; [intros [= <-]|]; eauto. Qed.

Lemma repeatedly_sound next n : is_sound next -> forall c, Forall holds (repeatedly next n c) -> holds c.
Proof.
  intros H; induction n; intros c; simpl; [apply Forall_inv|].
  destruct (next c) as [[|? []]|] eqn:?; eauto; apply Forall_inv.
Qed.

Variables (valid : condition -> Prop) (C : @calculus case condition).
Hypothesis rules_sound : forall r, is_sound (by_rule C r).
Hypothesis advanced_sound : forall c, Forall holds (advanced C c) -> holds c.
Hypothesis absurd_sound : forall c, valid (absurdity C c) -> holds c.
Hypothesis equal_sound : forall c pairs cs, each_some (equating C c) pairs = Some cs -> Forall valid cs -> holds (with_equal C c pairs) -> holds c.

Lemma solve_sound r c next cs : solve C r c = Some (next, cs) -> Forall valid cs -> Forall holds next -> holds c.
Proof.
  unfold solve; intros H are_valid rest; pose proof (rules_sound r) as rule_sound.
  destruct r; succeeds; eauto; exact (absurd_sound _ (Forall_inv are_valid)).
Qed.

Lemma all_advanced cs : Forall holds (flat_map (advanced C) cs) -> Forall holds cs.
Proof. rewrite Forall_flat_map; now apply Forall_impl. Qed.

Lemma follow_sound rules : forall cases cs, follow C rules cases = Some cs -> Forall valid cs -> Forall holds cases.
Proof.
  induction rules as [|r rules IH]; intros [|c cases] cs H are_valid; simpl in H; succeeds; auto.
  apply Forall_app in are_valid as []. apply IH, Forall_app in Heqo0 as [?%all_advanced ?]; eauto using solve_sound.
Qed.

Lemma followed first rules cs : proves C first rules = Some cs -> Forall valid cs -> exists cases, first = Some cases /\ Forall holds cases.
Proof. destruct first; [|easy]; intros H ?; apply follow_sound, all_advanced in H; eauto. Qed.

End Followed.
