(** What Theorem 1 means for a program, with no index. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Typing Repaired Layouts LayoutRelation LayoutTranslation LayoutBehaviour.
From Featherstep.Facts Require Import ReductionFacts FGFacts TLFacts TypingFacts ValueFacts.
From Featherstep.Translation Require Import TranslateFacts Closure Equivalence Quiet Outputs.

Section Outcomes.
Variables (L : layout) (P : FG.program) (t : type).
Hypotheses (valid : is_valid L = true) (typed : well_typed P t).
Notation D := (declarations P).
Notation Phi := (lets (translate L P)).
Notation source := (FG.main P).
Notation target := (TL.main (translate L P)).

Definition both_diverge := diverges (FG.step D) source /\ diverges (TL.step Phi) target.

Lemma witness_holds k k' r : ends (FG.step D) k' source r -> witness L P t k k'.
Proof.
  intros Hr; destruct (program_equivalence L _ _ _ Source (S (k + k')) valid (translate_td_prog L _ _ typed))
    as (n & s & N & R & Hs & ? & alike); [exists k', r; split; auto; lia|].
  destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ Hr Hs) as [<- <-].
  exists r, N, R; do 2 (split; auto). destruct alike as [[|(b & e & _ & Hw & _)]%results_cases|]; auto.
  - left; eapply values_monotone; eauto. unfold count; lia.
  - now destruct (core_is_silent _ _ typed _ _ _ _ (proj1 Hr) Hw).
Qed.

Lemma divergence_preserved : diverges (FG.step D) source -> both_diverge.
Proof.
  intros H; split; auto. destruct (ends_or_diverges (TL.step Phi) target) as [(N & R & ?)|]; auto.
  edestruct (program_equivalence L _ _ _ Target (S N) valid (translate_td_prog L _ _ typed))
    as (n & r & ? & ? & Hr & _); [exists N, R; auto|].
  destruct (diverges_never_ends _ (FGFacts.deterministic D) _ _ _ H Hr).
Qed.

Theorem same_outcome :
  (exists n r N R, steps (FG.step D) n source r /\ steps (TL.step Phi) N target R /\ final L D Phi t r R) \/ both_diverge.
Proof.
  destruct (ends_or_diverges (FG.step D) source) as [(n & r & H & ?)|]; auto using divergence_preserved.
  edestruct (source_ends L D Phi t source target n nil r) as (N & R & ? & ?); eauto 8.
  - intros h k; now apply program_equivalence, translate_td_prog.
  - intros b x; exact (core_is_silent _ _ typed _ _ _ _ H).
Qed.

End Outcomes.
