(** What it means for two programs, with no index, to be related at every index: they print the same,
    whether or not they end, and they end alike. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction Runs FG TL Repaired Layouts LayoutRelation LayoutBehaviour.
From Featherstep.Facts Require Import ReductionFacts RunFacts FGFacts TLFacts ValueFacts.
From Featherstep.Translation Require Import Closure.
Import ListNotations.

Section Outputs.
Variables (L : layout) (D : decls) (Phi : bindings) (t : type).
Notation fg := (FG.step D).
Notation tl := (TL.step Phi).

Definition always_related e E := forall h k, related L D Phi h k t e E.

Notation final := (final L D Phi t).
Notation behave_alike := (behave_alike L D Phi t).

Lemma both_end e E : always_related e E -> (exists n r, ends fg n e r) \/ (exists N R, ends tl N E R) ->
  exists n r N R, ends fg n e r /\ ends tl N E R.
Proof.
  intros H [(n & r & ?) | (n & r & ?)]; [specialize (H Source (S n)) | specialize (H Target (S n))].
  all: destruct H as (? & ? & ? & ? & ? & ? & _); [exists n, r|]; eauto 6.
Qed.

Lemma at_the_ends e E n r N R : always_related e E -> ends fg n e r -> ends tl N E R ->
  final r R \/ exists b e' E', FG.writes b r e' /\ TL.writes b R E' /\ always_related e' E'.
Proof.
  intros H Hr HR; assert (each : forall h k, results L D Phi h (S k) t r R \/ FG.panic D r /\ TL.panic R).
  { intros h k; destruct (H h (S (k + n + N))) as (m & s & M & U & Hs & HU & alike).
    { destruct h; [exists n, r | exists N, R]; split; auto; lia. }
    destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ Hr Hs) as [<- <-].
    destruct (ends_unique _ (TLFacts.deterministic Phi) _ _ _ _ _ HR HU) as [<- <-].
    destruct alike; auto. left; eapply results_monotone; eauto. destruct h; unfold count; lia. }
  destruct (each Source 0) as [[value%source_value | (b & e' & E' & Hw & HW & _)]%results_cases|]; [..|now left; right].
  - left; left; intros h k; destruct (each h k) as [[|(? & ? & _ & ?%FGFacts.writes_not_value & _)]%results_cases|[?%FGFacts.panic_not_value _]];
      try contradiction. eapply values_monotone; eauto.
  - right; exists b, e', E'; do 2 (split; auto). intros h k.
    destruct (each h k) as [[?%source_value|(c & x & X & Hx & HX & rest)]%results_cases|[? _]].
    + now destruct (FGFacts.writes_not_value _ _ _ Hw).
    + destruct (FGFacts.writes_deterministic _ _ _ _ _ Hw Hx) as [_ ->], (TLFacts.writes_deterministic _ _ _ _ _ HW HX) as [_ ->].
      eapply related_monotone; eauto; lia.
    + now destruct (FGFacts.writes_not_panic D _ _ _ Hw).
Qed.

Lemma final_never_writes r R : final r R -> (forall b e, ~ FG.writes b r e) /\ forall b E, ~ TL.writes b R E.
Proof.
  intros [H|[]]; [specialize (H Source 0)|]; split; intros b e Hw.
  - exact (FGFacts.writes_not_value _ _ _ Hw (source_value _ _ _ _ _ _ H)).
  - exact (TLFacts.writes_not_value _ _ _ Hw (target_value _ _ _ _ _ _ H)).
  - now apply (FGFacts.writes_not_panic D) in Hw.
  - now apply TLFacts.writes_not_panic in Hw.
Qed.

(** Both sides print [output], and are then at [e'] and [E']. *)
Definition together output e E e' E' :=
  exists n N, runs fg FG.writes n output e e' /\ runs tl TL.writes N output E E' /\ always_related e' E'.

Lemma together_more b o e E n r N R x X e' E' : steps fg n e r -> steps tl N E R -> FG.writes b r x -> TL.writes b R X ->
  together o x X e' E' -> together (b :: o) e E e' E'.
Proof. intros ? ? ? ? (m & M & ? & ? & ?); exists (n + m), (N + M); simpl; eauto 20. Qed.

