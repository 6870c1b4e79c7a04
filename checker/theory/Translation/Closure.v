(** Lemmas 6 to 11 for the repaired relation, and how it passes through evaluation contexts. *)

From Coq Require Import List Arith Lia.
From Featherstep.Spec Require Import Reduction FG TL Repaired Layouts LayoutRelation LayoutTranslation.
From Featherstep.Facts Require Import ReductionFacts FGFacts TLFacts PatternFacts ValueFacts.
From Featherstep.Facts Require HalfFacts.
Import ListNotations.

Section Closure.
Variables (L : layout) (D : decls) (Phi : bindings) (h : half).
Notation method := (method L D Phi h).
Notation entry_at := (entry_at L D Phi h).
Notation related := (related L D Phi h).
Notation values k := (values L D (entry_at k)).
Notation all_related k := (all_related L D (entry_at k)).

Lemma red_rel_method k fs M us Y :
  let ps := call_patterns fs (length (params (signature M))) in
  method k fs M us Y <-> forall j, j < k ->
  takes L D Phi (entry_at j) M (fun vs => once_entered Phi ps (related j (result (signature M)) (FG.subst vs (body M)))) ps us Y.
Proof.
  induction k; simpl; [split; auto; lia|]. rewrite IHk; split.
  - intros [smaller this] j ?; destruct (Nat.eq_dec j k) as [->|]; [exact this | apply smaller; lia].
  - intros H; split; [intros j ?|]; apply H; lia.
Qed.

(** Lemma 7. *)
Lemma method_monotone k j fs M us Y : method k fs M us Y -> j <= k -> method j fs M us Y.
Proof. intros H Hle; induction Hle; [assumption | destruct H; auto]. Qed.

(** Lemma 8. *)
Lemma decls_monotone k j : red_rel_decls L D Phi h k -> j <= k -> red_rel_decls L D Phi h j.
Proof. intros H ? m s M ?; eauto using method_monotone. Qed.

(** Lemma 6, for values. *)
Lemma values_monotone k j t v V : values k t v V -> j <= k -> values j t v V.
Proof. intros H ?; revert H; apply values_weaken; intros; eapply method_monotone; eassumption. Qed.

Lemma all_monotone k j ts vs Vs : all_related k ts vs Vs -> j <= k -> all_related j ts vs Vs.
Proof. intros H ?; revert H; apply values_weaken; intros; eapply method_monotone; eassumption. Qed.

Lemma vb_monotone k j G vs Vs :
  red_rel_vb L D (entry_at k) G vs Vs -> j <= k -> red_rel_vb L D (entry_at j) G vs Vs.
Proof. intros [] ?; split; eauto using values_monotone. Qed.

Lemma related_zero t e E : related 0 t e E.
Proof. intros H; exfalso; destruct h, H as (? & ? & ? & _); lia. Qed.

Lemma results_cases k t r R : results L D Phi h k t r R <->
  values k t r R \/ exists b e E, FG.writes b r e /\ TL.writes b R E /\ related (k - 1) t e E.
Proof. exact (HalfFacts.results_cases _ _ _ Phi h (fun k => values k t) (fun k j => values_monotone k j t) k r R). Qed.

Lemma results_monotone k j t r R : results L D Phi h k t r R -> j <= k -> results L D Phi h j t r R.
Proof. exact (HalfFacts.results_monotone _ _ _ Phi h (fun k => values k t) (fun k j => values_monotone k j t) k j r R). Qed.

Lemma fg_language : HalfFacts.language (FG.step D) (FG.panic D) FG.writes.
Proof. split; [apply FGFacts.deterministic | apply FGFacts.panic_normal | apply FGFacts.writes_normal]. Qed.

Lemma related_observation t : HalfFacts.observation (FG.step D) (FG.panic D) FG.writes Phi h (fun k => related k t).
Proof. exact (HalfFacts.related_observation _ _ _ Phi h (fun k => values k t) (fun k j => values_monotone k j t) fg_language). Qed.

(** Lemma 6, for expressions. *)
Lemma related_monotone k j t e E : related k t e E -> j <= k -> related j t e E.
Proof. apply (HalfFacts.at_smaller (related_observation t)). Qed.

Lemma related_values k t v V : values k t v V -> related k t v V.
Proof.
  intros H; apply (HalfFacts.related_values _ _ _ Phi h (fun k => values k t) (fun k j => values_monotone k j t));
    eauto using FGFacts.value_normal, source_value, target_value.
Qed.

Lemma related_writes k t b e e' E E' : FG.writes b e e' -> TL.writes b E E' -> related (k - 1) t e' E' -> related k t e E.
Proof. apply (HalfFacts.at_writes (related_observation t)). Qed.

