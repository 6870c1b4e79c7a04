(** The relation for FGG by the head of a type, which is all that TL shows of it, and by the stages of a call. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries GenericRelation.
From Featherstep.Spec Require Values.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Facts Require HalfFacts.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence GenericPrimitives.
From Featherstep.GenericSoundness Require Import Codes.
Import ListNotations.

Lemma reaches_later Phi N E E' (P : exp -> Prop) : steps (step Phi) N E E' -> (forall V, P V -> value V) -> reaches Phi E P -> reaches Phi E' P.
Proof.
  intros HE values (M & V & HV & ?); exists (M - N), V; split; [|assumption].
  apply (ends_after _ (TLFacts.deterministic Phi) _ _ _ _ _ HE); split; auto using TLFacts.value_normal.
Qed.

Lemma reached Phi N E V (P : exp -> Prop) : steps (step Phi) N E V -> value V -> (forall V, P V -> value V) -> reaches Phi E P -> P V.
Proof.
  intros HE HV values (M & U & HU & ?)%(reaches_later _ _ _ _ _ HE values).
  destruct HU as [|? ? ? ? moved]; [assumption | now destruct (TLFacts.value_normal Phi _ HV _ moved)].
Qed.

Lemma observation_inside D Phi h G C R : let observation := HalfFacts.observation (FGG.step D) (FGG.panic D) (FGG.writes D) Phi h in
  observation G -> is_context D C -> context Phi R -> observation (fun k e E => G k (C e) (R E)).
Proof.
  intros observation HG HC HR; destruct (HalfFacts.observation_within (fgg_language D) G C R 0 HG HC HR) as [smaller earlier panics writes finite].
  setoid_rewrite Nat.sub_0_r in smaller; setoid_rewrite Nat.sub_0_r in earlier; setoid_rewrite Nat.sub_0_r in panics.
  setoid_rewrite Nat.sub_0_r in writes; setoid_rewrite Nat.sub_0_r in finite. now split.
Qed.

Section Heads.
Variables (D : decls) (r : bool) (Phi : bindings) (h : Repaired.half).
Notation method := (method D r Phi h).
Notation related := (related D r Phi h).
Notation is_evidence := (is_evidence D r Phi h).
Notation values k := (values D r (method k)).
Notation reaches := (reaches Phi).

Definition entry k t m Y := Values.function Y /\ method k (head t) (arguments t) m Y.

Definition at_head k i w W :=
  if is_interface D i
  then ground D (own w) /\ exists V Ys, W = built (K i) (V :: Ys) /\ values k (own w) w V /\ Forall2 (entry k (own w)) (names D i) Ys
  else head (own w) = i /\ values k (own w) w W.

Definition is_coercion k t i C := closed_value C /\ forall j w V, j <= k -> values j t w V -> reaches (App C V) (at_head j i w).

Lemma values_typed k : forall t w V, values k t w V -> typed D w t.
Proof.
  apply values_induction.
  - intros s ts ws Vs ? ? all; split; [apply fields_well; auto; clear - all; induction all; auto | apply below_refl].
  - intros i us s ts w V Ys _ ? ? ? [? same%below_bare] _; [split; rewrite ?same; auto using subtype_below | assumption].
  - split; [now constructor | apply below_refl].
Qed.

Lemma all_typed k ts ws Vs : Forall3 (values k) ts ws Vs -> Forall2 (typed D) ws ts.
Proof. induction 1; eauto using values_typed. Qed.

Lemma values_own k s ts w V : values k (TNamed s ts) w V -> is_interface D s = false -> own w = TNamed s ts.
Proof. intros; eapply values_bare; eassumption. Qed.

Lemma values_at_head k t w V : values k t w V -> at_head k (head t) w V.
Proof.
  intros H; assert (exists i us, t = TNamed i us) as (i & us & ->) by (destruct H; eauto). unfold at_head; simpl; destruct (is_interface D i) eqn:Hi.
  - apply values_interface in H as (s & ts & U & Ys & -> & Hs & ? & _ & HU & ?); [|assumption]. rewrite (values_own _ _ _ _ _ HU Hs); eauto 6.
  - now rewrite (values_own _ _ _ _ _ H Hi).
Qed.

Lemma at_head_well k i w V : at_head k i w V -> well D w.
Proof. unfold at_head; destruct is_interface; [intros (_ & ? & ? & _ & H & _) | intros [_ H]]; eapply values_typed, H. Qed.

Lemma at_head_values k t w V : at_head k (head t) w V -> below D (own w) t -> values k t w V.
Proof.
  intros H Ht; destruct (well_own _ _ (at_head_well _ _ _ _ H)) as (same & bare & _); unfold at_head in H.
  assert (exists i us, t = TNamed i us) as (i & us & ->) by (apply below_cases in Ht as [<-|(_ & ? & _)]; [|destruct t; try easy]; eauto).
  simpl in H; destruct (is_interface D i) eqn:Hi; [|now apply below_bare in Ht as <-].
  destruct H as (? & U & Ys & -> & ? & ?); apply below_subtype in Ht. unfold entry in *; rewrite same in *; eapply red_rel_iface; eassumption.
Qed.

Lemma at_own k w V : values k (own w) w V -> at_head k (head (own w)) w V.
Proof. apply values_at_head. Qed.

Lemma at_struct k s w V : at_head k s w V -> is_interface D s = false -> head (own w) = s /\ values k (own w) w V.
Proof. unfold at_head; now intros ? Hs; rewrite Hs in *. Qed.

Lemma entry_monotone k j t m Y : entry k t m Y -> j <= k -> entry j t m Y.
Proof. intros []; split; eauto using method_monotone. Qed.

Lemma at_head_monotone k j i w V : at_head k i w V -> j <= k -> at_head j i w V.
Proof.
  unfold at_head; destruct is_interface; [intros (? & U & Ys & ? & ? & ?) | intros []]; split; eauto using values_monotone.
  exists U, Ys; eauto 6 using values_monotone, pairs_impl, entry_monotone.
Qed.

Lemma coercion_monotone k j t i C : is_coercion k t i C -> j <= k -> is_coercion j t i C.
Proof. intros [] ?; split; eauto using Nat.le_trans. Qed.

Lemma at_head_closed k i w V : at_head k i w V -> closed_value V.
Proof.
  unfold at_head; destruct is_interface; [intros (_ & U & Ys & -> & H & slots) | intros [_ H]; eapply are_values, H].
  apply built_closed; constructor; [eapply are_values, H | induction slots as [|? ? ? ? [[] _]]; auto].
Qed.

Lemma evidence_coercion k t u C : is_evidence k t u C -> is_coercion k t (head u) C.
Proof. intros (_ & _ & _ & ? & ?)%evidence_rule; split; eauto using reaches_impl, values_at_head. Qed.

Lemma coercion_evidence k t u C : ground D t -> is_bound D u = true -> below D t u -> is_coercion k t (head u) C -> is_evidence k t u C.
Proof.
  intros ? ? Hu [? maps]; apply evidence_rule; do 4 (split; auto using below_subtype). intros j w V ? HV.
  eapply reaches_impl; [eauto|]. intros; eapply at_head_values, below_trans, Hu; [assumption | eapply values_typed, HV].
Qed.

Lemma evidence_meets k ts us Cs : Forall3 (is_evidence k) ts us Cs -> meet D [] ts us = true.
Proof. induction 1 as [|? ? ? ? ? ? (_ & ? & ? & _)]; [reflexivity|]. now repeat (apply andb_true_intro; split). Qed.

Lemma same_at_head k i v V w W : shows_types D r -> is_interface D i = true \/ is_own D i = true ->
  at_head k i v V -> at_head k i w W -> same_value V W = FGG.same_value v w.
Proof.
  intros shows listed HV HW; pose proof (at_head_well _ _ _ _ HV) as Hv; apply eq_true_iff_eq; rewrite (same_value_eq D) by now apply well_value.
  destruct (well_own _ _ Hv) as (Ev & Bv & Fv), (well_own _ _ (at_head_well _ _ _ _ HW)) as (Ew & Bw & Fw).
  assert (bare : forall V W, values k (own v) v V -> values k (own w) w W -> ground D (own v) -> ground D (own w) -> same_value V W = true <-> v = w).
  { intros ? ? H H' ? ?; apply (same_equality _ _ _ shows _ _ _ H _ _ _ H'); right; rewrite Ev, Ew at 2; auto. }
  unfold at_head in *; destruct (is_interface D i).
  - destruct HV as (? & U & Ys & -> & ? & HYs), HW as (? & U' & Zs & -> & ? & HZs).
    rewrite same_built by (simpl; now rewrite <- (pairs_length _ _ _ HYs), <- (pairs_length _ _ _ HZs)).
    cbn [all2]; erewrite (same_functions (names D i) _ _ Ys HYs Zs HZs), andb_true_r, bare by eassumption; tauto.
  - destruct listed as [|listed]; [easy|]. destruct HV as [Hi ?], HW as [Hj ?]; rewrite <- Hi in listed; pose proof listed; rewrite Hi, <- Hj in listed.
    apply bare; auto; [rewrite Ev in Fv |- *; apply formed_named in Fv | rewrite Ew in Fw |- *; apply formed_named in Fw]; apply scoped_named; tauto.
Qed.

(** * The stages of a call *)

(** [F] takes a step on the arguments of [M], and is then related to its body. *)
Definition takes_arguments k M ts w F :=
  let R := inst_spec ts (signature M) in
  forall us Cs ws Vs, Forall3 (is_evidence k) us (map (fill us) (own_bounds R)) Cs -> Forall3 (values k) (map (fill us) (params R)) ws Vs ->
  exists N E, steps (step Phi) (S N) (App F (tuple (Vs ++ Cs ++ reps r us))) E /\
    related k (fill us (result R)) (FGG.subst (ts ++ us) (w :: ws) (body M)) E.

Definition takes_receiver k M ts Y :=
  forall w V, values k (TNamed (receiver M) ts) w V -> reaches (App Y V) (fun F => value F /\ takes_arguments k M ts w F).

(** What a proof shows of a function. It is more than red-rel-method, by that step. *)
Definition serves k M ts Y := Values.function Y /\ forall j, j < k -> takes_receiver j M ts Y.

(** [F] has had the receiver [w], and on related arguments is related to the call. *)
Definition ready k m w F :=
  forall j R us Cs ws Vs, j <= k -> spec_of D [] (own w) m = Some R ->
  Forall3 (is_evidence j) us (map (fill us) (own_bounds R)) Cs -> Forall3 (values j) (map (fill us) (params R)) ws Vs ->
  related j (fill us (result R)) (Node (OCall m us) (w :: ws)) (App F (tuple (Vs ++ Cs ++ reps r us))).

(** [F] is what the entry [Y] makes of [V], which is related to [w]. *)
Definition is_held k m w Y V F :=
  entry k (own w) m Y /\ values k (own w) w V /\ (exists N, steps (step Phi) N (App Y V) F) /\ closed_value F /\ ready k m w F.

Lemma held_monotone k j m w Y V F : is_held k m w Y V F -> j <= k -> is_held j m w Y V F.
Proof. intros (? & ? & ? & ? & H) ?; do 4 (split; eauto using entry_monotone, values_monotone). intros i; intros; apply H; auto; lia. Qed.

Lemma serves_entry k m s ts Y : Values.function Y -> (forall M, lookup D m s = Some M -> serves k M ts Y) -> entry k (TNamed s ts) m Y.
Proof.
  intros ? H; split; [assumption|]; simpl. enough (forall j, j <= k -> method j s ts m Y) by auto.
  induction j as [|j IH]; [easy | split; [auto with arith|]]. intros M w V HM HV; destruct (lookup_some _ _ _ _ HM) as (_ & <- & _).
  eapply reaches_impl; [apply (proj2 (H _ HM) j); eassumption|]. intros F [? takes]; split; [assumption|]. intros us Cs ws Vs HCs HVs.
  destruct (takes _ _ _ _ HCs HVs) as (N & E & ? & ?); eapply (related_steps D r Phi h j); eauto using steps_zero.
Qed.

Lemma call_step m M us w ws : Forall (well D) (w :: ws) -> lookup D m (head (own w)) = Some M ->
  steps (FGG.step D) 1 (Node (OCall m us) (w :: ws)) (FGG.subst (arguments (own w) ++ us) (w :: ws) (body M)).
Proof. intros H HM; apply steps_one; unfold FGG.step; rewrite next_values by (revert H; apply Forall_impl, well_value). simpl; now rewrite HM. Qed.

Lemma all_well ws ts : Forall2 (typed D) ws ts -> Forall (well D) ws.
Proof. induction 1 as [|? ? ? ? []]; auto. Qed.

Lemma own_spec w m R : well D w -> spec_of D [] (own w) m = Some R ->
  exists M, lookup D m (head (own w)) = Some M /\ R = inst_spec (arguments (own w)) (signature M).
Proof. intros (same & bare & _)%well_own; rewrite same at 1; unfold spec_of, header; simpl; rewrite bare. destruct lookup; intros [= <-]; eauto. Qed.

Lemma taken_ready k m w M F : well D w -> lookup D m (head (own w)) = Some M ->
  (forall j, j < k -> takes_arguments j M (arguments (own w)) w F) -> ready k m w F.
Proof.
  intros Hw HM takes j R us Cs ws Vs Hj (M' & HM' & ->)%(own_spec _ _ _ Hw) HCs HVs; destruct j as [|j]; [apply related_zero|].
  replace M' with M in * by congruence. destruct (takes j Hj us Cs ws Vs) as (N & E & ? & ?); eauto using evidence_monotone, all_monotone.
  eapply related_before; [apply call_step; eauto using all_well, all_typed | eassumption | eapply related_monotone; [eassumption | destruct h; simpl; lia]].
Qed.

(** Each half pays for the index with a step of its own. *)
Lemma entry_ready k m w M Y V : entry (S k) (own w) m Y -> values (S k) (own w) w V -> lookup D m (head (own w)) = Some M ->
  exists N F, steps (step Phi) N (App Y V) F /\ value F /\ ready (S k - count h 0 N) m w F.
Proof.
  intros [[_ HY] Hmethod] HV HM; pose proof (proj1 (values_typed _ _ _ _ HV)) as Hw; rewrite (proj1 (well_own _ _ Hw)) in HV.
  destruct (method_rule _ _ _ _ _ _ _ _ _ Hmethod k M w V) as (N & F & HF & value & _); eauto using values_monotone.
  assert (N <> 0) by (intros ->; inversion HF; subst; inversion value; now destruct Y). exists N, F; do 2 (split; [assumption|]).
  intros j R us Cs ws Vs Hj (M' & HM' & ->)%own_spec HCs HVs; [replace M' with M in * by congruence | assumption].
  eapply (related_before _ _ _ _ _ _ 1 0); [apply call_step; eauto using all_well, all_typed | apply steps_zero|].
  assert (lower : j - count h 1 0 < S k) by (destruct h; unfold count in *; lia).
  assert (takes := method_rule _ _ _ _ _ _ _ _ _ Hmethod _ M w V lower HM ltac:(eapply values_monotone; eauto; lia)).
  apply (reached _ _ _ _ _ HF value) in takes; [|now intros ? []]. apply takes; [eapply evidence_monotone | eapply all_monotone]; eauto; lia.
Qed.

End Heads.
