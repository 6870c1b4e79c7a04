(** What [Loops] accepts does not end. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import Reduction FG TL Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts TLFacts Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbolic Loops.
From Featherstep.Soundness Require Import Invariant SymbolicValues SymbolicRuns.
From Featherstep.Facts Require FGFacts.
From Featherstep.Computing Require FGEvaluate.
Import ListNotations.

Section Loops.
Variables (T : theory) (L : laps) (h : half) (k : nat).
Hypotheses (checked : sound_theory T) (lemmas : lemmas_hold T h k).
Notation step := (TL.step (target T)).

Definition looping E := exists Us, shaped T h k [] [] (looping_env L) (tuple Us) /\ E = subst 0 Us (looping_body L).

Definition leads_to_looping E := exists N R E', lifts step R /\ steps step (S N) E (R E') /\ looping E'.

Lemma leads_earlier N E E' : steps step N E E' -> leads_to_looping E' -> leads_to_looping E.
Proof.
  intros first (M & R & B & lifted & rest & loops); exists (N + M), R, B; repeat split; try assumption.
  rewrite <- Nat.add_succ_r; exact (steps_trans _ _ _ _ _ _ first rest).
Qed.

Lemma is_looping_sound W run E : tl_means (denotes T h W k) run E -> is_looping T L run = true ->
  exists R E', lifts step R /\ E = R E' /\ looping E'.
Proof.
  unfold is_looping; intros [B env Us K R Henv [lifted _]%(is_tl_context T h)|] found; [cbn [fst] in found | discriminate].
  destruct same_exp eqn:same; [apply same_exp_eq in same as <- | discriminate].
  exists R, (subst 0 Us (looping_body L)); repeat split; [assumption|]. exists Us; split; [|reflexivity].
  eapply (fits_sound T h checked W k _ _ (decode_sound T h checked W k lemmas) (stands_for_sound T h checked W k lemmas));
    try exact found; try constructor.
  unfold tuple_of, tuple; rewrite (pairs_length _ _ _ Henv); now constructor.
Qed.

Lemma comes_round_sound W n : forall run E, tl_means (denotes T h W k) run E -> comes_round T L n run = true -> leads_to_looping E.
Proof.
  induction n as [|n IH]; intros run E means found; [discriminate|]. cbn [comes_round] in found.
  destruct (tl_move T [] run) as [next|] eqn:move.
  - destruct (tl_move_sound T h checked W k [] _ _ _ (Forall_nil _) lemmas means move) as (N & E' & moved & later).
    exact (leads_earlier _ _ _ moved (IH _ _ later found)).
  - destruct means as [|A U ? ? HA [| |G X K R HG HR| | | |]]; try discriminate found.
    destruct (enter T G A K) as [next|] eqn:entered; [|discriminate].
    destruct (enter_sound T h W k _ _ _ _ _ _ _ HG HA HR entered) as (N & E' & moved & later).
    destruct (is_looping T L next) eqn:loops; [|exact (leads_earlier _ _ _ moved (IH _ _ later found))].
    destruct (is_looping_sound _ _ _ later loops) as (R' & B & ? & -> & ?). now exists N, R', B.
Qed.

Lemma target_loops_sound E : subst 0 [] E = E -> target_loops T L E = true -> diverges step E.
Proof.
  unfold target_loops; intros closed found.
  destruct instance as [[[c env| | | | | | | | | | | | | | |] n]|] eqn:general; try discriminate.
  destruct (comes_round T L _ (Evaluate E [], [])) eqn:start; [|discriminate].
  apply (comes_round_sound [] _ _ E) in start as (N & R & B & lifted & moved & loops).
  2: { rewrite <- closed at 2; apply (tl_evaluate (denotes T h [] k) _ [] [] [] (fun E => E)); constructor. }
  apply (diverges_around _ R _ _ _ lifted moved), (loop_diverges _ looping); [|assumption].
  intros ? (Us & is_shaped & ->).
  destruct (instance_sound T h k [] [] [] _ (Forall2_nil _) [] _ _ _ (Forall2_nil _) is_shaped general) as (W & _ & _ & data).
  inversion data as [? ? Vs Henv| | | | | | | | | | | |].
  match goal with same : apps _ Vs = tuple Us |- _ => apply (f_equal spine) in same; unfold tuple in same;
    rewrite !spine_apps in same; injection same as _ -> end.
  refine (comes_round_sound W _ _ _ _ found). apply (tl_evaluate (denotes T h W k) _ env Us [] (fun E => E)); [assumption | constructor].
Qed.

Lemma loops_related t e E : FG.subst [] e = e -> subst 0 [] E = E ->
  source_loops T L e = true -> target_loops T L E = true -> related (forms T) (source T) (target T) h k t e E.
Proof.
  unfold source_loops; intros fg_closed tl_closed fg_loops tl_loops%(target_loops_sound _ tl_closed) ends; exfalso.
  destruct (FGEvaluate.reaches _ _ (before_lap L)) eqn:start; [|discriminate].
  pose proof (FGEvaluate.loop_sound _ _ _ _ _ _ _ fg_closed start fg_loops) as fg_diverges.
  clear lemmas; destruct h, ends as (n & r & _ & ended).
  - exact (diverges_never_ends _ (FGFacts.deterministic _) _ _ _ fg_diverges ended).
  - exact (diverges_never_ends _ (TLFacts.deterministic _) _ _ _ tl_loops ended).
Qed.

End Loops.