Lemma related_panics k t e E : FG.panic D e -> TL.panic E -> related k t e E.
Proof. apply (HalfFacts.at_panics (related_observation t)). Qed.

(** Lemmas 9 and 10 at once: steps before a related pair win as much index as they count. *)
Lemma related_before k t n N e e' E E' :
  steps (FG.step D) n e e' -> steps (TL.step Phi) N E E' ->
  related (k - count h n N) t e' E' -> related k t e E.
Proof. apply (HalfFacts.at_earlier (related_observation t)). Qed.

Lemma related_steps k t n N e e' E E' :
  steps (FG.step D) n e e' -> steps (TL.step Phi) N E E' -> related k t e' E' -> related k t e E.
Proof. intros; eapply related_before; eauto. eapply related_monotone; eauto; lia. Qed.

(** Lemma 11, with the premise at every index. *)
Lemma same_value t e E E' V N N' k :
  (forall k, related k t e E) -> ends (TL.step Phi) N E V -> ends (TL.step Phi) N' E' V ->
  related k t e E'.
Proof.
  intros H HV HV' Hends; destruct (H (S (k + N))) as (n & r & M & R & ? & HR & alike).
  - destruct h; [destruct Hends as (n & r & ? & ?); exists n, r | exists N, V]; split; auto; lia.
  - destruct (ends_unique _ (TLFacts.deterministic Phi) _ _ _ _ _ HV HR) as [<- <-].
    exists n, r, N', V; do 2 (split; auto). destruct alike; auto.
    left; eapply results_monotone; eauto. destruct h; unfold count; lia.
Qed.

(** To relate two contexts around related terms, relate them around related values. *)
Lemma related_bind K R k t u e E :
  FGFacts.context D K -> TLFacts.context Phi R -> related k t e E ->
  (forall j v V, j <= k -> values j t v V -> related j u (K v) (R V)) ->
  related k u (K e) (R E).
Proof.
  exact (HalfFacts.related_bind _ _ _ Phi h (fun k => values k t) (fun k => values k u) K R k e E
    (fun k j => values_monotone k j t) (fun k j => values_monotone k j u) fg_language).
Qed.

Inductive all_exps k : list type -> list FG.exp -> list TL.exp -> Prop :=
| no_exps : all_exps k [] [] []
| more_exps t e E ts es Es : related k t e E -> all_exps k ts es Es ->
    all_exps k (t :: ts) (e :: es) (E :: Es).

Lemma exps_monotone k j ts es Es : all_exps k ts es Es -> j <= k -> all_exps j ts es Es.
Proof. induction 1; constructor; eauto using related_monotone. Qed.

Lemma related_bind_all ts : forall K R k u es Es,
  FGFacts.list_context D K -> TLFacts.list_context Phi R -> all_exps k ts es Es ->
  (forall j vs Vs, j <= k -> all_related j ts vs Vs -> related j u (K vs) (R Vs)) ->
  related k u (K es) (R Es).
Proof.
  induction ts as [|t ts IH]; intros K R k u es Es HK HR H rest;
    inversion H as [|? e E ? es' Es']; subst; [apply rest; constructor|].
  apply (related_bind (fun e => K (e :: es')) (fun E => R (E :: Es')) k t);
    [now apply (HK []) | now apply (HR []) | easy|].
  intros j v V ? HV; apply (IH (fun es => K (v :: es)) (fun Es => R (V :: Es)));
    eauto using FGFacts.rest_context, TLFacts.rest_context, source_value, target_value, exps_monotone.
  intros i vs Vs ? ?; apply rest; [lia | constructor; eauto using values_monotone].
Qed.

Lemma exps_length k ts es Es : all_exps k ts es Es -> length Es = length ts.
Proof. induction 1; simpl; auto. Qed.

Lemma exps_apart k ts : forall us all Es Fs, all_exps k (ts ++ us) all (Es ++ Fs) -> length Es = length ts ->
  exists es ds, all = es ++ ds /\ all_exps k ts es Es /\ all_exps k us ds Fs.
Proof.
  induction ts as [|t ts IH]; intros us all [|E Es] Fs H size; try easy; [exists [], all; auto using no_exps | injection size as size].
  inversion H as [|? e ? ? ? ? ? rest]; destruct (IH _ _ _ _ rest size) as (cs & ds & -> & ? & ?). exists (e :: cs), ds; auto using more_exps.
Qed.

(** The same where the target has its expressions in the holes of patterns. *)
Lemma related_bind_spelled (type_of : hole -> type) ps Es Fs : spells ps Es Fs -> forall K R k u es,
  FGFacts.list_context D K -> TLFacts.list_context Phi R -> all_exps k (map type_of (all_holes ps)) es Es ->
  (forall j vs Vs As, j <= k -> all_related j (map type_of (all_holes ps)) vs Vs -> spells ps Vs As -> related j u (K vs) (R As)) ->
  related k u (K es) (R Fs).
