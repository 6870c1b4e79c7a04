(** Facts about runs with output, and what the evaluators count. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction Text Runs.
From Featherstep.Facts Require Import ReductionFacts.
Import ListNotations.

Section Runs.
Context {A : Type} (step : A -> A -> Prop) (writes : byte -> A -> A -> Prop).
Notation runs := (runs step writes).

Lemma runs_trans o : forall n m p a b c, runs n o a b -> runs m p b c -> runs (n + m) (o ++ p) a c.
Proof.
  induction o as [|x o IH]; simpl; intros n m p a b c.
  - destruct p; simpl; [apply steps_trans|]. intros ? (i & j & u & v & -> & ? & ?).
    exists (n + i), j, u, v; eauto using steps_trans, Nat.add_assoc.
  - intros (i & j & u & v & -> & ? & ? & ?) ?; exists i, (j + m), u, v; eauto 6 using eq_sym, Nat.add_assoc.
Qed.

Lemma runs_lift K o : lifts step K -> (forall x, lifts (writes x) K) -> forall n a b, runs n o a b -> runs n o (K a) (K b).
Proof.
  intros ? HK; induction o as [|x o IH]; simpl; intros n a b; [now apply steps_lift|].
  intros (i & j & u & v & ? & ? & ?%HK & ?); exists i, j, (K u), (K v); auto using steps_lift.
Qed.

(** A print, whose states are [printing i]. *)
Lemma runs_print (printing : nat -> A) result s :
  (forall i, match nth_error s i with Some x => writes x (printing i) (printing (S i)) | None => step (printing i) result end) ->
  runs 1 s (printing 0) result.
Proof.
  revert printing; induction s as [|x s IH]; intros printing H; [apply steps_one, (H 0)|].
  exists 0, 1, (printing 0), (printing 1); repeat split; [constructor | apply (H 0)|].
  apply (IH (fun i => printing (S i))); intros i; apply (H (S i)).
Qed.

(** What an evaluator counts: its steps, and its output with the last byte first. *)
Definition progress : Type := nat * text.
Definition after j o (p : progress) : progress := (j + fst p, rev_append o (snd p)).
Definition leads a p b q := exists j o, runs j o a b /\ q = after j o p.

Lemma leads_steps j a b p : steps step j a b -> leads a p b (after j [] p).
Proof. now exists j, []. Qed.

Lemma leads_now a p : leads a p a p.
Proof. destruct p; exists 0, []; split; constructor. Qed.

Lemma leads_trans a b c p q r : leads a p b q -> leads b q c r -> leads a p c r.
Proof.
  intros (i & o & ? & ->) (j & u & ? & ->); exists (i + j), (o ++ u); split; [eauto using runs_trans|].
  unfold after; simpl; rewrite !rev_append_rev, rev_app_distr, app_assoc; f_equal; lia.
Qed.

Lemma leads_lift K a b p q : lifts step K -> (forall x, lifts (writes x) K) -> leads a p b q -> leads (K a) p (K b) q.
Proof. intros ? ? (j & o & ? & ?); exists j, o; auto using runs_lift. Qed.

Lemma leads_from_start a b q : leads a (0, []) b q -> runs (fst q) (rev_append (snd q) []) a b.
Proof. intros (j & o & ? & ->); simpl; now rewrite !rev_append_rev, !app_nil_r, rev_involutive, Nat.add_0_r. Qed.

End Runs.