Lemma follows_source o : forall e E n r, always_related e E -> runs fg FG.writes n o e r ->
  exists e' E' i, together o e E e' E' /\ steps fg i e' r.
Proof.
  induction o as [|b o IH]; intros e E n r H Hr; [exists e, E, n; split; [exists 0, 0; simpl; auto using steps_zero | exact Hr]|].
  destruct Hr as (i & j & x & y & _ & ? & Hw & Hr); assert (Hx : ends fg i e x) by (split; eauto using FGFacts.writes_normal).
  destruct (both_end _ _ H) as (_ & _ & N & R & _ & HR); [eauto|].
  destruct (at_the_ends _ _ _ _ _ _ H Hx HR) as [[never _]%final_never_writes | (c & z & Z & Hz & ? & rest)]; [now apply never in Hw|].
  destruct (FGFacts.writes_deterministic _ _ _ _ _ Hw Hz) as [<- <-], HR, (IH _ _ _ _ rest Hr) as (? & ? & ? & ? & ?).
  eauto 6 using together_more.
Qed.

Lemma follows_target o : forall e E N R, always_related e E -> runs tl TL.writes N o E R ->
  exists e' E' i, together o e E e' E' /\ steps tl i E' R.
Proof.
  induction o as [|b o IH]; intros e E N R H HR; [exists e, E, N; split; [exists 0, 0; simpl; auto using steps_zero | exact HR]|].
  destruct HR as (i & j & X & Y & _ & ? & Hw & HR); assert (HX : ends tl i E X) by (split; eauto using TLFacts.writes_normal).
  destruct (both_end _ _ H) as (n & r & _ & _ & Hr & _); [eauto|].
  destruct (at_the_ends _ _ _ _ _ _ H Hr HX) as [[_ never]%final_never_writes | (c & z & Z & ? & HZ & rest)]; [now apply never in Hw|].
  destruct (TLFacts.writes_deterministic _ _ _ _ _ Hw HZ) as [<- <-], Hr, (IH _ _ _ _ rest HR) as (? & ? & ? & ? & ?).
  eauto 6 using together_more.
Qed.

Lemma runs_on {A} step writes n m o (a b c : A) : runs step writes n o a b -> steps step m b c -> runs step writes (n + m) o a c.
Proof. rewrite <- (app_nil_r o) at 2; apply (runs_trans _ _ _ _ _ []). Qed.

(** Where the source's run ends, the target's ends alike, after the same output. *)
Lemma source_ends e E n o r : always_related e E -> runs fg FG.writes n o e r ->
  normal fg r -> (forall b x, ~ FG.writes b r x) -> exists N R, runs tl TL.writes N o E R /\ final r R.
Proof.
  intros H (e' & E' & i & (? & ? & _ & ? & rest) & Hr)%(follows_source _ _ _ _ _ H) stuck never.
  destruct (both_end _ _ rest) as (_ & _ & N & R & _ & HR); [left; now exists i, r|].
  destruct (at_the_ends _ _ _ _ _ _ rest (conj Hr stuck) HR) as [|(? & ? & _ & []%never & _)], HR; eauto using runs_on.
Qed.

Theorem related_behave_alike e E : always_related e E -> behave_alike e E.
Proof.
  intros H; split; [split|intros [(n & o & r & Hr & stuck & never) | (N & o & R & HR & stuck & never)]].
  - intros (n & r & (? & E' & _ & (_ & N & _ & ? & _) & _)%(follows_source _ _ _ _ _ H)); now exists N, E'.
  - intros (N & R & (e' & ? & _ & (n & _ & ? & _) & _)%(follows_target _ _ _ _ _ H)); now exists n, e'.
  - destruct (source_ends _ _ _ _ _ H Hr stuck never) as (N & R & ?); now exists o, n, r, N, R.
  - destruct (follows_target _ _ _ _ _ H HR) as (e' & E' & i & (? & ? & ? & _ & rest) & Hi).
    destruct (both_end _ _ rest) as (n & r & _ & _ & Hr & _); [right; now exists i, R|].
    destruct (at_the_ends _ _ _ _ _ _ rest Hr (conj Hi stuck)) as [|(? & _ & ? & _ & []%never & _)], Hr.
    do 5 eexists; eauto using runs_on.
Qed.

End Outputs.