Proof.
  induction 1 as [|x E ps Es Fs _ IH|c qs Us Gs ps Es Fs first inside _ IH]; intros K R k u all HK HR H rest.
  - inversion H; eapply rest; constructor.
  - inversion H as [|? e ? ? es]; subst.
    apply (related_bind (fun e => K (e :: es)) (fun E => R (E :: Fs)) k (type_of x)); [now apply (HK []) | now apply (HR []) | easy|].
    intros j v V ? HV; apply (IH (fun es => K (v :: es)) (fun Es => R (V :: Es)));
      eauto using FGFacts.rest_context, TLFacts.rest_context, source_value, target_value, exps_monotone.
    intros i vs Vs As ? ? ?; apply (rest i _ (V :: Vs)); [lia | constructor; eauto using values_monotone | now constructor].
  - cbn [flat_map holes_in] in *; rewrite map_app in *.
    apply exps_apart in H as (es & ds & -> & ? & ?); [|rewrite Lists.length_map; eapply spells_lengths, first].
    apply (inside (fun es => K (es ++ ds)) (fun Gs => R (apps (Con c) Gs :: Fs))); auto using operands_before, parts_context.
    intros j vs Vs As ? HVs ?; assert (closed_value (apps (Con c) As)) as [] by eauto using closed_value_apps, spells_closed, target_values.
    apply (IH (fun ds => K (vs ++ ds)) (fun Fs => R (apps (Con c) As :: Fs)));
      eauto using operands_after, TLFacts.rest_context, source_values, exps_monotone.
    intros i ws Ws Bs ? ? ?; apply (rest i _ (Vs ++ Ws)); [lia | eauto using related_app, all_monotone | now constructor].
Qed.

Lemma related_bind_pattern (type_of : hole -> type) p Es A : spells [p] Es [A] -> forall K R k u es,
  FGFacts.list_context D K -> TLFacts.context Phi R -> all_exps k (map type_of (holes_in p)) es Es ->
  (forall j vs Vs V, j <= k -> all_related j (map type_of (holes_in p)) vs Vs -> spells [p] Vs [V] -> related j u (K vs) (R V)) ->
  related k u (K es) (R A).
Proof.
  inversion 1 as [|x ? ? ? ? none|c qs Us ? ? ? ? inside none]; inversion none; subst; intros K R k u es HK HR Hes rest.
  - inversion Hes as [|? e ? ? ? ? ? others]; inversion others; subst. apply (related_bind (fun e => K [e]) R k (type_of x)); auto; [now apply (HK [])|].
    intros j v V ? ?; apply (rest j [v] [V]); repeat constructor; assumption.
  - rewrite app_nil_r in Hes; apply (related_bind_spelled type_of _ _ _ inside K (fun Fs => R (apps (Con c) Fs))); eauto using spells_one.
    intros ? ? ?; now apply (context_compose Phi R), data_context.
Qed.

End Closure.

(** The value and panic clauses of the paper follow from the [Source] half, index for index. *)
Lemma paper_clauses L D Phi k t e E k' r :
  related L D Phi Source k t e E -> k' < k -> steps (FG.step D) k' e r ->
  (FG.value r -> exists N V, steps (TL.step Phi) N E V /\
     values L D (entry_at L D Phi Source (k - k')) t r V) /\
  (FG.panic D r -> exists N R, steps (TL.step Phi) N E R /\ TL.panic R).
Proof.
  intros H ? ?; split; intros Hr;
    (assert (Hends : ends (FG.step D) k' e r)
       by (split; auto using FGFacts.value_normal, FGFacts.panic_normal));
    (destruct H as (n & s & N & R & Hs & [? _] & alike); [now exists k', r|]);
    destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ Hends Hs) as [<- <-];
    destruct alike as [[|(? & ? & ? & Hw & _)]%results_cases|[]]; eauto; exfalso;
    solve [eapply FGFacts.panic_not_value; eauto using source_value
          | exact (FGFacts.writes_not_value _ _ _ Hw Hr) | exact (FGFacts.writes_not_panic _ _ _ _ Hw Hr)].
Qed.

(** Lemma 11 as the paper states it, which is true of the [Source] half. *)
Lemma same_value_source L D Phi k t e E E' V N N' :
  related L D Phi Source k t e E -> ends (TL.step Phi) N E V -> ends (TL.step Phi) N' E' V ->
  related L D Phi Source k t e E'.
Proof.
  intros H HV HV' Hends; destruct (H Hends) as (n & r & M & R & ? & HR & ?).
  destruct (ends_unique _ (TLFacts.deterministic Phi) _ _ _ _ _ HV HR) as [<- <-].
  now exists n, r, N', V.
Qed.
