(** What Theorem 1 means for a program, with no index. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Typing Programs Translate Values Repaired Cost Behaviour.
From Featherstep.Facts Require Import ReductionFacts FGFacts TLFacts TypingFacts ValueFacts.
From Featherstep.Translation Require Import TranslateFacts Closure Equivalence CostFacts Quiet.

Section Outcomes.
Variables (P : FG.program) (t : type).
Hypothesis typed : well_typed P t.
Notation D := (declarations P).
Notation Phi := (lets (translate P)).
Notation source := (FG.main P).
Notation target := (TL.main (translate P)).

Definition both_diverge := diverges (FG.step D) source /\ diverges (TL.step Phi) target.

Lemma witness_holds k k' r : ends (FG.step D) k' source r -> witness P t k k'.
Proof.
  intros Hr; destruct (program_equivalence _ _ _ Source (S (k + k')) (translate_td_prog _ _ typed))
    as (n & s & N & R & Hs & ? & alike); [exists k', r; split; auto; lia|].
  destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ Hr Hs) as [<- <-].
  exists r, N, R; do 2 (split; auto). destruct alike as [[|(b & e & _ & Hw & _)]%results_cases|]; auto.
  - left; eapply values_monotone; eauto. unfold count; lia.
  - now destruct (core_is_silent _ _ typed _ _ _ _ (proj1 Hr) Hw).
Qed.

Lemma divergence_preserved : diverges (FG.step D) source -> both_diverge.
Proof.
  intros H; split; auto. destruct (ends_or_diverges (TL.step Phi) target) as [(N & R & ?)|]; auto.
  edestruct (program_equivalence _ _ _ Target (S N) (translate_td_prog _ _ typed))
    as (n & r & ? & ? & Hr & _); [exists N, R; auto|].
  destruct (diverges_never_ends _ (FGFacts.deterministic D) _ _ _ H Hr).
Qed.

Theorem same_outcome :
  (exists n v N V, steps (FG.step D) n source v /\ steps (TL.step Phi) N target V /\ matches D t v V) \/
  (exists n e N E, steps (FG.step D) n source e /\ steps (TL.step Phi) N target E /\
     FG.panic D e /\ TL.panic E) \/
  both_diverge.
Proof.
  destruct (ends_or_diverges (FG.step D) source) as [(n & r & H)|]; auto using divergence_preserved.
  destruct (witness_holds 0 _ _ H) as (v & N & R & [Hv _] & [? _] & [?|?]); [left | right; left; eauto 8].
  destruct (cost_table _ _ _ _ typed Hv) as (rows & V & _ & _ & ?); eauto 8 using source_value.
Qed.

End Outcomes.
