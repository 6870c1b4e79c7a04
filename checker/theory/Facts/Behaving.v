(** What it means for two programs, with no index, to be related at every index: they print the same,
    whether or not they end, and they end alike. This is for any source language. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction Runs Scalars.
From Featherstep.Spec Require TL Repaired.
From Featherstep.Facts Require Import ReductionFacts RunFacts HalfFacts.
From Featherstep.Facts Require TLFacts.
Import ListNotations.

Notation Source := Repaired.Source.
Notation Target := Repaired.Target.
Notation count := Repaired.count.

Section Behaving.
Context {A : Type} (fg : A -> A -> Prop) (panic : A -> Prop) (writes : byte -> A -> A -> Prop) (Phi : TL.bindings).
Variable values : Repaired.half -> nat -> A -> TL.exp -> Prop.
Hypothesis source : language fg panic writes.
Hypothesis values_monotone : forall h k j v V, values h k v V -> j <= k -> values h j v V.
Hypothesis one_write : forall b c e x y, writes b e x -> writes c e y -> b = c /\ x = y.
Hypothesis panic_is_quiet : forall b e x, writes b e x -> ~ panic e.
Hypothesis are_values : forall h k v V, values h k v V -> ~ panic v /\ (forall b x, ~ writes b v x) /\ TL.value V.
Notation tl := (TL.step Phi).

Definition always_related e E := forall h k, related fg panic writes Phi h (values h) k e E.
Definition final r R := (forall h k, values h k r R) \/ panic r /\ TL.panic R.

Lemma both_end e E : always_related e E -> (exists n r, ends fg n e r) \/ (exists N R, ends tl N E R) ->
  exists n r N R, ends fg n e r /\ ends tl N E R.
Proof.
  intros H [(n & r & ?) | (n & r & ?)]; [specialize (H Source (S n)) | specialize (H Target (S n))].
  all: destruct H as (? & ? & ? & ? & ? & ? & _); [exists n, r|]; eauto 6.
Qed.

Lemma at_the_ends e E n r N R : always_related e E -> ends fg n e r -> ends tl N E R ->
  final r R \/ exists b e' E', writes b r e' /\ TL.writes b R E' /\ always_related e' E'.
Proof.
  intros H Hr HR; assert (each : forall h k, results fg panic writes Phi h (values h) (S k) r R \/ panic r /\ TL.panic R).
  { intros h k; destruct (H h (S (k + n + N))) as (m & s & M & U & Hs & HU & alike).
    { destruct h; [exists n, r | exists N, R]; split; auto; lia. }
    destruct (ends_unique _ (one_step _ _ _ source) _ _ _ _ _ Hr Hs) as [<- <-].
    destruct (ends_unique _ (TLFacts.deterministic Phi) _ _ _ _ _ HR HU) as [<- <-].
    destruct alike; auto. left; eapply results_monotone; eauto. destruct h; unfold count; lia. }
  pose proof (fun h k => proj1 (results_cases fg panic writes Phi h _ (values_monotone h) k r R)) as cases.
  destruct (each Source 0) as [[(? & quiet & _)%are_values | (b & e' & E' & Hw & HW & _)]%cases|]; [..|now left; right].
  - left; left; intros h k; destruct (each h k) as [[|(? & ? & _ & []%quiet & _)]%cases|[]]; [eauto | contradiction].
  - right; exists b, e', E'; do 2 (split; auto). intros h k.
    destruct (each h k) as [[(_ & quiet & _)%are_values|(c & x & X & Hx & HX & rest)]%cases|[? _]].
    + now apply quiet in Hw.
    + destruct (one_write _ _ _ _ _ Hw Hx) as [_ ->], (TLFacts.writes_deterministic _ _ _ _ _ HW HX) as [_ ->].
      now rewrite Nat.sub_succ, Nat.sub_0_r in rest.
    + now apply panic_is_quiet in Hw.
Qed.

Lemma final_never_writes r R : final r R -> (forall b e, ~ writes b r e) /\ forall b E, ~ TL.writes b R E.
Proof.
  intros [H|[]]; [destruct (are_values Source 0 _ _ (H _ _)) as (_ & ? & ?)|]; split; auto; intros b e Hw.
  - now apply TLFacts.writes_not_value in Hw.
  - now apply panic_is_quiet in Hw.
  - now apply TLFacts.writes_not_panic in Hw.
Qed.

(** Both sides print [output], and are then at [e'] and [E']. *)
Definition together output e E e' E' :=
  exists n N, runs fg writes n output e e' /\ runs tl TL.writes N output E E' /\ always_related e' E'.

Lemma together_more b o e E n r N R x X e' E' : steps fg n e r -> steps tl N E R -> writes b r x -> TL.writes b R X ->
  together o x X e' E' -> together (b :: o) e E e' E'.
Proof. intros ? ? ? ? (m & M & ? & ? & ?); exists (n + m), (N + M); simpl; eauto 20. Qed.

Lemma follows_source o : forall e E n r, always_related e E -> runs fg writes n o e r ->
  exists e' E' i, together o e E e' E' /\ steps fg i e' r.
Proof.
  induction o as [|b o IH]; intros e E n r H Hr; [exists e, E, n; split; [exists 0, 0; simpl; auto using steps_zero | exact Hr]|].
  destruct Hr as (i & j & x & y & _ & ? & Hw & Hr); assert (Hx : ends fg i e x) by (split; eauto using (write_stops _ _ _ source)).
  destruct (both_end _ _ H) as (_ & _ & N & R & _ & HR); [eauto|].
  destruct (at_the_ends _ _ _ _ _ _ H Hx HR) as [[never _]%final_never_writes | (c & z & Z & Hz & ? & rest)]; [now apply never in Hw|].
  destruct (one_write _ _ _ _ _ Hw Hz) as [<- <-], HR, (IH _ _ _ _ rest Hr) as (? & ? & ? & ? & ?).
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

Lemma runs_on {B} step output n m o (a b c : B) : runs step output n o a b -> steps step m b c -> runs step output (n + m) o a c.
Proof. rewrite <- (app_nil_r o) at 2; apply (runs_trans _ _ _ _ _ []). Qed.

(** Where the source's run ends, the target's ends alike, after the same output. *)
Lemma ends_alike e E n o r : always_related e E -> runs fg writes n o e r ->
  normal fg r -> (forall b x, ~ writes b r x) -> exists N R, runs tl TL.writes N o E R /\ final r R.
Proof.
  intros H (e' & E' & i & (? & ? & _ & ? & rest) & Hr)%(follows_source _ _ _ _ _ H) stuck never.
  destruct (both_end _ _ rest) as (_ & _ & N & R & _ & HR); [left; now exists i, r|].
  destruct (at_the_ends _ _ _ _ _ _ rest (conj Hr stuck) HR) as [|(? & ? & _ & []%never & _)], HR; eauto using runs_on.
Qed.

Lemma alike e E : always_related e E ->
  (forall output, prints fg writes e output <-> prints tl TL.writes E output) /\
  (stops fg writes e \/ stops tl TL.writes E ->
   exists output n r N R, runs fg writes n output e r /\ runs tl TL.writes N output E R /\ final r R).
Proof.
  intros H; split; [split|intros [(n & o & r & Hr & stuck & never) | (N & o & R & HR & stuck & never)]].
  - intros (n & r & (? & E' & _ & (_ & N & _ & ? & _) & _)%(follows_source _ _ _ _ _ H)); now exists N, E'.
  - intros (N & R & (e' & ? & _ & (n & _ & ? & _) & _)%(follows_target _ _ _ _ _ H)); now exists n, e'.
  - destruct (ends_alike _ _ _ _ _ H Hr stuck never) as (N & R & ?); now exists o, n, r, N, R.
  - destruct (follows_target _ _ _ _ _ H HR) as (e' & E' & i & (? & ? & ? & _ & rest) & Hi).
    destruct (both_end _ _ rest) as (n & r & _ & _ & Hr & _); [right; now exists i, R|].
    destruct (at_the_ends _ _ _ _ _ _ rest Hr (conj Hi stuck)) as [|(? & _ & ? & _ & []%never & _)], Hr.
    do 5 eexists; eauto using runs_on.
Qed.

End Behaving.
